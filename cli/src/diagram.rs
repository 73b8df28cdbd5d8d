//! `descent diagram`

use descent_tools::diagram::{self, Format};
use descent_tools::parses::find_name;

use crate::args::{Diagram, DiagramFormat};
use crate::console::{self, Failure, Outcome};

pub fn run(args: &Diagram) -> Outcome {
    let grammar = console::load(&args.grammar)?;
    let names = grammar.compiled().resolved.grammar.functions.iter().map(|function| function.name.text.as_str());
    let chosen = args.function.as_ref().map(|name| find_name("function", name, names));
    let format = match args.format {
        DiagramFormat::Mermaid => Format::Mermaid,
        DiagramFormat::Dot => Format::Dot,
        DiagramFormat::Svg => Format::Svg,
    };
    let (text, excess) = diagram::draw(&grammar, chosen.transpose().map_err(Failure::Usage)?.map(Into::into), format);
    if let Some(excess) = excess {
        console::note(&format!("warning: {excess}; `--format svg` has no limit\n"));
    }
    console::print(&text)
}
