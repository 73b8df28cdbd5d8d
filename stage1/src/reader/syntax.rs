//! The reader's nodes as the fold sees them, and what is wrong with a line that cannot be read.

use descent_compiler::base::byte_set::quote;
use descent_compiler::syntax::MAX_NESTING;
use descent_compiler::syntax::ast::Name;
use descent_compiler::syntax::diagnostic::{Code, Remedy};
use descent_compiler::syntax::source::Span;

use super::generated::{Node, NodeKind, ParseErrorCode};

const RULE_HEADS: [&str; 7] = ["rule", "token", "tight", "spaced", "atomic", "operators", "skip"];

/// A node with its children at hand, so that they can be matched as a slice.
#[derive(Debug)]
pub struct Part<'t> {
    pub kind: NodeKind,
    pub span: Span,
    pub text: &'t str,
    /// The byte after it.
    next: Option<u8>,
    pub parts: Vec<Part<'t>>,
}

pub struct Mistake {
    pub code: Code,
    pub span: Span,
    pub message: String,
    pub help: Option<&'static str>,
}

pub type Folded<T> = Result<T, Mistake>;

impl<'t> Part<'t> {
    pub fn new(node: Node<'t>, file: u32, source: &str) -> Part<'t> {
        let range = node.span();
        // Looking for what comes next, the reader may have passed blanks.
        let length = source.get(range.clone()).map_or(0, |text| text.trim_end_matches([' ', '\t']).len());
        Part {
            kind: node.kind(),
            span: Span::new(file, range.start..range.start + length),
            text: str::from_utf8(node.content()).unwrap_or_default(),
            next: source.as_bytes().get(range.end).copied(),
            parts: node.children().map(|child| Part::new(child, file, source)).collect(),
        }
    }

    pub fn name(&self) -> Name {
        Name::new(self.text.to_owned(), self.span)
    }

    pub fn mistake<T>(&self, message: impl Into<String>) -> Folded<T> {
        Err(Mistake { code: Code::Syntax, span: self.span, message: message.into(), help: None })
    }

    /// For a line below a keyword table that has been taken for a declaration but is a word, or the other way round.
    pub fn remedy_in_table(&self, source: &str) -> Option<Remedy> {
        let cell = self.parts.iter().find(|part| part.kind == NodeKind::Cell)?.span;
        let (before, text) = source.split_at_checked(cell.start as usize)?;
        let mut words = text.lines().next()?.split_whitespace();
        let word = words.next().filter(|word| !word.starts_with('\''))?;
        if words.next().is_some_and(|second| second.starts_with("=>")) {
            let is_plain = !word.contains(['|', ';']) && word.contains('[');
            let span = Span { end: cell.start + word.len() as u32, ..cell };
            return is_plain.then(|| Remedy::Replace(span, quote(word.as_bytes())));
        }
        let blanks = Span::new(cell.file, before.trim_end_matches([' ', '\t']).len()..before.len());
        let starts_a_rule = RULE_HEADS.contains(&word.split_once('[')?.0);
        (starts_a_rule && blanks.start < blanks.end).then(|| Remedy::Replace(blanks, String::new()))
    }

    /// The first `Error` event in it.
    pub fn error(&self) -> Option<Mistake> {
        let NodeKind::Error(code) = self.kind else { return self.parts.iter().find_map(Part::error) };
        let (message, help) = explain(code);
        let help = habit(code, self.next).or(help);
        let is_limit = matches!(code, ParseErrorCode::TooDeep | ParseErrorCode::TooManyGroups);
        let is_too_deep = code == ParseErrorCode::TooDeep;
        let message = if is_too_deep { format!("this nests more than {MAX_NESTING} deep") } else { message.to_owned() };
        Some(Mistake { code: if is_limit { Code::Limit } else { Code::Syntax }, span: self.span, message, help })
    }
}

/// Help for what other grammar languages would have taken here.
fn habit(code: ParseErrorCode, found: Option<u8>) -> Option<&'static str> {
    use ParseErrorCode::*;
    Some(match (code, found?) {
        (ExpectedPattern, b'"') => "a string takes single quotes: `'text'`",
        (ExpectedPattern, b'[') => "a class has a `c` before it: `c[a-z]`",
        (ExpectedPattern, b'#' | b'/') => "a comment starts with `;`",
        (ExpectedPattern, b'.') => "any character is `ANY`",
        (ExpectedPattern, b'=') => "the pattern follows the rule's name, with no `=`",
        (ExpectedPattern, b'~') => "the parts of a sequence have only space between them",
        (ExpectedBracket, b'-') => "a name has only letters, digits and `_`",
        _ => return None,
    })
}

fn explain(code: ParseErrorCode) -> (&'static str, Option<&'static str>) {
    use ParseErrorCode::*;
    match code {
        ExpectedCell => (
            "expected `|`, `;` or the end of the line",
            Some("each cell starts with `|`, as in `|rule[name] 'a'`, and a comment with `;`"),
        ),
        UnknownCell => ("expected a match, a description, an action or a transition", None),
        ExpectedArrow => ("expected `=>` in a line of a keyword table", Some("write `| word => Type`")),
        ExpectedAssignment => ("expected `,` or `=`", Some("several values are assigned as in `a, b = /f`")),
        ExpectedName => ("expected a name", None),
        ExpectedPattern => (
            "expected a pattern",
            Some("write a string such as `'a'`, a class such as `c[a-z]`, a rule's name or `(…)`"),
        ),
        TooManyGroups => ("parentheses nest more than 64 deep here", Some("make a rule of the inner part")),
        ExpectedValue => ("expected a value", None),
        ExpectedString => ("expected a string in single quotes", None),
        ExpectedHexDigit => ("expected a hexadecimal digit", Some(r"write `\xHH`, `\uHHHH` or `\u{H…}`")),
        ExpectedOpenBracket => ("expected `[`", None),
        ExpectedBracket => ("expected `]`", None),
        ExpectedParen => ("expected `)`", None),
        ExpectedAngle => {
            ("expected `>`", Some("`<` opens a group; write `'<'` for the character, and a space after `<<`"))
        }
        ExpectedBrace => ("expected `}`", None),
        UnclosedString => ("the string is not closed on its line", Some(r"write `\'` for an apostrophe")),
        UnknownEscape => ("unknown escape", Some(r#"the escapes are `\n \t \r \0 \\ \' \" \xHH \uHHHH \u{H…}`"#)),
        UnknownCapture => ("expected `USE_MARK` or `USE_SAVED(slot)`", Some("quote it if it is text")),
        EmptyPayload => ("the payload is empty", Some("write `<>` for no bytes")),
        other => (other.name(), None),
    }
}
