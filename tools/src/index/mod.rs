//! What each word of a grammar is, and which words name the same thing. The language server and the playground use it.
//!
//! `scan` finds the names in the reader's tree, which also has the lines with errors. `symbols` takes what each stands
//! for from the compiler's resolver.

mod scan;
mod symbols;

use descent_compiler::syntax::source::Span;
use descent_gen::reader::Loaded;

pub use descent_compiler::resolve::NameKind as Kind;

impl Colour {
    fn of(kind: Kind) -> Colour {
        match kind {
            Kind::Function => Colour::Function,
            Kind::Template | Kind::Keywords => Colour::Macro,
            Kind::Type => Colour::Type,
            Kind::Constant | Kind::Class | Kind::ErrorCode => Colour::EnumMember,
            Kind::Variable | Kind::Stack | Kind::Slot | Kind::Local => Colour::Variable,
            Kind::State | Kind::Label => Colour::Property,
            Kind::TemplateParameter | Kind::PatternParameter => Colour::Parameter,
        }
    }
}

/// The protocol's own types of token, which every editor's theme knows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Colour {
    Comment,
    Keyword,
    String,
    Number,
    Function,
    Macro,
    Type,
    EnumMember,
    Variable,
    Parameter,
    Property,
}

impl Colour {
    /// In the order of the variants.
    pub const NAMES: [&str; 11] = [
        "comment",
        "keyword",
        "string",
        "number",
        "function",
        "macro",
        "type",
        "enumMember",
        "variable",
        "parameter",
        "property",
    ];
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub kind: Kind,
    /// Without a colon.
    pub name: String,
    /// For a scoped kind, an index into [`Index::owners`].
    pub scope: Option<usize>,
}

/// A place that names a symbol.
#[derive(Debug, Clone)]
pub struct Occurrence {
    /// Just what a new name would replace: no colon, and no `Start` or `End`.
    pub span: Span,
    pub symbol: Symbol,
    pub role: Role,
    pub owner: Option<usize>,
}

/// Ordered by how well it serves as the symbol's definition.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Declares,
    /// It gives a value to something that needs no declaration.
    Introduces,
    Uses,
}

/// A rule, a function or a template.
#[derive(Debug, Clone)]
pub struct Owner {
    pub kind: Kind,
    pub is_rule: bool,
    pub name: String,
    /// From its first line to the end of its last.
    pub extent: Span,
    /// As written: with a colon, unless it stands for a pattern.
    pub params: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Index {
    pub owners: Vec<Owner>,
    /// In the order of the text.
    pub occurrences: Vec<Occurrence>,
    /// In the order of the text. They do not overlap, and none spans lines.
    pub tokens: Vec<(Span, Colour)>,
}

impl Index {
    /// `files` is how many files have been read.
    pub fn new(loaded: &Loaded, files: u32) -> Index {
        let sources = &loaded.report.sources;
        let mut scan = scan::Scan::default();
        for file in 0..files {
            scan.file(file, sources.text(file));
        }
        let occurrences = symbols::find(&scan.mentions, &scan.owners, loaded);
        let mut tokens = scan.tokens;
        for (mention, occurrence) in scan.mentions.iter().zip(&occurrences) {
            let colour = match occurrence {
                Some(found) if found.symbol.kind == Kind::Local && mention.text.starts_with(':') => Colour::Parameter,
                Some(found) => Colour::of(found.symbol.kind),
                None => Colour::Keyword,
            };
            tokens.push((mention.span, colour));
        }
        tokens.sort_by_key(|(span, _)| *span);
        tokens.dedup_by(|(next, _), (kept, _)| next.file == kept.file && next.start < kept.end);
        let mut occurrences: Vec<_> = occurrences.into_iter().flatten().collect();
        occurrences.sort_by_key(|found| found.span);
        Index { owners: scan.owners, occurrences, tokens }
    }

    /// The name that the cursor touches, or else that starts one byte on, as after a `:` or a `/`.
    pub fn at(&self, file: u32, offset: usize) -> Option<&Occurrence> {
        let holding = |offset| self.occurrences.iter().find(|found| touches(found.span, file, offset));
        holding(offset).or_else(|| holding(offset + 1))
    }

    pub fn occurrences_of<'i>(&'i self, symbol: &'i Symbol) -> impl Iterator<Item = &'i Occurrence> {
        self.occurrences.iter().filter(move |found| found.symbol == *symbol)
    }

    /// A state that a template names is declared by each function that uses the template, so there can be several.
    pub fn definitions<'i>(&'i self, symbol: &'i Symbol) -> Vec<&'i Occurrence> {
        let with_role = |role| self.occurrences_of(symbol).filter(move |found| found.role == role);
        let declarations: Vec<_> = with_role(Role::Declares).collect();
        if declarations.is_empty() { with_role(Role::Introduces).take(1).collect() } else { declarations }
    }

    /// The last function or template that starts before this place in its file.
    pub fn owner_at(&self, file: u32, offset: usize) -> Option<usize> {
        self.owners.iter().rposition(|owner| owner.extent.file == file && owner.extent.start as usize <= offset)
    }
}

pub fn touches(span: Span, file: u32, offset: usize) -> bool {
    span.file == file && (span.start as usize..=span.end as usize).contains(&offset)
}
