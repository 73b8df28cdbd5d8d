//! `descent fix`

use std::path::PathBuf;

use descent_gen::Error;
use descent_gen::output::replace_files;
use descent_gen::reader::read;
use descent_tools::fix::{Mended, mend};
use descent_tools::text::join_lines;

use crate::console::{self, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// The .desc files. Those that they include are mended too
    #[arg(required = true)]
    pub grammars: Vec<PathBuf>,
}

pub fn run(args: &Args) -> Outcome {
    console::for_each_file(&args.grammars, |path| {
        let Mended { files, notes, report } = mend(path, read(path).map_err(Error::io(path))?);
        let changed = files.into_iter().filter(|file| file.is_changed).map(|file| (file.path, file.bytes));
        replace_files(&changed.collect::<Vec<_>>())?;
        console::show(&report, false);
        console::report(&join_lines(&notes), !report.has_errors())
    })
}
