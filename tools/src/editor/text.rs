//! Places as the protocol counts them: lines that end with LF, CRLF or CR, and columns in UTF-16 units.

use std::ops;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Position {
    pub line: usize,
    pub character: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

impl Range {
    pub fn shares_a_line_with(self, other: Range) -> bool {
        self.start.line <= other.end.line && other.start.line <= self.end.line
    }
}

/// A file as the editor has it. Offsets do not count a byte-order mark, as those of the compiler do not.
#[derive(Debug, Clone, PartialEq)]
pub struct Text {
    content: String,
    has_mark: bool,
    line_starts: Vec<usize>,
}

impl Text {
    pub fn new(text: &str) -> Text {
        let content = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
        let ends = content.match_indices(['\n', '\r']).filter(|(at, _)| !content[*at..].starts_with("\r\n"));
        let line_starts = std::iter::once(0).chain(ends.map(|(at, _)| at + 1)).collect();
        Text { content: content.to_owned(), has_mark: content.len() < text.len(), line_starts }
    }

    pub fn as_str(&self) -> &str {
        &self.content
    }

    pub fn line_end(&self) -> &'static str {
        if self.content.contains("\r\n") { "\r\n" } else { "\n" }
    }

    /// Counted from 0, and without its line end. Past the last line it is empty.
    pub fn line(&self, number: usize) -> ops::Range<usize> {
        let start = self.line_start(number);
        let with_line_end = &self.content[start..self.line_start(number.saturating_add(1))];
        start..start + with_line_end.trim_end_matches(['\n', '\r']).len()
    }

    pub fn line_start(&self, number: usize) -> usize {
        self.line_starts.get(number).copied().unwrap_or(self.content.len())
    }

    pub fn line_number(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    fn units_before(&self, line: usize) -> usize {
        usize::from(line == 0 && self.has_mark)
    }

    /// A position past the end of its line stands for that end.
    pub fn offset(&self, position: Position) -> usize {
        let line = self.line(position.line);
        let mut units = self.units_before(position.line);
        for (at, character) in self.content[line.clone()].char_indices() {
            if units >= position.character {
                return line.start + at;
            }
            units += character.len_utf16();
        }
        line.end
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.line_number(offset);
        let bounds = self.line(line);
        let before = self.content[bounds.clone()].char_indices().take_while(|(at, _)| bounds.start + at < offset);
        let units: usize = before.map(|(_, character)| character.len_utf16()).sum();
        Position { line, character: self.units_before(line) + units }
    }

    pub fn range(&self, offsets: ops::Range<usize>) -> Range {
        Range { start: self.position(offsets.start), end: self.position(offsets.end) }
    }

    /// An edit for the editor to make. `new` has line feeds, which become the file's own line ends.
    pub fn edit(&self, offsets: ops::Range<usize>, new: &str) -> Value {
        json!({ "range": self.range(offsets), "newText": new.replace('\n', self.line_end()) })
    }

    /// An edit that adds lines at the end, after an empty one.
    pub fn append(&self, lines: &str) -> Value {
        let gap = if self.content.is_empty() {
            ""
        } else if self.content.ends_with('\n') {
            "\n"
        } else {
            "\n\n"
        };
        self.edit(self.content.len()..self.content.len(), &format!("{gap}{lines}"))
    }

    /// The edits that make it `new`. They leave the equal lines alone, so that the cursor stays where it is.
    pub fn edits_to(&self, new: &str) -> Vec<Value> {
        let old: Vec<_> = self.content.split_inclusive('\n').collect();
        let new = new.replace('\n', self.line_end());
        let new: Vec<_> = new.split_inclusive('\n').collect();
        let mut starts = vec![0];
        for line in &old {
            starts.push(starts[starts.len() - 1] + line.len());
        }
        let deadline = std::time::Instant::now() + std::time::Duration::from_secs(1);
        let mut edits = Vec::new();
        let mut old_at = 0;
        for change in similar::capture_diff_slices_deadline(similar::Algorithm::Myers, &old, &new, Some(deadline)) {
            let old_end = old_at + change.old_range().len();
            if change.tag() != similar::DiffTag::Equal {
                let range = self.range(starts[old_at]..starts[old_end]);
                edits.push(json!({ "range": range, "newText": new[change.new_range()].concat() }));
            }
            old_at = old_end;
        }
        edits
    }

    /// The text after a change that the editor has made.
    pub fn changed(&self, range: Range, new: &str) -> Text {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        // What a change leaves of a surrogate pair still takes a column.
        let is_in_pair = |position: Position, offset| offset > 0 && self.position(offset) > position;
        let half = |position, offset| if is_in_pair(position, offset) { "\u{fffd}" } else { "" };
        let (before, after) = (half(range.start, start), half(range.end, end));
        let start = if before.is_empty() { start } else { start - char::MAX.len_utf8() };
        let new = &[before, new, after].concat();
        let loses_mark = range.start == Position { line: 0, character: 0 } && range.end != range.start;
        let mark = if self.has_mark && !loses_mark { BYTE_ORDER_MARK.to_string() } else { String::new() };
        Text::new(&[&mark, &self.content[..start], new, &self.content[end.max(start)..]].concat())
    }
}
