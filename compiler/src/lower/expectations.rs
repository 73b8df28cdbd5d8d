//! Words for what a state would have matched, as in "expected `)` or a digit".

use super::builder::Builder;
use crate::ast::{ActionKind, Class, ClassItem, Row, Test, Transition};
use crate::byte_set::{ByteSet, quote};

impl Builder<'_, '_> {
    /// Only a grammar that can `fail` keeps track of this.
    pub fn expectation(&mut self, rows: &[Row]) -> Option<usize> {
        if !self.cx.can_fail {
            return None;
        }
        let is_mistake = |row: &Row| {
            row.transition == Some(Transition::Fail)
                || row.actions.iter().any(|action| matches!(action.kind, ActionKind::Error(_)))
        };
        let mut words: Vec<_> = rows.iter().filter(|row| !is_mistake(row)).flat_map(|row| self.describe(row)).collect();
        words.sort();
        words.dedup();
        (!words.is_empty()).then(|| self.cx.expectations.insert_full(words).0)
    }

    fn describe(&self, row: &Row) -> Vec<String> {
        match &row.test {
            Test::Text { bytes, .. } => vec![literal(bytes)],
            Test::Eof => vec!["the end of input".to_owned()],
            Test::Class(class) => self.describe_class(class, row),
            _ => Vec::new(),
        }
    }

    fn describe_class(&self, class: &Class, row: &Row) -> Vec<String> {
        let members = self.cx.checked.symbols.classes.members(class);
        let (mut bytes, mut words) = (members.bytes, Vec::new());
        // White space that is merely skipped is never what is missing.
        if self.only_skips(row) && bytes.is_within(ByteSet::of(*b" \t\r\n")) && !members.has_chars() {
            return words;
        }
        let groups: [(&str, &[u8]); 6] = [
            ("a letter", b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"),
            ("a lower-case letter", b"abcdefghijklmnopqrstuvwxyz"),
            ("a capital", b"ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
            ("a hexadecimal digit", b"0123456789abcdefABCDEF"),
            ("a digit", b"0123456789"),
            ("a line end", b"\n"),
        ];
        for (word, group) in groups.map(|(word, group)| (word, ByteSet::of(group.iter().copied()))) {
            if group.is_within(bytes) {
                bytes = bytes - group;
                words.push(word.to_owned());
            }
        }
        if bytes.len() > 8 || (members.has_chars() && words.is_empty()) || !members.also.params.is_empty() {
            let name = match &class.items[..] {
                [ClassItem::Name(name) | ClassItem::Param(name)] => Some(name.bare().to_lowercase()),
                _ => None,
            };
            let name = row.label.clone().or(name).or(members.as_literal().map(|bytes| literal(&bytes)));
            return vec![name.unwrap_or_else(|| format!("one of {:?}", members.bytes))];
        }
        words.extend(bytes.bytes().map(|byte| literal(&[byte])));
        words
    }
}

fn literal(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) if !text.contains(char::is_control) => format!("`{text}`"),
        _ => quote(bytes),
    }
}
