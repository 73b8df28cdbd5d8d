//! A diagram in Graphviz's language.

use super::Node;

/// In characters. Graphviz refuses a string of over 16 KiB, and a caption that is thousands of characters wide.
const MAX_LINE: usize = 500;

pub fn write(nodes: &[Node], is_sideways: bool) -> String {
    let mut text =
        "digraph {\n    nodesep=0.5;\n    node [shape=box, fontname=monospace];\n    edge [fontname=monospace];\n"
            .to_owned();
    if is_sideways {
        text += "    rankdir=LR;\n";
    }
    for (id, node) in nodes.iter().enumerate() {
        let style = if node.stands_out { ", style=\"rounded,bold\"" } else { "" };
        text += &format!("    n{id} [label={}{style}];\n", quote(&node.title));
        for (to, captions) in node.captions_by_target() {
            let lines: Vec<_> = captions.into_iter().map(quote).collect();
            let caption = if lines.is_empty() { quote("") } else { lines.join(r#" + "\n" + "#) };
            text += &format!("    n{id} -> n{to} [label={caption}];\n");
        }
    }
    text + "}\n"
}

fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for (index, character) in text.chars().enumerate() {
        if index > 0 && index % MAX_LINE == 0 {
            // A new line of the caption, in a new string.
            quoted += r#"\n" + ""#;
        }
        // Graphviz reads its own escapes and HTML's entities in a caption.
        match character {
            '\\' | '"' => quoted.extend(['\\', character]),
            '&' => quoted += "&amp;",
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}
