//! Prints the figures of `docs/performance.md`.

mod instructions;
mod profiles;
#[cfg(feature = "generator")]
mod targets;
mod timing;

use anyhow::{Result, bail};

const USAGE: &str = "usage: figures [peers [FORMAT] | agree | instructions [--check|--bless] | cliffs | profiles \
    | scaling | generator | targets]";

fn main() -> Result<()> {
    let args: Vec<_> = std::env::args().skip(1).collect();
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] | ["peers"] => timing::peers(""),
        ["peers", format] => timing::peers(format),
        ["instructions"] => instructions::table().map(|table| print!("{table}")),
        ["instructions", "--check"] => instructions::check(),
        ["instructions", "--bless"] => instructions::bless(),
        ["agree"] => timing::agree(),
        ["cliffs"] => instructions::cliffs(),
        ["profiles"] => profiles::compare(),
        ["scaling"] => timing::scaling(),
        ["generator"] => timing::generator(),
        #[cfg(feature = "generator")]
        ["targets"] => targets::compare(),
        ["repeat", format, file, run, times] => instructions::repeat(format, file, run, times.parse()?),
        _ => bail!(USAGE),
    }
}
