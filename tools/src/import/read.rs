//! Reads a pest grammar, by interpreting `pest.desc` and folding its events.

use std::sync::LazyLock;

use descent_compiler::Lints;
use descent_compiler::interpret::{self, EventKind};
use descent_compiler::ir::Role;
use descent_compiler::syntax::diagnostic::{Code, Report};
use descent_compiler::syntax::source::Span;
use descent_gen::Grammar;
use descent_gen::reader::load;

use super::syntax::{Expr, Kind, Modifier, Rule};

static SYNTAX: LazyLock<Grammar> = LazyLock::new(|| {
    let loaded = load("pest.desc".as_ref(), Some(include_bytes!("pest.desc"))).expect("it includes no file");
    Grammar::compile_with(loaded, Lints::Errors).expect("pest.desc is valid")
});

/// Keeps the depth of an expression within what recursion can walk.
const MOST_AFFIXES: usize = 8;

/// A node of `pest.desc`.
struct Node<'t> {
    kind: &'t str,
    text: &'t str,
    span: Span,
    parts: Vec<Node<'t>>,
}

struct Mistake(Code, Span, String);

type Folded<T> = Result<T, Mistake>;

/// The rules and the comments of one of the report's files.
pub fn read(file: u32, report: &mut Report) -> Option<(Vec<Rule>, Vec<Span>)> {
    let text = report.sources.text(file).to_owned();
    let folded = parse(file, &text)
        .and_then(|(rules, comments)| Ok((rules.iter().map(Node::rule).collect::<Folded<_>>()?, comments)));
    folded.map_err(|Mistake(code, span, message)| report.add(code, span, message)).ok()
}

/// The nodes of the rules, and the comments.
fn parse(file: u32, text: &str) -> Folded<(Vec<Node<'_>>, Vec<Span>)> {
    let program = SYNTAX.executable();
    let (mut rules, mut comments, mut open) = (Vec::new(), Vec::new(), Vec::<Node>::new());
    for event in interpret::parse(program, 0, text.as_bytes()).0 {
        let span = Span::new(file, event.span.clone());
        let declared = match event.kind {
            EventKind::Declared(id) => &program.events[id],
            EventKind::Error(_) if event.content.is_empty() => {
                return Err(Mistake(Code::Limit, span, "this is nested too deeply".to_owned()));
            }
            EventKind::Error(_) => {
                return Err(Mistake(Code::Syntax, span, String::from_utf8_lossy(&event.content).into_owned()));
            }
        };
        let kind = program.types[declared.type_id].name.as_str();
        let mut node = Node { kind, text: &text[event.span], span, parts: Vec::new() };
        match declared.role {
            Role::Start => {
                open.push(node);
                continue;
            }
            Role::End => {
                node = open.pop().expect("each End has a Start");
                node.span.end = span.end;
            }
            _ => {}
        }
        match open.last_mut() {
            _ if kind == "Comment" => comments.push(span),
            Some(parent) => parent.parts.push(node),
            None => rules.push(node),
        }
    }
    Ok((rules, comments))
}

impl Node<'_> {
    fn mistake<T>(&self, message: &str) -> Folded<T> {
        Err(Mistake(Code::BadValue, self.span, message.to_owned()))
    }

    fn rule(&self) -> Folded<Rule> {
        let modifier = match self.parts[1].text {
            "_" => Modifier::Silent,
            "@" => Modifier::Atomic,
            "$" => Modifier::CompoundAtomic,
            "!" => Modifier::NonAtomic,
            _ => Modifier::None,
        };
        let (name, body) = (&self.parts[0], self.parts[self.parts.len() - 1].expr()?);
        Ok(Rule { name: name.text.to_owned(), name_span: name.span, span: self.span, modifier, body })
    }

    fn expr(&self) -> Folded<Expr> {
        let parts = || self.parts.iter().map(Node::expr).collect::<Folded<Vec<_>>>();
        let kind = match self.kind {
            "Choice" => return Ok(Expr::joined(parts()?, Kind::Choice)),
            "Sequence" => return Ok(Expr::joined(parts()?, Kind::Sequence)),
            "Term" => return self.term(),
            "Name" => Kind::Name(self.text.to_owned()),
            "String" => Kind::Text { text: self.unquoted()?, ignore_case: false },
            "Caseless" => Kind::Text { text: self.parts[0].unquoted()?, ignore_case: true },
            "Range" => Kind::Range(self.parts[0].character()?, self.parts[1].character()?),
            "Push" => Kind::Push(Box::new(self.parts[0].expr()?)),
            "PushLiteral" => Kind::PushLiteral(self.parts[0].unquoted()?),
            "Slice" => {
                let [from, to] = self.bounds()?;
                Kind::Slice { from: from.unwrap_or(0), to }
            }
            other => unreachable!("pest.desc has no expression `{other}`"),
        };
        Ok(Expr::new(kind, self.span))
    }

    /// A tag, prefixes, one operand, and suffixes. Suffixes bind more tightly.
    fn term(&self) -> Folded<Expr> {
        if self.parts.len() > MOST_AFFIXES {
            return self.mistake("this has too many signs before and after it");
        }
        let operand = self.parts.iter().take_while(|part| matches!(part.kind, "Tag" | "Prefix")).count();
        let mut expr = self.parts[operand].expr()?;
        for suffix in &self.parts[operand + 1..] {
            let (least, most) = suffix.count()?;
            expr = Expr { is_plus: suffix.text == "+", ..expr.repeated(least, most) };
        }
        for prefix in self.parts[..operand].iter().rev() {
            match prefix.text.strip_prefix('#') {
                Some(tag) => expr.tag = Some(tag.to_owned()),
                None => {
                    expr = Expr::new(Kind::Lookahead { body: Box::new(expr), wanted: prefix.text == "&" }, self.span);
                }
            }
        }
        Ok(Expr { span: self.span, ..expr })
    }

    fn count(&self) -> Folded<(u32, Option<u32>)> {
        let [least, most] = match self.text {
            "?" => [None, Some(1)],
            "*" => [None, None],
            "+" => [Some(1), None],
            _ => self.bounds()?,
        };
        match (least.unwrap_or(0), most) {
            (_, Some(0)) => self.mistake("nothing can be repeated 0 times"),
            // pest writes out the upper count, and only makes options of what lies above the lower one.
            (least, most) => Ok((least.min(most.unwrap_or(least)), most)),
        }
    }

    /// The numbers at each side of `,` or `..`. One that stands alone is both.
    fn bounds<N: std::str::FromStr>(&self) -> Folded<[Option<N>; 2]> {
        let [first, last] = [self.parts.first(), self.parts.last()].map(|part| {
            let number = part.filter(|part| part.kind != "Between");
            number.map(|number| number.text.parse().or_else(|_| number.mistake("this number is too large"))).transpose()
        });
        Ok([first?, last?])
    }

    fn character(&self) -> Folded<char> {
        Ok(self.unquoted()?.chars().next().expect("pest.desc has seen one character"))
    }

    fn unquoted(&self) -> Folded<String> {
        let (mut text, mut rest) = (String::new(), &self.text[1..self.text.len() - 1]);
        while let Some((plain, escape)) = rest.split_once('\\') {
            let coded = |digits| u32::from_str_radix(digits, 16).ok().and_then(char::from_u32);
            let (character, length) = match escape.as_bytes()[0] {
                b'n' => (Some('\n'), 1),
                b'r' => (Some('\r'), 1),
                b't' => (Some('\t'), 1),
                b'0' => (Some('\0'), 1),
                b'x' => (coded(&escape[1..3]), 3),
                b'u' => escape.find('}').map_or((None, 0), |close| (coded(&escape[2..close]), close + 1)),
                itself => (Some(itself.into()), 1),
            };
            let Some(character) = character else {
                return self.mistake(&format!("`\\{}` is no character", &escape[..length]));
            };
            text += plain;
            text.push(character);
            rest = &escape[length..];
        }
        Ok(text + rest)
    }
}
