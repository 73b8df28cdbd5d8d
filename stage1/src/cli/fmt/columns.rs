//! Lays out a grammar's lines. The reader says where the cells are; what is inside a cell stays as it is.

use descent_gen::internals::{Node, NodeKind as Kind, indentation, parser};

/// A cell wider than this would push the rest of its group too far right, so it sticks out alone.
const MAX_WIDTHS: [usize; 2] = [44, 64];

#[derive(Default)]
struct Line<'t> {
    indent: usize,
    /// Lines of one kind that stand together share their columns. For rows the kind is `Cell`.
    kind: Option<Kind>,
    /// For a row its match, its actions and its transition.
    columns: [String; 3],
    comment: &'t str,
}

/// The text of a grammar that has no syntax errors, with its columns aligned.
pub fn align(text: &str, reindent: bool) -> String {
    let tree = parser(text).tree();
    let (mut lines, mut margin, mut indents) = (Vec::<Line>::new(), 0, Vec::new());
    for node in tree.roots() {
        let mut line = split(node, text);
        let written = line.indent;
        match line.kind {
            None if line.comment.is_empty() && lines.last().is_none_or(Line::is_blank) => continue,
            None => {}
            Some(Kind::Cell) => {
                // Only which row is indented less than which has a meaning, and that is kept.
                indents.retain(|&above| above < written);
                line.indent = if reindent { margin + 2 * indents.len() } else { written };
                indents.push(written);
            }
            Some(kind) => {
                line.indent = if matches!(kind, Kind::State | Kind::Keyword) { 2 } else { 0 };
                if matches!(kind, Kind::State | Kind::Function | Kind::Rows) {
                    (margin, indents) = (line.indent + 2, Vec::new());
                }
            }
        }
        lines.push(line);
    }
    lines.pop_if(|line| line.is_blank());
    let mut below = 0;
    for line in lines.iter_mut().rev() {
        line.indent = if line.kind.is_some() {
            line.indent
        } else if line.is_blank() {
            0
        } else {
            below
        };
        below = line.indent;
    }
    lines.chunk_by(|above, below| above.kind == below.kind).map(render).collect()
}

impl Line<'_> {
    fn is_blank(&self) -> bool {
        self.kind.is_none() && self.comment.is_empty()
    }
}

fn split<'t>(node: Node, text: &'t str) -> Line<'t> {
    let source = |node: Node| text[node.span()].trim_end_matches([' ', '\t']);
    let first_child = |kind| node.children().find(|child| child.kind() == kind);
    let indent = first_child(Kind::Indent).map_or(0, |indent| indentation(&text[indent.span()]) as usize);
    let mut line = Line { indent, comment: first_child(Kind::Comment).map_or("", source), ..Line::default() };
    let cells = node
        .children()
        .filter(|child| child.kind() == Kind::Cell)
        .filter_map(|cell| Some((cell.children().next()?.kind(), cell)));
    for (index, (kind, cell)) in cells.enumerate() {
        let (written, parts) = (source(cell), cell.children().collect::<Vec<_>>());
        if index == 0 {
            line.kind = Some(if descent_gen::internals::is_declaration(kind) { kind } else { Kind::Cell });
        }
        let (column, cell) = match kind {
            Kind::Keyword => {
                line.columns[1] = format!("=> {}", source(parts[2]));
                (0, format!("| {}", source(parts[1])))
            }
            Kind::Type | Kind::Const | Kind::Var | Kind::Stack | Kind::NamedClass => {
                let (subject, details) = written.split_at(written.find(']').map_or(written.len(), |at| at + 1));
                line.columns[1] = details.trim_start().to_owned();
                (0, format!("|{subject}"))
            }
            _ if line.kind != Some(Kind::Cell) => (0, format!("|{}{written}", if index == 0 { "" } else { " " })),
            Kind::Goto | Kind::Return | Kind::Fail | Kind::Stop => (2, format!("|{written}")),
            _ if index == 0 && is_match(kind, written) => (0, format!("|{written}")),
            _ => (1, format!("| {written}")),
        };
        line.columns[column] = format!("{} {cell}", line.columns[column]).trim_start().to_owned();
    }
    line
}

fn is_match(kind: Kind, written: &str) -> bool {
    use Kind::*;
    let only = |letter: fn(&u8) -> bool| written.len() > 1 && written.bytes().all(|byte| letter(&byte) || byte == b'_');
    matches!(kind, MatchClass | MatchText | MatchFolded | Default | Eof | If | After | Try | Peek | Use)
        || (kind == Name && (only(u8::is_ascii_uppercase) || only(u8::is_ascii_lowercase)))
}

fn render(group: &[Line]) -> String {
    let is_rows = group[0].kind == Some(Kind::Cell);
    let has_actions = group.iter().any(|line| !line.columns[1].is_empty());
    let cells = |line: &Line| {
        let [first, second, third] = line.columns.clone();
        let filler = |cell: String, is_needed: bool| if cell.is_empty() && is_needed { "|".to_owned() } else { cell };
        [" ".repeat(line.indent) + &filler(first, is_rows), filler(second, has_actions && !third.is_empty()), third]
    };
    let table: Vec<_> = group.iter().map(cells).collect();
    let widths = [0, 1].map(|column| {
        let followed = table.iter().filter(|cells| cells[column + 1..].iter().any(|cell| !cell.is_empty()));
        followed
            .map(|cells| cells[column].chars().count())
            .filter(|&width| width <= MAX_WIDTHS[column])
            .max()
            .unwrap_or(0)
    });
    let aligned = |[first, second, third]: &[String; 3]| {
        let so_far = format!("{first:0$}{1}{second}", widths[0], if second.is_empty() { "" } else { " " });
        format!("{so_far:0$} {third}", widths[0] + if has_actions { 1 + widths[1] } else { 0 }).trim_end().to_owned()
    };
    let texts: Vec<_> = table.iter().map(aligned).collect();
    let commented = texts.iter().zip(group).filter(|(_, line)| !line.comment.is_empty());
    let comment_column = commented.map(|(text, _)| text.chars().count()).max().unwrap_or(0);
    let finish = |(text, line): (&String, &Line)| match line.kind {
        None => format!("{}{}\n", " ".repeat(line.indent), line.comment),
        Some(_) if line.comment.is_empty() => format!("{text}\n"),
        Some(_) => format!("{text:comment_column$} {}\n", line.comment),
    };
    texts.iter().zip(group).map(finish).collect()
}
