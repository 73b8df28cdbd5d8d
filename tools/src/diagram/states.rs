//! A function's states as a graph.
//!
//! The first node is the function itself, then come its states, and then each way out that it uses. Every row is an
//! edge. A continued row's caption follows that of the row above, as in `c['}'], if[depth == 0]`, and that row keeps an
//! edge of its own for when none of its continuations is taken.

use std::collections::HashMap;

use descent_compiler::syntax::ast::{Function, Row, Test, Transition};
use descent_compiler::syntax::source::{Sources, Span};

use super::{Edge, Node};

struct Graph<'g> {
    sources: &'g Sources,
    nodes: Vec<Node>,
    /// Each node but the function's own, by its title.
    ids: HashMap<&'g str, usize>,
}

pub fn nodes(function: &Function, sources: &Sources) -> Vec<Node> {
    let mut graph = Graph { sources, nodes: Vec::new(), ids: HashMap::new() };
    let entry = graph.add_node(&format!("/{}", function.name.text), Some(function.name.span), true);
    for state in &function.states {
        let id = graph.add_node(&state.name.text, Some(state.name.span), false);
        graph.ids.insert(&state.name.text, id);
    }

    let (shared_eof, guards): (Vec<_>, Vec<_>) = function.rows.iter().partition(|row| row.test == Test::Eof);
    let start = function.states.first().map_or("return", |state| &state.name.text);
    for row in &guards {
        graph.add_row(entry, row, "", start);
    }
    if !guards.iter().any(|row| row.test == Test::Always) {
        let caption = if guards.is_empty() { "" } else { "otherwise" };
        graph.add_edge(entry, caption.to_owned(), None, start);
    }

    for (id, state) in (entry + 1..).zip(&function.states) {
        let mut rows: Vec<&Row> = state.rows.iter().collect();
        if !rows.iter().any(|row| row.test == Test::Eof) {
            rows.extend(&shared_eof);
        }
        for row in rows {
            graph.add_row(id, row, "", &state.name.text);
        }
    }
    graph.nodes
}

impl<'g> Graph<'g> {
    fn add_node(&mut self, title: &str, place: Option<Span>, stands_out: bool) -> usize {
        self.nodes.push(Node { title: title.to_owned(), stands_out, place, edges: Vec::new() });
        self.nodes.len() - 1
    }

    fn add_edge(&mut self, from: usize, caption: String, place: Option<Span>, target: &'g str) {
        let to = match self.ids.get(target) {
            Some(&id) => id,
            None => self.add_node(target, None, true),
        };
        self.ids.insert(target, to);
        self.nodes[from].edges.push(Edge { caption, to, place });
    }

    /// `outer` is the caption so far of the rows that it continues, and `stay` is where it leads with no transition.
    fn add_row(&mut self, from: usize, row: &'g Row, outer: &str, stay: &'g str) {
        let test = if row.test == Test::Always { "otherwise" } else { self.sources.slice(row.span) };
        let mut caption = format!("{outer}{}", visible(test));
        if let Some(name) = &row.description {
            caption += &format!(" .{}", visible(name));
        }
        for inner in &row.continuations {
            self.add_row(from, inner, &format!("{caption}, "), stay);
        }
        if row.continuations.iter().any(|inner| inner.test == Test::Always) {
            return;
        }
        let target = match &row.transition {
            None | Some(Transition::Stay) => stay,
            Some(Transition::Goto(state)) => &state.text,
            Some(Transition::Return(_)) => "return",
            Some(Transition::Fail) => "fail",
            Some(Transition::Stop) => "stop",
        };
        let place = row.actions.last().map_or(row.span, |action| row.span.to(action.span));
        self.add_edge(from, caption, Some(place), target);
    }
}

/// Escapes the characters that could not be told from a space or from nothing, that would reorder the text around
/// them, or that XML forbids.
pub fn visible(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        let is_odd_space = character.is_whitespace() && character != ' ';
        let is_invisible =
            matches!(character, '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}');
        let sets_direction =
            matches!(character, '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || is_odd_space || is_invisible || sets_direction {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}
