//! `descent diagram`

mod dot;
mod mermaid;
mod states;
mod svg;

use descent_compiler::analysis::graph;
use descent_compiler::source::Span;
use descent_gen::Grammar;

use crate::args::{Diagram, DiagramFormat};
use crate::console::{self, Failure, Outcome};

pub struct Node {
    pub title: String,
    /// An entry point, or where a function starts or ends.
    pub stands_out: bool,
    pub place: Option<Span>,
    pub edges: Vec<Edge>,
}

pub struct Edge {
    pub label: String,
    pub to: usize,
    pub place: Option<Span>,
}

/// Gives attributes for the part of a picture that shows a place of the grammar.
pub type Marker<'m> = Option<&'m dyn Fn(Span) -> String>;

/// Puts a part of a picture in a group of its own, if it is to be marked.
fn marked(marker: Marker, place: Option<Span>, svg: String) -> String {
    match marker.zip(place) {
        Some((marker, place)) => format!("<g {}>\n{svg}</g>\n", marker(place)),
        None => svg,
    }
}

/// One function in SVG.
pub fn picture(grammar: &Grammar, function: usize, marker: Marker) -> String {
    let function = &grammar.compiled().checked.grammar.functions[function];
    svg::draw(&states::nodes(function, &grammar.report().sources), marker)
}

pub fn run(args: &Diagram) -> Outcome {
    let grammar = console::load(&args.grammar)?;
    let functions = &grammar.compiled().checked.grammar.functions;
    let nodes = match &args.function {
        None => calls(&grammar),
        Some(name) => {
            let id = console::find_name("function", name, functions.iter().map(|function| function.name.text.as_str()))
                .map_err(Failure::Usage)?;
            states::nodes(&functions[id], &grammar.report().sources)
        }
    };
    console::print(&match args.format {
        DiagramFormat::Mermaid => {
            let text = mermaid::write(&nodes);
            if let Some(excess) = mermaid::excess(&nodes, &text) {
                console::note(&format!("warning: {excess}; `--format svg` has no limit\n"));
            }
            text
        }
        DiagramFormat::Dot => dot::write(&nodes),
        DiagramFormat::Svg => svg::draw(&nodes, None),
    })
}

fn calls(grammar: &Grammar) -> Vec<Node> {
    let declared = &grammar.compiled().checked.grammar;
    let mut nodes = Vec::new();
    for (function, mut callees) in declared.functions.iter().zip(graph::of_calls(&grammar.compiled().program)) {
        callees.sort_unstable();
        callees.dedup();
        let name = &function.name.text;
        let title = match &function.returns {
            Some(returned) => format!("/{name}:{}", returned.text),
            None => format!("/{name}"),
        };
        let is_entry_point = declared.entry_points.iter().any(|entry| entry.text == *name);
        let edges = callees.into_iter().map(|to| Edge { label: String::new(), to: to.index(), place: None }).collect();
        nodes.push(Node { title, stands_out: is_entry_point, place: Some(function.name.span), edges });
    }
    nodes
}
