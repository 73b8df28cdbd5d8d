//! Writes the .desc grammar. Its lines break where those of the pest grammar do, and each comment keeps its place.

use std::fmt::Write;

use descent_compiler::syntax::source::{Sources, Span};

use super::builtins;
use super::names::Names;
use super::plan::{self, Planned};
use super::syntax::{Expr, Kind, Pest};

pub struct Written {
    pub text: String,
    /// For each rule, the offset at which it starts.
    pub starts: Vec<usize>,
}

/// How tightly a pattern binds, from the least to the most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Sequence,
    Prefix,
    Suffix,
    Operand,
}

struct Writer<'g> {
    pest: &'g Pest,
    sources: &'g Sources,
    /// The file that is being translated, and its text.
    file: u32,
    source: &'g str,
    names: Names,
    out: String,
    /// Where in `out` the last comment ends.
    comment_end: usize,
    /// Whether pest skips in the rule that is being translated.
    is_spaced: bool,
    /// How far the source has been translated.
    done: usize,
    /// The comments that are yet to be written.
    comments: &'g [Span],
    /// How many parentheses are open.
    depth: usize,
}

pub fn write(pest: &Pest, sources: &Sources, parser: &str, entries: &[usize]) -> Written {
    let mut writer = Writer {
        pest,
        sources,
        file: 0,
        source: sources.text(0),
        names: Names::choose(pest),
        out: String::new(),
        comment_end: 0,
        is_spaced: false,
        done: 0,
        comments: &pest.comments,
        depth: 0,
    };
    writer.header(parser, entries);
    let mut starts = Vec::new();
    for (index, planned) in plan::plan(pest).iter().enumerate() {
        starts.push(writer.rule(index, planned));
    }
    writer.go_on_to(pest.comments.last().map_or(0, |comment| comment.file));
    writer.comments_before(writer.source.len(), "");
    Written { text: writer.out.trim().to_owned() + "\n", starts }
}

impl Writer<'_> {
    /// The comments on the grammar as a whole, and the declarations.
    fn header(&mut self, parser: &str, entries: &[usize]) {
        let span = self.pest.rules[0].span;
        self.go_on_to(span.file);
        let mut first_rule = span.start as usize;
        for comment in self.comments.iter().rev().filter(|it| it.file == span.file && it.start < span.start) {
            let (start, end) = (comment.start as usize, comment.end as usize);
            if self.source[start..].starts_with("//!") || self.source[end..first_rule].matches('\n').count() > 1 {
                break;
            }
            first_rule = start;
        }
        self.comments_before(first_rule, "");
        self.done = first_rule;

        let skipped: Vec<_> = self.pest.skipped().map(|rule| self.name(&rule.name)).collect();
        // To pest a byte-order mark is a character like any other. `skip[between]` says so too.
        let mut lines = vec![format!("|parser {parser}{}", if skipped.is_empty() { " KEEP_BOM" } else { "" })];
        lines.extend(entries.iter().map(|&entry| format!("|entry-point /{}", self.names.rules[entry])));
        if !skipped.is_empty() {
            lines.push(format!("|skip[between] {}", skipped.join(" / ")));
        }
        let is_used = |class: &str| self.pest.rules.iter().any(|rule| rule.body.names().any(|name| name == class));
        let classes = builtins::CLASSES.iter().filter(|(class, _)| self.pest.index(class).is_none() && is_used(class));
        let classes: Vec<_> = classes.map(|(class, members)| format!("|class[{class}] {members}")).collect();
        for paragraph in [lines, classes].into_iter().filter(|lines| !lines.is_empty()) {
            self.out += if self.out.is_empty() { "" } else { "\n\n" };
            self.out += &paragraph.join("\n");
        }
        self.out.push('\n');
    }

    /// Finishes the files before this one, each with an empty line.
    fn go_on_to(&mut self, file: u32) {
        while self.file < file {
            self.comments_before(self.source.len(), "");
            self.out += if self.out.is_empty() || self.out.ends_with('\n') { "" } else { "\n" };
            (self.file, self.source, self.done) = (self.file + 1, self.sources.text(self.file + 1), 0);
        }
    }

    /// Gives the offset at which it starts.
    fn rule(&mut self, index: usize, planned: &Planned) -> usize {
        let span = self.pest.rules[index].span;
        self.go_on_to(span.file);
        self.is_spaced = matches!(planned.keyword, "rule" | "spaced") && self.pest.skipped().next().is_some();
        self.comments_before(span.start as usize, "");
        self.new_line(span.start as usize, "");
        if let Some(note) = planned.note {
            let _ = writeln!(self.out, "; {note}");
        }
        let start = self.out.len();
        let node = self.names.types[index].as_ref().map(|name| format!(":{name}")).unwrap_or_default();
        // A comment between the brace and the pattern goes above the rule.
        while self.comment_before(planned.body.span.start as usize).is_some() {
            for line in self.take_comment() {
                let _ = writeln!(self.out, "{line}");
            }
        }
        let _ = write!(self.out, "|{}[{}{node}] ", planned.keyword, self.names.rules[index]);
        self.done = planned.body.span.start as usize;
        self.pattern(&planned.body, Binding::Choice);
        self.comments_before(span.end as usize, "  ");
        self.done = span.end as usize;
        start
    }

    /// How many lines end between what has been translated and an offset.
    fn line_ends_before(&self, offset: usize) -> usize {
        self.source.get(self.done..offset).map_or(0, |between| between.matches('\n').count())
    }

    /// Starts a line for what stands at this offset. Between rules, it keeps one empty line of those before it.
    fn new_line(&mut self, offset: usize, indentation: &str) {
        if indentation.is_empty() && self.line_ends_before(offset) > 1 && !self.out.is_empty() {
            self.out.push('\n');
        }
        if !self.out.is_empty() {
            self.out.push('\n');
        }
        self.out += indentation;
    }

    fn comment_before(&self, offset: usize) -> Option<Span> {
        self.comments.first().copied().filter(|comment| comment.file == self.file && (comment.start as usize) < offset)
    }

    /// Tells whether there were any.
    fn comments_before(&mut self, offset: usize, indentation: &str) -> bool {
        let before = self.comments.len();
        while let Some(comment) = self.comment_before(offset) {
            let start = comment.start as usize;
            let is_after_code = self.out.len() > self.comment_end && !self.out.ends_with('\n');
            if is_after_code && self.line_ends_before(start) == 0 {
                self.out.push(' ');
            } else {
                self.new_line(start, indentation);
            }
            let lines = self.take_comment();
            self.out += &lines.join(&format!("\n{indentation}"));
            self.comment_end = self.out.len();
        }
        self.comments.len() < before
    }

    /// The lines of the next comment.
    fn take_comment(&mut self) -> Vec<String> {
        let comment = self.comments[0];
        self.comments = &self.comments[1..];
        self.done = self.done.max(comment.end as usize);
        let text = &self.source[comment.start as usize..comment.end as usize];
        let lines: Vec<_> = match text.strip_prefix("/*").and_then(|rest| rest.strip_suffix("*/")) {
            Some(block) => block.trim().split('\n').map(|line| line.trim().trim_start_matches("* ")).collect(),
            None => vec![text.strip_prefix("//!").unwrap_or(text.trim_start_matches('/'))],
        };
        let commented = |line: &str| {
            let line = line.strip_prefix(' ').unwrap_or(line).replace(char::is_control, " ");
            format!("; {line}").trim_end().to_owned()
        };
        lines.into_iter().map(commented).collect()
    }

    fn name(&self, name: &str) -> String {
        match self.pest.index(name) {
            Some(index) => self.names.rules[index].clone(),
            None => builtins::pattern(name).expect("every name has been checked"),
        }
    }

    /// In parentheses if it binds less tightly than is `needed`.
    fn pattern(&mut self, expr: &Expr, needed: Binding) {
        let own = match expr.kind {
            Kind::Choice(_) => Binding::Choice,
            Kind::Sequence(_) => Binding::Sequence,
            Kind::Lookahead { .. } => Binding::Prefix,
            Kind::Repeat { .. } => Binding::Suffix,
            _ => Binding::Operand,
        };
        match &expr.tag {
            Some(tag) => self.grouped(needed > Binding::Prefix, |this| {
                let _ = write!(this.out, "{tag}:");
                this.grouped(own < Binding::Prefix, |this| this.bare(expr));
            }),
            None => self.grouped(own < needed, |this| this.bare(expr)),
        }
        self.done = self.done.max(expr.span.end as usize);
    }

    fn grouped(&mut self, has_parentheses: bool, inside: impl FnOnce(&mut Self)) {
        if !has_parentheses {
            return inside(self);
        }
        self.out.push('(');
        self.depth += 1;
        inside(self);
        self.depth -= 1;
        self.out.push(')');
    }

    fn bare(&mut self, expr: &Expr) {
        let text = match &expr.kind {
            Kind::Choice(parts) => return self.list(parts, "/ ", Binding::Sequence),
            Kind::Sequence(parts) => return self.list(parts, "", Binding::Sequence),
            Kind::Lookahead { body, wanted } => {
                self.out.push(if *wanted { '&' } else { '!' });
                return self.pattern(body, Binding::Suffix);
            }
            Kind::Push(body) => {
                self.out += "push";
                return self.grouped(true, |this| this.pattern(body, Binding::Choice));
            }
            Kind::Repeat { body, .. } if expr.is_plus && self.is_spaced => {
                self.out += "list1";
                return self.grouped(true, |this| {
                    this.pattern(body, Binding::Choice);
                    this.out += ", ''";
                });
            }
            Kind::Repeat { body, least, most } => {
                self.pattern(body, Binding::Operand);
                count(*least, *most)
            }
            Kind::Text { text, ignore_case } => format!("{}{}", if *ignore_case { "i" } else { "" }, quoted(text)),
            Kind::Range(first, last) if first > last => builtins::NOTHING.to_owned(),
            Kind::Range(first, last) => format!("{}-{}", quoted(&first.to_string()), quoted(&last.to_string())),
            Kind::Name(name) => self.name(name),
            Kind::PushLiteral(text) => format!("push_text({})", quoted(text)),
            Kind::Slice { from: 0, to: None } => "pushed".to_owned(),
            Kind::Slice { from, to: None } => format!("pushed[{from}]"),
            Kind::Slice { from, to: Some(to) } => format!("pushed[{from}, {to}]"),
        };
        self.out += &text;
    }

    fn list(&mut self, parts: &[Expr], separator: &str, needed: Binding) {
        self.done = self.done.max(parts[0].span.start as usize);
        self.pattern(&parts[0], needed);
        for part in &parts[1..] {
            let (start, indentation) = (part.span.start as usize, "  ".repeat(self.depth + 1));
            if self.comments_before(start, &indentation) || self.line_ends_before(start) > 0 {
                self.new_line(start, &indentation);
            } else {
                self.out.push(' ');
            }
            self.out += separator;
            self.pattern(part, needed);
        }
    }
}

fn count(least: u32, most: Option<u32>) -> String {
    match (least, most) {
        (0, Some(1)) => "?".to_owned(),
        (0, None) => "*".to_owned(),
        (1, None) => "+".to_owned(),
        (_, None) => format!("{{{least},}}"),
        (_, Some(most)) if most == least => format!("{{{least}}}"),
        (0, Some(most)) => format!("{{,{most}}}"),
        (_, Some(most)) => format!("{{{least},{most}}}"),
    }
}

fn quoted(text: &str) -> String {
    let escaped = |character: char| match character {
        '"' => character.to_string(),
        '\\' | '\'' | '\n' | '\r' | '\t' | '\0' => character.escape_debug().to_string(),
        _ if character.is_ascii_control() => format!(r"\x{:02x}", u32::from(character)),
        // What cannot be seen is spelt out.
        '\u{80}'..='\u{ffff}' if character.escape_debug().len() > 1 => format!(r"\u{:04x}", u32::from(character)),
        '\u{10000}'.. if character.escape_debug().len() > 1 => character.escape_unicode().to_string(),
        _ => character.to_string(),
    };
    format!("'{}'", text.chars().map(escaped).collect::<String>())
}
