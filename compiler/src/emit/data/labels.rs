//! Names a function's labels and points after the states and rows that they come from.
//!
//! A number is only added where one name is wanted twice in a function, so an edit renames little but its own state.

use crate::base::graph;
use crate::base::naming::Namer;
use crate::emit::layout::{Node, NodeId, Nodes, Statement};
use crate::ir::{Function, IndexVec, Origin};

/// Such as `value_dquote`, or `string_text` for a state of a function that was inlined.
fn place_name(origin: &Origin, function: &Function) -> String {
    let inlined = if *origin.function == *function.name { "" } else { &origin.function };
    let words: Vec<_> = [inlined, &origin.state, &origin.part].into_iter().filter(|word| !word.is_empty()).collect();
    match words.first() {
        Some(first) if !first.starts_with(|letter: char| letter.is_ascii_digit()) => words.join("_"),
        _ => [&["entry"], &words[..]].concat().join("_"),
    }
}

/// The name of each node that a statement mentions, or that is an entry.
pub fn of_nodes(
    function: &Function,
    nodes: &Nodes,
    statements: &[Statement],
    reserved: &[String],
) -> IndexVec<NodeId, String> {
    let mut is_named = graph::filled(&nodes.all, false);
    for statement in statements {
        if let Statement::Label(node) | Statement::Block(node) | Statement::Loop(node) = statement {
            is_named[*node] = true;
        } else if let Statement::Route { entries, .. } = statement {
            for &entry in entries {
                is_named[entry] = true;
            }
        }
    }

    // The block that tests for a state's rows has the first claim to that state's bare name.
    let is_test =
        |node: NodeId| matches!(nodes.all[node], Node::Block(block) if function.blocks[block].exit.awaits_input());
    let mut named: Vec<_> = nodes.all.indices().filter(|&node| is_named[node]).collect();
    named.sort_by_key(|&node| !is_test(node));

    let (mut names, mut namer) = (graph::filled(&nodes.all, String::new()), Namer::without(reserved));
    for node in named {
        let block = &function.blocks[nodes.block(node)];
        let wanted = match nodes.all[node] {
            Node::Block(_) if node == NodeId::FIRST => "entry".to_owned(),
            Node::Block(_) if block.ops.is_empty() => place_name(&block.exit_origin, function),
            Node::Block(_) => place_name(&block.origin, function),
            Node::Returned(_) => place_name(&block.exit_origin, function) + "_back",
        };
        names[node] = namer.name(&wanted);
    }
    names
}
