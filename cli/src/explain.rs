//! `descent explain`

use std::path::PathBuf;

use descent_compiler::plan::explain;
use descent_tools::parses::find_name;

use crate::console::{self, Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// The grammar
    grammar: PathBuf,
    /// Only these rules
    rules: Vec<String>,
}

pub fn run(args: &Args) -> Outcome {
    let grammar = console::load(&args.grammar)?;
    let explanations = explain(&grammar.compiled().resolved, &grammar.compiled().plan.rules);
    if explanations.is_empty() {
        return console::print(
            "the grammar has no rules; each of its states chooses by a byte, and only `try` and `peek` backtrack\n",
        );
    }
    let mut chosen: Vec<_> = if args.rules.is_empty() { (0..explanations.len()).collect() } else { Vec::new() };
    for wanted in &args.rules {
        let names = explanations.iter().map(|explanation| explanation.name.as_str());
        chosen.push(find_name("rule", wanted, names).map_err(Failure::Usage)?);
    }
    let lines = chosen.into_iter().map(|index| format!("{}: {}\n", explanations[index].name, explanations[index].text));
    console::print(&lines.collect::<String>())
}
