//! Puts printed lines together: indents them, and folds a short body onto the line that opens it.

use crate::targets::Manifest;

/// A line whose body is being written.
struct Open {
    kind: &'static str,
    /// Where that line starts in the text.
    start: usize,
    indents: bool,
    /// Its body holds only plain lines.
    can_fold: bool,
}

pub struct Text {
    indent: String,
    width: usize,
    text: String,
    open: Vec<Open>,
    depth: usize,
}

impl Text {
    pub fn new(manifest: &Manifest) -> Text {
        Text { indent: manifest.indent.clone(), width: manifest.width, text: String::new(), open: Vec::new(), depth: 0 }
    }

    /// `code` can be several lines, or none.
    pub fn line(&mut self, code: &str) {
        for line in code.lines() {
            self.text.extend(std::iter::repeat_n(&self.indent[..], 1 + self.depth));
            self.text.push_str(line);
            self.text.push('\n');
        }
    }

    /// A line that stands half a level to the left, and that nothing may follow on its line: a label or a comment.
    pub fn margin_line(&mut self, code: &str) {
        self.forbid_folding();
        for line in code.lines() {
            self.text.extend(std::iter::repeat_n(&self.indent[..], self.depth));
            self.text.extend(self.indent.chars().take(self.indent.len() / 2));
            self.text.extend([line, "\n"]);
        }
    }

    pub fn forbid_folding(&mut self) {
        if let Some(open) = self.open.last_mut() {
            open.can_fold = false;
        }
    }

    pub fn open(&mut self, kind: &'static str, code: &str, indents: bool) {
        self.forbid_folding();
        self.open.push(Open { kind, start: self.text.len(), indents, can_fold: true });
        self.line(code);
        self.depth += usize::from(indents);
    }

    /// The kind of the innermost line whose body is open.
    pub fn innermost(&self) -> &'static str {
        self.open.last().map_or("", |open| open.kind)
    }

    /// With no code to close it, a body is marked by its indentation alone, and stays as it is.
    pub fn close(&mut self, code: &str) {
        let Open { start, indents, can_fold, .. } = self.open.pop().expect("only what is open is closed");
        self.depth -= usize::from(indents);
        self.line(code);
        if can_fold && !code.is_empty() {
            let folded = self.text[start..].lines().map(str::trim_start).collect::<Vec<_>>().join(" ");
            if self.indent.len() * (1 + self.depth) + folded.len() <= self.width {
                self.text.truncate(start);
                self.line(&folded);
            }
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}
