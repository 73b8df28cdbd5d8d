//! The tests' own form of a grammar of rules, and its `.desc` text.

use std::fmt::{self, Display, Formatter};

#[derive(Debug, Clone)]
pub struct Peg {
    /// It skips spaces, and comments from `#` to `;`.
    pub skips: bool,
    /// Each comment gives an event.
    pub has_typed_comments: bool,
    /// The first is the entry point. Rule 2 is called `r2`, and its type is `T2`.
    pub rules: Vec<Rule>,
}

#[derive(Debug, Clone)]
pub struct Rule {
    pub kind: Kind,
    pub is_typed: bool,
    pub pattern: Pattern,
    /// The loosest first. Their nodes are of the type `Op`.
    pub levels: Vec<(Fixity, Vec<&'static str>)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Rule,
    Token,
    Tight,
    Operators,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fixity {
    Left,
    Right,
    Prefix,
    Postfix,
}

#[derive(Debug, Clone)]
pub enum Pattern {
    Text(&'static str),
    /// In either case.
    Folded(&'static str),
    OneOf(&'static str),
    /// `!('ab' / 'ba') XID_START XID_CONT*`
    Name,
    /// `'(' (!')' ANY)* ')'`
    Quotation,
    Any,
    Eof,
    Call(usize),
    Sequence(Vec<Pattern>),
    /// With the text up to which it recovers.
    Choice(Vec<Pattern>, Option<&'static str>),
    Repeat(Box<Pattern>, usize, Option<usize>),
    List(Box<Pattern>, &'static str),
    Ahead(Box<Pattern>, bool),
    /// `a ^ b`
    Cut(Box<Pattern>, Box<Pattern>),
    /// `x:a b same(x)`, where `a` is a run of these characters.
    Twice(&'static str, Box<Pattern>),
    /// Adds one to the variable `count`.
    Count,
    /// Tests whether `count` is odd.
    IfOdd,
}

fn joined(parts: &[Pattern], between: &str) -> String {
    parts.iter().map(Pattern::to_string).collect::<Vec<_>>().join(between)
}

/// An empty string keeps a part from making one word or one quotation with the part before it.
fn in_a_row(parts: &[&Pattern], between: &str) -> String {
    let mut text = parts[0].to_string();
    for pair in parts.windows(2) {
        let could_join = matches!(pair[1], Pattern::Repeat(..) | Pattern::Call(_));
        let gap = if could_join && !matches!(pair[0], Pattern::Ahead(..)) { "'' " } else { "" };
        text += &format!("{between}{gap}{}", pair[1]);
    }
    text
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Pattern::Text(text) => write!(f, "'{text}'"),
            Pattern::Folded(text) => write!(f, "i'{text}'"),
            Pattern::OneOf(members) => write!(f, "<'{members}'>"),
            Pattern::Name => write!(f, "(!('ab' / 'ba') XID_START XID_CONT*)"),
            Pattern::Quotation => write!(f, "('(' (!')' ANY)* ')')"),
            Pattern::Any => write!(f, "ANY"),
            Pattern::Eof => write!(f, "eof"),
            Pattern::Call(rule) => write!(f, "r{rule}"),
            Pattern::Sequence(parts) => write!(f, "({})", in_a_row(&Vec::from_iter(parts), " ")),
            Pattern::Choice(parts, None) => write!(f, "({})", joined(parts, " / ")),
            Pattern::Choice(parts, Some(until)) => write!(f, "({} / recover('{until}'))", joined(parts, " / ")),
            Pattern::Repeat(body, 0, Some(1)) => write!(f, "({body})?"),
            Pattern::Repeat(body, 0, None) => write!(f, "({body})*"),
            Pattern::Repeat(body, 1, None) => write!(f, "({body})+"),
            Pattern::Repeat(body, least, None) => write!(f, "({body}){{{least},}}"),
            Pattern::Repeat(body, least, Some(most)) => write!(f, "({body}){{{least},{most}}}"),
            Pattern::List(item, separator) => write!(f, "list({item}, '{separator}')"),
            Pattern::Ahead(body, wanted) => write!(f, "{}({body})", if *wanted { "&" } else { "!" }),
            Pattern::Cut(before, after) => write!(f, "({})", in_a_row(&[before, after], " ^ ")),
            Pattern::Twice(members, between) => write!(f, "(x:<'{members}'>* {between} '' same(x))"),
            Pattern::Count => write!(f, "do[count += 1]"),
            Pattern::IfOdd => write!(f, "if[count % 2]"),
        }
    }
}

impl Display for Peg {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "|parser random\n|entry-point /r0\n|var[count]")?;
        if self.skips && self.has_typed_comments {
            writeln!(f, "|skip ' ' / comment\n|token[comment:Comment] '#' (!';' ANY)* ';'")?;
        } else if self.skips {
            writeln!(f, "|skip ' ' / '#' (!';' ANY)* ';'")?;
        }
        let allow = "; allow(hidden-alternative, skipped-token)";
        for (index, rule) in self.rules.iter().enumerate() {
            let node = if rule.is_typed { format!(":T{index}") } else { String::new() };
            writeln!(f, "|{}[r{index}{node}] {} {allow}", format!("{:?}", rule.kind).to_lowercase(), rule.pattern)?;
            for (fixity, operators) in &rule.levels {
                writeln!(f, "  |{}[Op] '{}' {allow}", format!("{fixity:?}").to_lowercase(), operators.join("' / '"))?;
            }
        }
        Ok(())
    }
}
