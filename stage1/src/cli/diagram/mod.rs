//! `descent diagram`

mod svg;
mod text;

use descent_compiler::analysis::graph;
use descent_compiler::ast::{Function, Row, Test, Transition};
use descent_compiler::source::Sources;
use descent_gen::Grammar;

use crate::args::{Diagram, DiagramFormat};
use crate::console::{self, Failure, Outcome};

pub struct Node {
    pub title: String,
    /// An entry point, or where a function starts or ends.
    pub stands_out: bool,
    pub edges: Vec<Edge>,
}

pub struct Edge {
    pub label: String,
    pub to: usize,
}

pub fn run(args: &Diagram) -> Outcome {
    let grammar = console::load(&args.grammar)?;
    let functions = &grammar.compiled().checked.grammar.functions;
    let nodes = match &args.function {
        None => calls(&grammar),
        Some(name) => {
            let id = console::find_name("function", name, functions.iter().map(|function| function.name.text.as_str()))
                .map_err(Failure::Usage)?;
            states(&functions[id], &grammar.report().sources)
        }
    };
    console::print(&match args.format {
        DiagramFormat::Mermaid => text::mermaid(&nodes),
        DiagramFormat::Dot => text::dot(&nodes),
        DiagramFormat::Svg => svg::draw(&nodes),
    })
}

fn calls(grammar: &Grammar) -> Vec<Node> {
    let declared = &grammar.compiled().checked.grammar;
    let node = |(function, mut callees): (&Function, Vec<usize>)| {
        callees.sort_unstable();
        callees.dedup();
        Node {
            title: format!(
                "/{}{}",
                function.name.text,
                function.returns.as_ref().map(|name| format!(":{}", name.text)).unwrap_or_default()
            ),
            stands_out: declared.entry_points.iter().any(|entry| entry.text == function.name.text),
            edges: callees.into_iter().map(|to| Edge { label: String::new(), to }).collect(),
        }
    };
    declared.functions.iter().zip(graph::of_calls(&grammar.compiled().program)).map(node).collect()
}

/// The function's own node, its states, and a node for each way out that it uses.
fn states(function: &Function, sources: &Sources) -> Vec<Node> {
    let node = |title: &str, stands_out| Node { title: title.to_owned(), stands_out, edges: Vec::new() };
    let mut nodes = vec![node(&format!("/{}", function.name.text), true)];
    nodes.extend(function.states.iter().map(|state| node(&state.name.text, false)));
    let (shared_eof, guards): (Vec<_>, Vec<_>) = function.rows.iter().partition(|row| row.test == Test::Eof);
    let (mut ways, start) = (Vec::new(), function.states.first().map_or("return", |state| &state.name.text));
    guards.into_iter().for_each(|row| add_ways(row, "", (0, start), sources, &mut ways));
    ways.push((0, String::new(), start));
    for (index, state) in function.states.iter().enumerate() {
        let has_own_eof = state.rows.iter().any(|row| row.test == Test::Eof);
        let rows = state.rows.iter().chain(shared_eof.iter().copied().filter(|_| !has_own_eof));
        rows.for_each(|row| add_ways(row, "", (index + 1, &state.name.text), sources, &mut ways));
    }
    let mut ids: std::collections::HashMap<_, _> =
        function.states.iter().map(|state| state.name.text.as_str()).zip(1..).collect();
    for (from, label, target) in ways {
        let to = *ids.entry(target).or_insert_with(|| {
            nodes.push(node(target, true));
            nodes.len() - 1
        });
        nodes[from].edges.push(Edge { label, to });
    }
    nodes
}

/// Adds where a row leads: its node, its label and its target's title. `place` is that node, and where staying leads.
fn add_ways<'g>(
    row: &'g Row,
    outer: &str,
    place: (usize, &'g str),
    sources: &Sources,
    ways: &mut Vec<(usize, String, &'g str)>,
) {
    let test = if row.test == Test::Always { "otherwise" } else { sources.slice(row.span) };
    let label = format!("{outer}{test}{}", row.label.as_ref().map(|label| format!(" .{label}")).unwrap_or_default());
    let label: String = label
        .chars()
        .map(|character| {
            if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') {
                character.escape_default().to_string()
            } else {
                character.into()
            }
        })
        .collect();
    row.continuations.iter().for_each(|inner| add_ways(inner, &format!("{label}, "), place, sources, ways));
    let target = match &row.transition {
        _ if row.continuations.iter().any(|inner| inner.test == Test::Always) => return,
        None | Some(Transition::Stay) => place.1,
        Some(Transition::Goto(state)) => &state.text,
        Some(Transition::Return(_)) => "return",
        Some(Transition::Fail) => "fail",
        Some(Transition::Stop) => "stop",
    };
    ways.push((place.0, label, target));
}
