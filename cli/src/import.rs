//! `descent import`

use std::path::PathBuf;

use descent_gen::output::write_outputs;
use descent_tools::import::{Refusal, translate};

use crate::console::{self, Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// The .pest files of one grammar, in the order of their #[grammar] lines. The last gives it its name
    #[arg(value_name = "PEST", required = true)]
    pub sources: Vec<PathBuf>,
    /// Write the .desc grammar to this file in place of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// A rule to start parsing from; by default, each that no other uses
    #[arg(long = "entry", value_name = "RULE")]
    pub entries: Vec<String>,
}

pub fn run(args: &Args) -> Outcome {
    let text = translate(&args.sources, &args.entries).map_err(|refusal| match refusal {
        Refusal::Unusable(cause) => Failure::Usage(cause),
        Refusal::Mistakes(report) => {
            console::show(&report, false);
            Failure::Found
        }
    })?;
    let is_source = |path: PathBuf| args.sources.iter().any(|source| source.canonicalize().is_ok_and(|it| it == path));
    match &args.output {
        None => console::print(&text),
        Some(path) if path.canonicalize().is_ok_and(is_source) => {
            Err(Failure::Usage(format!("{}: this is the grammar itself", path.display())))
        }
        Some(path) => Ok(write_outputs(&[(path.clone(), text)])?),
    }
}
