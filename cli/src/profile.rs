//! `descent profile`

use std::path::PathBuf;

use clap::{Args, ValueHint};
use descent_compiler::profile::Recorder;
use descent_gen::Error;
use descent_tools::parses::find_entry;
use descent_tools::text::count;

use crate::console::{self, Failure, Outcome};

#[derive(Args)]
pub struct Profile {
    /// The .desc file
    pub grammar: PathBuf,
    /// Inputs that are like those the parser will get
    #[arg(required = true, value_name = "SAMPLE")]
    pub samples: Vec<PathBuf>,
    /// Write to this file, whole or not at all, in place of standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Parse each sample from this entry point; it can be given several times
    #[arg(long, value_name = "FUNCTION")]
    pub entry: Vec<String>,
}

pub fn run(args: &Profile) -> Outcome {
    let grammar = console::load(&args.grammar)?;
    let find = |name: &String| find_entry(&grammar.compiled().program, Some(name));
    let entries: Vec<_> = args.entry.iter().map(find).collect::<Result<_, _>>().map_err(Failure::Usage)?;
    let mut recorder = Recorder::new(&grammar.compiled().program, &grammar.compiled().map);
    for path in &args.samples {
        let sample = std::fs::read(path).map_err(Error::io(path))?;
        for &entry in if entries.is_empty() { &[0] } else { &entries[..] } {
            let parsed = recorder.parse(entry, &sample);
            if parsed.read < sample.len() {
                let (path, errors) = (path.display(), count(parsed.errors, "error"));
                console::note(&format!(
                    "warning: {path}: the parse ends at offset {} with {errors}, so the rest is not counted\n",
                    parsed.read
                ));
            }
        }
    }
    let text = recorder.finish().to_string();
    match &args.output {
        Some(output) => Ok(grammar.write_profile(output, text, &args.samples)?),
        None => console::print(&text),
    }
}
