//! Lays out a grammar's lines. The reader says where the cells are; what is inside a cell stays as it is.
//!
//! Each line is split into up to three columns and a comment. Neighbouring lines of one kind are a group, and each
//! column of a group is as wide as its widest entry that has something after it:
//!
//! ```text
//! |c['=']|->|/value|return      |c['=']  | -> | /value |return
//! |default|return               |default |             |return
//! ```
//!
//! Invariant: no row changes which rows above it are indented less, so continued rows keep their meaning.

use descent_gen::reader::generated::{Node, NodeKind as Kind};
use descent_gen::reader::{indentation, is_declaration, parser};
use unicode_width::UnicodeWidthStr;

use super::patterns::{self, PatternLine};

/// A cell wider than this would push the rest of its group too far right, so it sticks out alone.
const MAX_WIDTHS: [usize; 2] = [44, 64];
const INDENT: usize = 2;

/// What becomes of the indentation of rows.
#[derive(Clone, Copy)]
pub enum Indentation {
    Tidied,
    Kept,
}

#[derive(Default)]
struct Line<'t> {
    indent: usize,
    /// What it declares, or `Cell` for a row. None if it has no cells.
    kind: Option<Kind>,
    /// For a row its match, its actions and its transition.
    columns: [String; 3],
    comment: &'t str,
    /// Until it is laid out, in the first column.
    pattern: Option<PatternLine>,
}

impl Line<'_> {
    fn is_blank(&self) -> bool {
        self.kind.is_none() && self.comment.is_empty()
    }
}

/// The text of a grammar that has no syntax errors, with its columns aligned.
pub fn align(text: &str, row_indentation: Indentation) -> String {
    let mut lines: Vec<Line> = Vec::new();
    for node in parser(text).tree().roots() {
        let line = split(node, text);
        let is_spare = line.is_blank() && lines.last().is_none_or(Line::is_blank);
        if !is_spare {
            lines.push(line);
        }
    }
    lines.pop_if(|line| line.is_blank());
    indent_cells(&mut lines, row_indentation);
    lay_out_patterns(&mut lines);
    indent_comments(&mut lines);
    lines.chunk_by(|above, below| above.kind == below.kind).map(render).collect()
}

fn indent_cells(lines: &mut [Line], row_indentation: Indentation) {
    let mut margin = 0;
    // How the rows that the next one could continue were indented, outermost first.
    let mut outer_rows = Vec::new();
    for line in lines {
        match line.kind {
            None => {}
            Some(Kind::Cell) => {
                let written = line.indent;
                outer_rows.retain(|&outer| outer < written);
                line.indent = match row_indentation {
                    Indentation::Tidied => margin + INDENT * outer_rows.len(),
                    Indentation::Kept => written,
                };
                outer_rows.push(written);
            }
            Some(kind) => {
                line.indent = if matches!(kind, Kind::State | Kind::Keyword) { INDENT } else { 0 };
                if matches!(kind, Kind::State | Kind::Function | Kind::Rows) {
                    margin = line.indent + INDENT;
                    outer_rows.clear();
                }
            }
        }
    }
}

fn lay_out_patterns(lines: &mut [Line]) {
    // Any other line parts a group, but for a comment or an empty line in the middle of a rule.
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let Some(pattern) = &line.pattern else { continue };
        match groups.last_mut() {
            Some(group) if pattern.is_continued() || group.last().is_some_and(|last| last + 1 == index) => {
                group.push(index)
            }
            _ => groups.push(vec![index]),
        }
    }
    for group in groups {
        let members: Vec<_> = group.iter().filter_map(|&index| lines[index].pattern.as_ref()).collect();
        for (&index, text) in group.iter().zip(patterns::lay_out(&members)) {
            lines[index].indent = text.len() - text.trim_start().len();
            lines[index].columns[0] = text.trim_start().to_owned();
        }
    }
}

/// A comment on a line of its own is about the line below it.
fn indent_comments(lines: &mut [Line]) {
    let mut below = 0;
    for line in lines.iter_mut().rev() {
        if line.is_blank() {
            line.indent = 0;
        } else if line.kind.is_none() {
            line.indent = below;
        }
        below = line.indent;
    }
}

fn split<'t>(node: Node, text: &'t str) -> Line<'t> {
    let source = |node: Node| text[node.span()].trim_end_matches([' ', '\t']);
    let mut line = Line { pattern: PatternLine::read(node, text), ..Line::default() };
    for child in node.children() {
        match child.kind() {
            Kind::Indent => line.indent = indentation(&text[child.span()]) as usize,
            Kind::Comment => line.comment = source(child),
            Kind::Cell if line.pattern.is_some() => line.kind = Some(Kind::Rule),
            Kind::Cell => {
                let parts: Vec<_> = child.children().map(|part| (part.kind(), source(part))).collect();
                add_cell(&mut line, &source(child).replace("\r\n", "\n"), &parts);
            }
            _ => {}
        }
    }
    line
}

/// Adds a cell to its column, given its text and each part's kind and text. An empty cell is dropped.
fn add_cell(line: &mut Line, written: &str, parts: &[(Kind, &str)]) {
    let Some(&(kind, _)) = parts.first() else { return };
    let is_first = line.kind.is_none();
    if is_first {
        line.kind = Some(if is_declaration(kind) { kind } else { Kind::Cell });
    }
    let is_row = line.kind == Some(Kind::Cell);
    let mut append = |column: usize, text: &str| {
        if !line.columns[column].is_empty() {
            line.columns[column].push(' ');
        }
        line.columns[column].push_str(text);
    };
    match kind {
        Kind::Keyword => {
            let (word, event) = (parts[1].1, parts[2].1);
            append(0, &format!("| {word}"));
            append(1, &format!("=> {event}"));
        }
        Kind::Type | Kind::Const | Kind::Var | Kind::Stack | Kind::NamedClass => {
            let (subject, details) = written.split_at(written.find(']').map_or(written.len(), |at| at + 1));
            append(0, &format!("|{subject}"));
            append(1, details.trim_start());
        }
        _ if is_first && (!is_row || is_match(kind, written)) => append(0, &format!("|{written}")),
        _ if !is_row => append(0, &format!("| {written}")),
        Kind::Goto | Kind::Return | Kind::Fail | Kind::Stop => append(2, &format!("|{written}")),
        _ => append(1, &format!("| {written}")),
    }
}

fn is_match(kind: Kind, written: &str) -> bool {
    use Kind::*;
    match kind {
        MatchPattern | MatchClass | MatchText | MatchFolded | Default | Eof | If | After | Try | Peek | Use => true,
        // A class is written `LETTER` or `letter`, and a type `Letter`.
        Name => {
            let is_all = |is_letter: fn(&u8) -> bool| written.bytes().all(|byte| is_letter(&byte) || byte == b'_');
            written.len() > 1 && (is_all(u8::is_ascii_uppercase) || is_all(u8::is_ascii_lowercase))
        }
        _ => false,
    }
}

fn render(group: &[Line]) -> String {
    let texts = align_columns(group);
    let mut comment_column = 0;
    for (text, line) in texts.iter().zip(group) {
        if !line.comment.is_empty() {
            comment_column = comment_column.max(width(text));
        }
    }
    let mut rendered = String::new();
    for (text, line) in texts.iter().zip(group) {
        rendered += &match line.kind {
            None => format!("{}{}\n", " ".repeat(line.indent), line.comment),
            Some(_) if line.comment.is_empty() => format!("{text}\n"),
            Some(_) => format!("{} {}\n", pad(text, comment_column), line.comment),
        };
    }
    rendered
}

/// Each line of a group without its comment.
fn align_columns(group: &[Line]) -> Vec<String> {
    let has_actions = group.iter().any(|line| !line.columns[1].is_empty());
    let mut table = Vec::new();
    for line in group {
        // An empty cell stands in for a missing match, and for missing actions before a transition.
        let [mut first, mut second, third] = line.columns.clone();
        if first.is_empty() && line.kind == Some(Kind::Cell) {
            first.push('|');
        }
        if second.is_empty() && has_actions && !third.is_empty() {
            second.push('|');
        }
        table.push([" ".repeat(line.indent) + &first, second, third]);
    }

    let first_end = column_width(&table, 0);
    let second_end = if has_actions { first_end + 1 + column_width(&table, 1) } else { first_end };
    let mut texts = Vec::new();
    for [first, second, third] in table {
        let mut text = first;
        if !second.is_empty() {
            text = format!("{} {second}", pad(&text, first_end));
        }
        if !third.is_empty() {
            text = format!("{} {third}", pad(&text, second_end));
        }
        texts.push(text.trim_end().to_owned());
    }
    texts
}

fn column_width(table: &[[String; 3]], column: usize) -> usize {
    let mut widest = 0;
    for cells in table {
        let is_followed = cells[column + 1..].iter().any(|cell| !cell.is_empty());
        if is_followed && cells[column].width() <= MAX_WIDTHS[column] {
            widest = widest.max(cells[column].width());
        }
    }
    widest
}

/// `format!` pads by characters, of which `日` takes two columns and a combining accent none.
fn pad(text: &str, to_width: usize) -> String {
    text.to_owned() + &" ".repeat(to_width.saturating_sub(width(text)))
}

/// Of its last line, as a pattern can have several.
fn width(text: &str) -> usize {
    text.rsplit('\n').next().unwrap_or_default().width()
}
