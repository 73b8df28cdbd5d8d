//! Diagrams as text for other programs to draw.

use super::Node;

pub fn mermaid(nodes: &[Node]) -> String {
    // Inside quotes, Mermaid still reads HTML, Markdown and its own entities.
    let quote = |text: &str| {
        let escape = |character: char| match character {
            _ if character.is_alphanumeric() || " /:.,'[]()=-".contains(character) => character.to_string(),
            _ => format!("#{};", character as u32),
        };
        format!("\"{}\"", text.chars().map(escape).collect::<String>())
    };
    let mut text = "flowchart TD\n".to_owned();
    for (id, node) in nodes.iter().enumerate() {
        text += &if node.stands_out {
            format!("    n{id}([{}])\n", quote(&node.title))
        } else {
            format!("    n{id}[{}]\n", quote(&node.title))
        };
    }
    for (id, edge) in nodes.iter().enumerate().flat_map(|(id, node)| node.edges.iter().map(move |edge| (id, edge))) {
        let label = if edge.label.is_empty() { String::new() } else { format!("|{}|", quote(&edge.label)) };
        text += &format!("    n{id} -->{label} n{}\n", edge.to);
    }
    text
}

pub fn dot(nodes: &[Node]) -> String {
    let quote = |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"));
    let mut text = "digraph {\n    node [shape=box, fontname=monospace];\n    edge [fontname=monospace];\n".to_owned();
    for (id, node) in nodes.iter().enumerate() {
        text += &format!(
            "    n{id} [label={}{}];\n",
            quote(&node.title),
            if node.stands_out { ", style=\"rounded,bold\"" } else { "" }
        );
        text.extend(
            node.edges.iter().map(|edge| format!("    n{id} -> n{} [label={}];\n", edge.to, quote(&edge.label))),
        );
    }
    text + "}\n"
}
