//! Prints events as the tree that a generated parser would build from them.

use descent_compiler::interpret::{Event, EventKind};
use descent_compiler::ir::{Program, Role};

struct Node<'e> {
    event: &'e Event,
    depth: usize,
    end: usize,
}

pub fn lines<'a>(program: &'a Program, events: &'a [Event]) -> impl Iterator<Item = String> + 'a {
    let (mut nodes, mut open, mut end) = (Vec::<Node>::new(), Vec::new(), 0);
    let mut open_counts = vec![0; program.types.len()];
    for event in events {
        end = event.span.end.max(end);
        let (role, closed) = match event.kind {
            EventKind::Declared(id) => (program.events[id].role, Some(program.events[id].type_id)),
            EventKind::Error(code) => (Role::Content, program.errors[code].closes),
        };
        if role != Role::End {
            nodes.push(Node { event, depth: open.len(), end: event.span.end });
        }
        let Some(type_id) = closed else { continue };
        if role == Role::Start {
            open.push((nodes.len() - 1, type_id));
            open_counts[type_id] += 1;
        } else if open_counts[type_id] > 0 {
            while let Some((node, inner)) = open.pop() {
                nodes[node].end = end;
                open_counts[inner] -= 1;
                if inner == type_id {
                    break;
                }
            }
        }
    }
    open.into_iter().for_each(|(node, _)| nodes[node].end = end);
    nodes.into_iter().map(move |Node { event, depth, end }| {
        let text = match event.kind {
            EventKind::Declared(id) if program.events[id].role == Role::Start => {
                program.types[program.events[id].type_id].name.clone()
            }
            _ => event.describe(program),
        };
        format!("{}{text} @ {}..{end}", "  ".repeat(depth), event.span.start)
    })
}
