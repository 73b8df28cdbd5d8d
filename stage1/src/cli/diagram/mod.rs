//! `descent diagram`

mod dot;
mod mermaid;
mod railroad;
mod states;
mod svg;
mod tracks;

use std::collections::{BTreeMap, BTreeSet};

use descent_compiler::ast::{Function, PatternKind, Test};
use descent_compiler::check::{Checked, Meaning};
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

impl Node {
    /// The labels of its edges to each node. Programs that lay out graphs let those of parallel edges cover each other.
    fn labels_by_target(&self) -> BTreeMap<usize, Vec<&str>> {
        let mut targets = BTreeMap::<usize, Vec<&str>>::new();
        for edge in &self.edges {
            targets.entry(edge.to).or_default().extend(Some(edge.label.as_str()).filter(|label| !label.is_empty()));
        }
        targets
    }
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

/// One rule or function in SVG.
pub fn picture(grammar: &Grammar, function: usize, marker: Marker) -> String {
    let (checked, sources) = (&grammar.compiled().checked, &grammar.report().sources);
    let function = &checked.grammar.functions[function];
    match &function.rule {
        Some(rule) => {
            let track = tracks::of_rule(rule, &checked.symbols, sources);
            railroad::draw(&title(function), function.name.span, &track, marker)
        }
        None => svg::draw(&states::nodes(function, sources), marker),
    }
}

pub fn run(args: &Diagram) -> Outcome {
    let grammar = console::load(&args.grammar)?;
    let (checked, sources) = (&grammar.compiled().checked, &grammar.report().sources);
    let functions = &checked.grammar.functions;
    let names = functions.iter().map(|function| function.name.text.as_str());
    let chosen = args.function.as_ref().map(|name| console::find_name("function", name, names));
    let chosen = chosen.transpose().map_err(Failure::Usage)?;
    let function = chosen.map(|id| &functions[id]);
    let nodes = match function.map(|function| (function, &function.rule)) {
        None => calls(checked),
        Some((function, None)) => states::nodes(function, sources),
        Some((function, Some(rule))) => {
            tracks::as_graph(title(function), &tracks::of_rule(rule, &checked.symbols, sources))
        }
    };
    // A rule reads from left to right.
    let is_sideways = function.is_some_and(|function| function.rule.is_some());
    console::print(&match (args.format, chosen) {
        (DiagramFormat::Mermaid, _) => {
            let text = mermaid::write(&nodes, is_sideways);
            if let Some(excess) = mermaid::excess(&nodes, &text) {
                console::note(&format!("warning: {excess}; `--format svg` has no limit\n"));
            }
            text
        }
        (DiagramFormat::Dot, _) => dot::write(&nodes, is_sideways),
        (DiagramFormat::Svg, Some(id)) => picture(&grammar, id, None),
        (DiagramFormat::Svg, None) => svg::draw(&nodes, None),
    })
}

/// As the grammar would name it in a call, and its type.
fn title(function: &Function) -> String {
    let slash = if function.rule.is_some() { "" } else { "/" };
    let returns = function.returns.as_ref().map(|returned| format!(":{}", returned.text));
    format!("{slash}{}{}", function.name.text, returns.unwrap_or_default())
}

fn calls(checked: &Checked) -> Vec<Node> {
    let mut nodes = Vec::new();
    for function in &checked.grammar.functions {
        let is_entry_point = checked.grammar.entry_points.iter().any(|entry| entry.text == function.name.text);
        let edges = callees(checked, function).into_iter().map(|to| Edge { label: String::new(), to, place: None });
        let place = Some(function.name.span);
        nodes.push(Node { title: title(function), stands_out: is_entry_point, place, edges: edges.collect() });
    }
    nodes
}

/// As they are written: the compiler may copy a rule into its callers.
pub fn callees(checked: &Checked, function: &Function) -> BTreeSet<usize> {
    let mut calls: Vec<_> = function.all_actions().filter_map(|action| checked.call_in(action)).collect();
    for row in function.all_rows() {
        if let Test::Attempt { call, .. } = &row.test {
            calls.push(call);
        }
    }
    let mut callees: BTreeSet<_> = calls.iter().map(|call| checked.function_id(&call.name).index()).collect();
    let Some(rule) = &function.rule else { return callees };
    for pattern in rule.all_patterns() {
        if let PatternKind::Name { name, .. } = &pattern.kind
            && let Some(Meaning::Function(id)) = checked.symbols.meaning(rule, &name.text)
        {
            callees.insert(id);
        }
    }
    callees
}
