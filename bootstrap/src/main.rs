//! Checks that the reader regenerates itself, and shows how generated code has changed. See `docs/bootstrap.md`.

mod fixpoint;
mod regression;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use xshell::Shell;

const USAGE: &str = "usage: cargo run -p bootstrap [-- --bless | -- diff [REV]]";

fn main() -> ExitCode {
    let args: Vec<_> = std::env::args().skip(1).collect();
    let result = match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => checkout().and_then(|shell| fixpoint::run(&shell, false)),
        ["--bless"] => checkout().and_then(|shell| fixpoint::run(&shell, true)),
        ["diff"] => checkout().and_then(|shell| regression::run(&shell, "HEAD")),
        ["diff", revision] => checkout().and_then(|shell| regression::run(&shell, revision)),
        _ => {
            eprintln!("{USAGE}");
            return 2.into();
        }
    };
    if let Err(error) = result {
        eprintln!("error: {error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

/// A shell in the root of the checkout. Cargo names this crate's folder at run time, so a copy checks itself.
fn checkout() -> Result<Shell> {
    let crate_folder = std::env::var_os("CARGO_MANIFEST_DIR").map_or(env!("CARGO_MANIFEST_DIR").into(), PathBuf::from);
    let shell = Shell::new()?;
    shell.change_dir(crate_folder.parent().context("the bootstrap crate is in no checkout")?);
    Ok(shell)
}

fn cargo() -> String {
    std::env::var("CARGO").unwrap_or_else(|_| "cargo".to_owned())
}

fn scratch(shell: &Shell) -> PathBuf {
    shell.current_dir().join("target/bootstrap")
}

fn executable(build_folder: &Path, name: &str) -> PathBuf {
    build_folder.join("debug").join(name).with_extension(std::env::consts::EXE_EXTENSION)
}

fn print_diff(old: (&str, &str), new: (&str, &str)) {
    let mut config = similar::TextDiff::configure();
    let diff = config.timeout(std::time::Duration::from_secs(5)).diff_lines(old.1, new.1);
    print!("{}", diff.unified_diff().header(old.0, new.0));
}
