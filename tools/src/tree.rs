//! Prints events as the tree that a generated parser would build from them.
//!
//! Each event but an End is a node, one level below the innermost open bracket. A grammar can emit halves of brackets
//! by hand, so they need not be balanced: an End closes the nearest open bracket of its type and all that are open inside
//! it, and is ignored if there is none. So in `AStart BStart AEnd BEnd`, B is inside A and ends with it.

use descent_compiler::base::graph;
use descent_compiler::interpret::{Event, EventKind};
use descent_compiler::ir::{Program, Role};

pub struct Node<'e> {
    pub event: &'e Event,
    pub depth: usize,
    pub end: usize,
}

pub fn lines<'a>(program: &'a Program, events: &'a [Event]) -> impl Iterator<Item = String> + 'a {
    nodes(program, events).into_iter().map(|Node { event, depth, end }| {
        let text = match event.kind {
            EventKind::Declared(id) if program.events[id].role == Role::Start => {
                program.types[program.events[id].type_id].name.clone()
            }
            _ => event.describe(program),
        };
        format!("{}{text} @ {}..{end}", "  ".repeat(depth), event.span.start)
    })
}

pub fn nodes<'e>(program: &Program, events: &'e [Event]) -> Vec<Node<'e>> {
    let mut nodes = Vec::new();
    // Each open bracket's node and type, and how many of each type there are, so that a stray End costs no search.
    let mut open = Vec::new();
    let mut open_counts = graph::filled(&program.types, 0);
    let mut furthest_end = 0;
    for event in events {
        furthest_end = event.span.end.max(furthest_end);
        // An error can stand in place of an End.
        let (role, type_id) = match event.kind {
            EventKind::Declared(id) => (program.events[id].role, Some(program.events[id].type_id)),
            EventKind::Error(code) => (Role::Content, program.errors[code].closes),
        };
        if role != Role::End {
            nodes.push(Node { event, depth: open.len(), end: event.span.end });
        }
        let Some(type_id) = type_id else { continue };
        if role == Role::Start {
            open.push((nodes.len() - 1, type_id));
            open_counts[type_id] += 1;
        } else if open_counts[type_id] > 0 {
            while let Some((node, open_type)) = open.pop() {
                nodes[node].end = furthest_end;
                open_counts[open_type] -= 1;
                if open_type == type_id {
                    break;
                }
            }
        }
    }
    for (node, _) in open {
        nodes[node].end = furthest_end;
    }
    nodes
}
