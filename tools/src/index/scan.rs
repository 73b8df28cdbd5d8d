//! Walks the reader's tree, and notes each name with what its place says of it.

use descent_compiler::syntax::source::Span;
use descent_gen::reader::generated::{Node, NodeKind};
use descent_gen::reader::{is_declaration, parser};

use super::{Colour, Kind, Owner, Role};

/// What the text around a name says of it.
#[derive(Debug, Clone, PartialEq)]
pub enum Place {
    Known(Kind, Role),
    /// The left side of an assignment.
    Target,
    /// An operand, an event or a match: whatever has this name.
    Value,
    /// A name in a pattern.
    Pattern,
}

#[derive(Debug)]
pub struct Mention {
    pub span: Span,
    pub text: String,
    pub place: Place,
    pub owner: Option<usize>,
}

#[derive(Default)]
pub struct Scan {
    pub owners: Vec<Owner>,
    pub mentions: Vec<Mention>,
    /// Those that are no names.
    pub tokens: Vec<(Span, Colour)>,
}

struct Walker<'s> {
    scan: &'s mut Scan,
    file: u32,
    text: &'s str,
    owner: Option<usize>,
}

impl Scan {
    pub fn file(&mut self, file: u32, text: &str) {
        let mut walker = Walker { scan: self, file, text, owner: None };
        for line in parser(text).tree().roots() {
            walker.line(line);
        }
    }
}

fn uses(kind: Kind) -> Place {
    Place::Known(kind, Role::Uses)
}

fn declares(kind: Kind) -> Place {
    Place::Known(kind, Role::Declares)
}

fn starts_rule(word: NodeKind) -> bool {
    use NodeKind::*;
    matches!(word, Rule | Token | Tight | Spaced | Atomic | Operators)
}

/// A line of an operator table.
fn starts_level(word: NodeKind) -> bool {
    matches!(word, NodeKind::Left | NodeKind::Right | NodeKind::Prefix | NodeKind::Postfix)
}

/// What the first name after one of the language's words is.
fn subject_of(word: NodeKind) -> Option<Place> {
    Some(match word {
        NodeKind::Type => declares(Kind::Type),
        NodeKind::Const => declares(Kind::Constant),
        NodeKind::Var => declares(Kind::Variable),
        NodeKind::Stack => declares(Kind::Stack),
        NodeKind::NamedClass => declares(Kind::Class),
        NodeKind::Keywords => declares(Kind::Keywords),
        NodeKind::Rows => declares(Kind::Template),
        NodeKind::Function => declares(Kind::Function),
        word if starts_rule(word) => declares(Kind::Function),
        word if starts_level(word) => Place::Known(Kind::Type, Role::Introduces),
        NodeKind::State => declares(Kind::State),
        NodeKind::Keyword | NodeKind::Returns | NodeKind::Emit => uses(Kind::Type),
        NodeKind::Goto => uses(Kind::State),
        NodeKind::Save => Place::Known(Kind::Slot, Role::Introduces),
        NodeKind::UseSaved => uses(Kind::Slot),
        NodeKind::Lookup => uses(Kind::Keywords),
        NodeKind::Push | NodeKind::Pop | NodeKind::Set | NodeKind::Length => uses(Kind::Stack),
        _ => return None,
    })
}

/// The name that is all of an argument.
fn lone_name(argument: Node) -> Option<Node> {
    let mut parts = argument.children();
    parts.next().filter(|first| first.kind() == NodeKind::Name && parts.next().is_none())
}

impl<'s> Walker<'s> {
    fn line(&mut self, line: Node) {
        let cells: Vec<_> = line.children().filter(|node| node.kind() == NodeKind::Cell).collect();
        let head = cells.iter().find_map(|cell| cell.children().next()).map(Node::kind);
        let extent = self.span(line);
        let is_rule = head.is_some_and(starts_rule);
        let owner_kind = match head {
            _ if is_rule => Some(Kind::Function),
            Some(NodeKind::Function) => Some(Kind::Function),
            Some(NodeKind::Rows) => Some(Kind::Template),
            _ => None,
        };
        if let Some(kind) = owner_kind {
            self.owner = Some(self.scan.owners.len());
            self.scan.owners.push(Owner { kind, is_rule, name: String::new(), extent, params: Vec::new() });
        } else if head == Some(NodeKind::Skip) {
            self.owner = None;
        }
        let is_in_owner =
            head.is_some_and(|head| head == NodeKind::State || starts_level(head) || !is_declaration(head));
        if let Some(owner) = self.owner.filter(|_| is_in_owner) {
            self.scan.owners[owner].extent.end = extent.end;
        }
        self.parts(&Vec::from_iter(line.children()));
    }

    fn cell(&mut self, cell: Node) {
        let parts: Vec<_> = cell.children().collect();
        let kinds: Vec<_> = parts.iter().map(|part| part.kind()).collect();
        let names = kinds.iter().take_while(|&&kind| kind == NodeKind::Name).count();
        let assigns = matches!(kinds.get(names), Some(NodeKind::Assign | NodeKind::Plus | NodeKind::Minus));
        match kinds[..] {
            [word, ..] if starts_rule(word) => self.heading(&parts),
            [word, ..] if starts_level(word) || word == NodeKind::Skip => self.with_option(&parts),
            [NodeKind::Function | NodeKind::Rows, ..] => self.heading(&parts),
            [NodeKind::Parser, ..] => {
                for &word in parts[..1].iter().chain(parts.get(2)) {
                    self.token(word, Colour::Keyword);
                }
            }
            _ if assigns => {
                for &target in &parts[..names] {
                    self.mention(target, Place::Target);
                }
                self.parts(&parts[names..]);
            }
            [NodeKind::Try | NodeKind::Peek, NodeKind::Call, NodeKind::Call, ..] => {
                self.token(parts[0], Colour::Keyword);
                if let Some(target) = lone_name(parts[1]) {
                    self.mention(target, Place::Target);
                }
                self.parts(&parts[2..]);
            }
            [NodeKind::Use, NodeKind::Call, ..] => {
                self.token(parts[0], Colour::Keyword);
                self.call(parts[1], Kind::Template);
            }
            _ => self.parts(&parts),
        }
    }

    /// A cell that can have the language's word `:same` or `between` where a name would stand.
    fn with_option(&mut self, parts: &[Node]) {
        let is_option =
            |part: &Node| part.kind() == NodeKind::Name && [":same", "between"].contains(&self.source(*part));
        let (options, others): (Vec<Node>, Vec<Node>) = parts.iter().copied().partition(is_option);
        for option in options {
            self.token(option, Colour::Keyword);
        }
        self.parts(&others);
    }

    /// An operand of a pattern, with what stands before and after it.
    fn item(&mut self, item: Node) {
        let mut is_same = false;
        for part in item.children() {
            match part.kind() {
                NodeKind::PartLabel => self.mention(part, Place::Known(Kind::Label, Role::Introduces)),
                NodeKind::Name => {
                    is_same = self.source(part) == "same";
                    self.mention(part, Place::Pattern);
                }
                NodeKind::Group if is_same => {
                    let label = std::iter::successors(Some(part), |node| node.children().next()).last();
                    self.mention(label.unwrap_or(part), uses(Kind::Label));
                }
                _ => self.parts(&[part]),
            }
        }
    }

    /// The first cell of a rule, a function or a template.
    fn heading(&mut self, parts: &[Node]) {
        let Some(owner) = self.owner else { return };
        let is_param = |part: &Node| self.source(*part).starts_with(':') && part.kind() != NodeKind::Returns;
        let (mut params, mut others): (Vec<Node>, Vec<Node>) = parts.iter().copied().partition(is_param);
        if let Some(index) = others.iter().position(|part| part.kind() == NodeKind::Arguments) {
            params.extend(others.remove(index).children().filter(|part| part.kind() == NodeKind::Name));
        }
        if let Some(name) = others.iter().find(|part| part.kind() == NodeKind::Name) {
            self.scan.owners[owner].name = self.source(*name).to_owned();
        }
        self.parts(&others);
        let kind = if self.scan.owners[owner].kind == Kind::Template { Kind::TemplateParameter } else { Kind::Local };
        for param in params {
            let name = self.source(param).to_owned();
            self.mention(param, declares(if name.starts_with(':') { kind } else { Kind::PatternParameter }));
            self.scan.owners[owner].params.push(name);
        }
    }

    fn parts(&mut self, parts: &[Node]) {
        let mut subject = None;
        for (index, &part) in parts.iter().enumerate() {
            let is_indexed = parts.get(index + 1).is_some_and(|next| next.kind() == NodeKind::Index);
            match part.kind() {
                NodeKind::Name if is_indexed => self.mention(part, uses(Kind::Stack)),
                NodeKind::Name => self.mention(part, subject.take().unwrap_or(Place::Value)),
                NodeKind::ClassName => self.mention(part, uses(Kind::Class)),
                NodeKind::Call => self.call(part, Kind::Function),
                NodeKind::Arguments => self.arguments(part, subject.take()),
                NodeKind::Quoted | NodeKind::Text | NodeKind::Escape | NodeKind::Label => {
                    self.token(part, Colour::String)
                }
                NodeKind::Number | NodeKind::HexByte | NodeKind::HexChar => self.token(part, Colour::Number),
                NodeKind::Category => self.token(part, Colour::EnumMember),
                NodeKind::Comment => self.token(part, Colour::Comment),
                NodeKind::Cell => self.cell(part),
                NodeKind::Item => self.item(part),
                // A rule's type needs no declaration.
                NodeKind::Returns if starts_rule(parts[0].kind()) => {
                    subject = Some(Place::Known(Kind::Type, Role::Introduces))
                }
                NodeKind::Error(_) => {}
                kind => {
                    subject = subject_of(kind).or(subject);
                    let children: Vec<_> = part.children().collect();
                    if children.is_empty() { self.word(part) } else { self.parts(&children) }
                }
            }
        }
    }

    fn call(&mut self, call: Node, kind: Kind) {
        let mut parts = call.children();
        let Some(name) = parts.next().filter(|name| name.kind() == NodeKind::Name) else { return };
        if kind == Kind::Function && self.source(name) == "error" {
            self.token(name, Colour::Keyword)
        } else {
            self.mention(name, uses(kind))
        }
        self.parts(&Vec::from_iter(parts));
    }

    /// `first` is what the first argument is, if it is just a name.
    fn arguments(&mut self, arguments: Node, mut first: Option<Place>) {
        for argument in arguments.children() {
            match (lone_name(argument), first.take()) {
                (Some(name), Some(place)) => self.mention(name, place),
                _ => self.parts(&[argument]),
            }
        }
    }

    /// One of the language's own words. The reader gives some of them as an empty event just after the word.
    fn word(&mut self, node: Node) {
        let spelling = match node.kind() {
            NodeKind::Advance => "->",
            NodeKind::Goto => ">>",
            NodeKind::Repeated => "TIMES",
            NodeKind::Within => "WITHIN",
            NodeKind::Limited => "LIMIT",
            NodeKind::UseMark => "USE_MARK",
            NodeKind::UseSaved => "USE_SAVED(",
            _ if self.source(node).contains(char::is_alphabetic) => return self.token(node, Colour::Keyword),
            _ => return,
        };
        let start = node.span().end.saturating_sub(spelling.len());
        let span = Span::new(self.file, start..start + spelling.trim_end_matches('(').len());
        self.scan.tokens.push((span, Colour::Keyword));
    }

    fn source(&self, node: Node) -> &'s str {
        self.text.get(node.span()).unwrap_or_default().trim_end()
    }

    fn span(&self, node: Node) -> Span {
        let start = node.span().start;
        Span::new(self.file, start..start + self.source(node).len())
    }

    fn token(&mut self, node: Node, colour: Colour) {
        if !self.source(node).is_empty() {
            self.scan.tokens.push((self.span(node), colour));
        }
    }

    fn mention(&mut self, node: Node, place: Place) {
        let text = self.source(node);
        // After an error, the reader gives the rest of the line as the name.
        let bare = text.strip_prefix(':').unwrap_or(text);
        if !bare.is_empty() && bare.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            let (span, text) = (self.span(node), text.to_owned());
            self.scan.mentions.push(Mention { span, text, place, owner: self.owner });
        }
    }
}
