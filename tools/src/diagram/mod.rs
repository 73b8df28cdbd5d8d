//! Draws a rule, the states of a function, or the call graph.

mod dot;
mod mermaid;
mod railroad;
mod states;
mod svg;
mod tracks;

use std::collections::{BTreeMap, BTreeSet};

use descent_compiler::resolve::Resolved;
use descent_compiler::syntax::ast::Function;
use descent_compiler::syntax::ast::FunctionId;
use descent_compiler::syntax::source::Span;
use descent_gen::Grammar;

pub struct Node {
    pub title: String,
    /// An entry point, or where a function starts or ends.
    pub stands_out: bool,
    pub place: Option<Span>,
    pub edges: Vec<Edge>,
}

impl Node {
    /// The captions of its edges to each node. Programs that lay out graphs let those of parallel edges cover each other.
    fn captions_by_target(&self) -> BTreeMap<usize, Vec<&str>> {
        let mut targets = BTreeMap::<usize, Vec<&str>>::new();
        for edge in &self.edges {
            targets
                .entry(edge.to)
                .or_default()
                .extend(Some(edge.caption.as_str()).filter(|caption| !caption.is_empty()));
        }
        targets
    }
}

pub struct Edge {
    pub caption: String,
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
pub fn picture(grammar: &Grammar, function: FunctionId, marker: Marker) -> String {
    let (resolved, sources) = (&grammar.compiled().resolved, &grammar.report().sources);
    let function = &resolved.grammar.functions[function];
    match &function.rule {
        Some(rule) => {
            let track = tracks::of_rule(rule, sources);
            railroad::draw(&title(function), function.name.span, &track, marker)
        }
        None => svg::draw(&states::nodes(function, sources), marker),
    }
}

#[derive(Clone, Copy)]
pub enum Format {
    Mermaid,
    Dot,
    Svg,
}

/// One rule or function, or else the call graph. It also says what is too large for the format, if anything is.
pub fn draw(grammar: &Grammar, chosen: Option<FunctionId>, format: Format) -> (String, Option<String>) {
    let (resolved, sources) = (&grammar.compiled().resolved, &grammar.report().sources);
    let function = chosen.map(|id| &resolved.grammar.functions[id]);
    let nodes = match function.map(|function| (function, &function.rule)) {
        None => calls(resolved),
        Some((function, None)) => states::nodes(function, sources),
        Some((function, Some(rule))) => tracks::as_graph(title(function), &tracks::of_rule(rule, sources)),
    };
    // A rule reads from left to right.
    let is_sideways = function.is_some_and(|function| function.rule.is_some());
    match (format, chosen) {
        (Format::Mermaid, _) => {
            let text = mermaid::write(&nodes, is_sideways);
            let excess = mermaid::excess(&nodes, &text);
            (text, excess)
        }
        (Format::Dot, _) => (dot::write(&nodes, is_sideways), None),
        (Format::Svg, Some(id)) => (picture(grammar, id, None), None),
        (Format::Svg, None) => (svg::draw(&nodes, None), None),
    }
}

/// As the grammar would name it in a call, and its type.
fn title(function: &Function) -> String {
    let slash = if function.rule.is_some() { "" } else { "/" };
    let returns = function.returns.as_ref().map(|returned| format!(":{}", returned.text));
    format!("{slash}{}{}", function.name.text, returns.unwrap_or_default())
}

fn calls(resolved: &Resolved) -> Vec<Node> {
    let mut nodes = Vec::new();
    for function in &resolved.grammar.functions {
        let is_entry_point = resolved.grammar.entry_points.iter().any(|entry| entry.text == function.name.text);
        let edges = BTreeSet::from_iter(resolved.callees(function)).into_iter().map(|to| Edge {
            caption: String::new(),
            to: to.index(),
            place: None,
        });
        let place = Some(function.name.span);
        nodes.push(Node { title: title(function), stands_out: is_entry_point, place, edges: edges.collect() });
    }
    nodes
}
