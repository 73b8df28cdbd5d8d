//! A diagram as a Mermaid flowchart.
//!
//! Mermaid draws only one of a node's edges to itself, so all the edges between two nodes become one, with a line of
//! caption for each. And quotes do not protect a caption: it is still searched for HTML, Markdown, formulas, icons such as
//! `fa:fa-car` and statements such as `direction TB`. So all but a few harmless characters are written as entities.

use super::Node;

/// Mermaid's defaults for `maxEdges` and `maxTextSize`, which a diagram cannot raise for itself.
const MAX_EDGES: usize = 500;
const MAX_TEXT_SIZE: usize = 50_000;

/// Mermaid makes no room for the caption of a loop, so that is a node which looks like a caption.
const LOOP_STYLE: &str = "fill:none,stroke-dasharray:3";

const NO_BREAK_SPACE: &str = "#160;";

pub fn write(nodes: &[Node], is_sideways: bool) -> String {
    let mut text = format!("flowchart {}\n", if is_sideways { "LR" } else { "TD" });
    for (id, node) in nodes.iter().enumerate() {
        let (open, close) = if node.stands_out { ("([", "])") } else { ("[", "]") };
        text += &format!("    n{id}{open}\"{}\"{close}\n", escape(&node.title));
    }
    for (id, node) in nodes.iter().enumerate() {
        for (to, captions) in node.captions_by_target() {
            let caption = captions.into_iter().map(escape).collect::<Vec<_>>().join("<br>");
            text += &if caption.is_empty() {
                format!("    n{id} --> n{to}\n")
            } else if to == id {
                format!("    n{id} --- l{id}[\"{caption}\"] --> n{id}\n    style l{id} {LOOP_STYLE}\n")
            } else {
                format!("    n{id} -->|\"{caption}\"| n{to}\n")
            };
        }
    }
    text
}

/// Why Mermaid would refuse this text, which `write` gave for these nodes.
pub fn excess(nodes: &[Node], text: &str) -> Option<String> {
    let edges: usize = nodes.iter().enumerate().map(|(id, node)| edge_count(id, node)).sum();
    let size = text.encode_utf16().count();
    if edges > MAX_EDGES {
        Some(format!("this has {edges} edges, and by default Mermaid draws at most {MAX_EDGES}"))
    } else if size > MAX_TEXT_SIZE {
        Some(format!("this has {size} characters, and by default Mermaid reads at most {MAX_TEXT_SIZE}"))
    } else {
        None
    }
}

/// A loop with a caption takes two.
fn edge_count(id: usize, node: &Node) -> usize {
    let targets = node.captions_by_target();
    targets.len() + usize::from(targets.get(&id).is_some_and(|captions| !captions.is_empty()))
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for (at, character) in text.char_indices() {
        let before = &text[..at];
        let entity = format!("#{};", u32::from(character));
        match character {
            // HTML would collapse a run of spaces.
            ' ' if before.ends_with(' ') || before.ends_with("direction") => escaped += NO_BREAK_SPACE,
            // Mermaid's own placeholders for entities are `ﬂ°` and `¶ß`, even in the finished picture.
            '°' | '¶' => escaped += &format!("<span>{entity}</span>"),
            // In a node, even the entities for `$$`, `\n` and `fa:fa-` have a meaning.
            '$' | '\\' | ':' if ["$$", "\\n", ":fa-"].iter().any(|start| text[at..].starts_with(start)) => {
                escaped += &format!("<span>{entity}</span>")
            }
            _ if character.is_alphanumeric() || " /.,'[]()=-".contains(character) => escaped.push(character),
            _ => escaped += &entity,
        }
    }
    escaped
}
