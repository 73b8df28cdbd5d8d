//! A diagram in Graphviz's language.

use super::Node;

/// In characters. Graphviz refuses a string of over 16 KiB, and a label that is thousands of characters wide.
const MAX_LINE: usize = 500;

pub fn write(nodes: &[Node]) -> String {
    let mut text = "digraph {\n    node [shape=box, fontname=monospace];\n    edge [fontname=monospace];\n".to_owned();
    for (id, node) in nodes.iter().enumerate() {
        let style = if node.stands_out { ", style=\"rounded,bold\"" } else { "" };
        text += &format!("    n{id} [label={}{style}];\n", quote(&node.title));
        for edge in &node.edges {
            text += &format!("    n{id} -> n{} [label={}];\n", edge.to, quote(&edge.label));
        }
    }
    text + "}\n"
}

fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for (index, character) in text.chars().enumerate() {
        if index > 0 && index % MAX_LINE == 0 {
            // A new line of the label, in a new string.
            quoted += r#"\n" + ""#;
        }
        // Graphviz reads its own escapes and HTML's entities in a label.
        match character {
            '\\' | '"' => quoted.extend(['\\', character]),
            '&' => quoted += "&amp;",
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}
