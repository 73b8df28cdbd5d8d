//! Lays out the lines that hold patterns. A pattern is only moved; its text and its line breaks stay as written.
//!
//! ```text
//! |rule[pair:Pair] key '=' value
//! |rule[value]     number
//!                / '[' list(value, ',') ']'
//! ```
//!
//! The patterns of neighbouring declarations start in one column, and a line that continues one starts there too, with
//! its `/` just before it. A line break inside parentheses moves along with the pattern's start. Where that would pass
//! the page's width, a declaration stays further left.

use descent_gen::reader::generated::{Node, NodeKind as Kind};
use descent_gen::reader::indentation;
use unicode_width::UnicodeWidthStr;

const PAGE_WIDTH: usize = 120;
/// A wider head would push its neighbours too far right, so it sticks out alone.
const MAX_HEAD: usize = 40;
/// For continued lines that have no pattern above them, or no room under it.
const NEAR_COLUMN: usize = 4;
const LEAST_INDENT: usize = 2;

/// One of the reader's lines, which can be several of the file's.
pub struct PatternLine {
    /// Such as `|rule[a]`, with its indentation. Empty for a continued line.
    head: String,
    /// Each of the file's lines, with how far it starts to the right of the first.
    pieces: Vec<(isize, String)>,
    /// Those of one group are aligned.
    group: Group,
}

#[derive(PartialEq, Clone, Copy)]
enum Group {
    Rule,
    Table,
    Level,
    Skip,
    Continued,
}

impl PatternLine {
    pub fn read(line: Node, text: &str) -> Option<PatternLine> {
        let mut cells = line.children().filter(|node| node.kind() == Kind::Cell && node.children().next().is_some());
        let cell = cells.next()?;
        let group = match cell.children().next()?.kind() {
            Kind::Rule | Kind::Token | Kind::Tight | Kind::Spaced | Kind::Atomic => Group::Rule,
            Kind::Operators => Group::Table,
            Kind::Left | Kind::Right | Kind::Prefix | Kind::Postfix => Group::Level,
            Kind::Skip => Group::Skip,
            Kind::More => Group::Continued,
            _ => return None,
        };
        let (whole, choice) = (cell.span(), cell.children().find(|part| part.kind() == Kind::Choice));
        let split =
            if group == Group::Continued { whole.start } else { choice.map_or(whole.end, |it| it.span().start) };
        let head = match group {
            Group::Continued => String::new(),
            Group::Level => format!("  |{}", text[whole.start..split].trim_end()),
            _ => format!("|{}", text[whole.start..split].trim_end()),
        };

        let mut pattern = text[split..whole.end].trim_matches([' ', '\t']).to_owned();
        for description in cells {
            pattern += &format!(" | {}", text[description.span()].trim_end());
        }
        let column = column_of(text, whole.end - text[split..whole.end].trim_start_matches([' ', '\t']).len());
        let mut pieces = Vec::new();
        for (index, written) in pattern.lines().enumerate() {
            let content = written.trim_start_matches([' ', '\t']);
            let indent = indentation(&written[..written.len() - content.len()]) as isize;
            pieces.push((if index == 0 { 0 } else { indent - column as isize }, content.trim_end().to_owned()));
        }
        Some(PatternLine { head, pieces, group })
    }

    pub fn is_continued(&self) -> bool {
        self.group == Group::Continued
    }

    fn own_column(&self) -> usize {
        self.head.width() + 1
    }

    /// Its text, with the pattern in this column.
    fn at(&self, mut column: usize) -> String {
        if self.is_continued() && self.pieces.first().is_some_and(|(_, first)| first.starts_with('/')) {
            column -= "/ ".len();
        }
        let mut lines = Vec::new();
        for (offset, content) in &self.pieces {
            let start = if lines.is_empty() { self.head.as_str() } else { "" };
            let indent = column.saturating_add_signed(*offset).max(LEAST_INDENT);
            lines.push(format!("{start}{}{content}", " ".repeat(indent - start.width())).trim_end().to_owned());
        }
        if lines.is_empty() { self.head.clone() } else { lines.join("\n") }
    }

    fn fits_at(&self, column: usize) -> bool {
        self.at(column).lines().all(|line| line.width() <= PAGE_WIDTH)
    }
}

fn column_of(text: &str, offset: usize) -> usize {
    let before = text[..offset].rsplit('\n').next().unwrap_or_default();
    let content = before.trim_start_matches([' ', '\t']);
    indentation(&before[..before.len() - content.len()]) as usize + content.width()
}

/// The text of each of some lines, between which there is nothing that would part a group.
pub fn lay_out(lines: &[&PatternLine]) -> Vec<String> {
    let declarations: Vec<_> = lines.chunk_by(|_, below| below.is_continued()).collect();
    let mut texts = Vec::new();
    for group in declarations.chunk_by(|above, below| above[0].group == below[0].group) {
        let heads = group.iter().map(|lines| lines[0]).filter(|first| !first.pieces.is_empty());
        let shared = heads.map(PatternLine::own_column).filter(|&column| column <= MAX_HEAD).max().unwrap_or(0);
        for declaration in group {
            let (first, continued) = (declaration[0], &declaration[1..]);
            let aligned = shared.max(first.own_column()).max(NEAR_COLUMN);
            let column = if first.fits_at(aligned) { aligned } else { first.own_column().max(NEAR_COLUMN) };
            let is_under = !first.pieces.is_empty() && continued.iter().all(|line| line.fits_at(column));
            texts.push(first.at(column));
            texts.extend(continued.iter().map(|line| line.at(if is_under { column } else { NEAR_COLUMN })));
        }
    }
    texts
}
