//! Turns each mention into a symbol.
//!
//! The compiler's resolver says what a name stands for. It does not see a line that cannot be read or a template that
//! nothing uses, so a name there is taken for what its place asks for, or else for its namesake.
//!
//! A state or a variable that a template names belongs to each function that uses the template. So all of those are one
//! symbol, which can only be renamed everywhere at once.

use std::collections::{HashMap, HashSet};

use descent_compiler::resolve::{self, Reference};
use descent_compiler::syntax::ast::Builtin;
use descent_compiler::syntax::source::Span;
use descent_gen::reader::Loaded;

use super::scan::{Mention, Place};
use super::{Kind, Occurrence, Owner, Role, Symbol};

#[derive(Default)]
struct Finder<'r> {
    owners: &'r [Owner],
    templates: HashMap<&'r str, usize>,
    /// By the file and the offset at which each ends.
    references: HashMap<(u32, u32), Reference>,
    /// The kind of the first mention of each name that is known.
    namesakes: HashMap<&'r str, Option<Kind>>,
}

/// One result for each mention. A word of the language itself names nothing.
pub fn find(mentions: &[Mention], owners: &[Owner], loaded: &Loaded) -> Vec<Option<Occurrence>> {
    let mut finder = Finder { owners, ..Finder::default() };
    for (id, owner) in owners.iter().enumerate().filter(|(_, owner)| owner.kind == Kind::Template) {
        finder.templates.entry(&owner.name).or_insert(id);
    }
    for found in resolve::references(&loaded.grammar, &loaded.report.sources) {
        // The call that `match[a]` stands for ends where `a` does, and comes before it.
        finder.references.insert((found.span.file, found.span.end), found);
    }
    for mention in mentions {
        let declared = if let Place::Known(kind, Role::Declares) = mention.place { Some(Some(kind)) } else { None };
        if let Some(kind) = declared.or(finder.reference_of(mention).filter(|it| !it.is_half).map(|it| it.kind)) {
            finder.namesakes.entry(&mention.text).or_insert(kind);
        }
    }
    let mut occurrences: Vec<_> = mentions.iter().map(|mention| finder.occurrence(mention)).collect();
    finder.share_names_of_templates(&mut occurrences);
    occurrences
}

impl Finder<'_> {
    fn reference_of(&self, mention: &Mention) -> Option<&Reference> {
        self.references.get(&(mention.span.file, mention.span.end))
    }

    fn occurrence(&self, mention: &Mention) -> Option<Occurrence> {
        let written = mention.text.trim_start_matches(':');
        let kind = self.kind(mention)?;
        let bracket = written.strip_suffix("Start").or(written.strip_suffix("End")).filter(|&bracket| {
            let is_like_a_half = self.namesakes.contains_key(bracket) && !self.namesakes.contains_key(written);
            self.reference_of(mention).map_or(kind == Kind::Type && is_like_a_half, |found| found.is_half)
        });
        let name = match bracket {
            Some(bracket) => bracket.to_owned(),
            _ if kind == Kind::Class => written.to_ascii_uppercase(),
            _ => written.to_owned(),
        };
        let start = mention.span.end - written.len() as u32;
        let span = Span { start, end: start + name.len() as u32, ..mention.span };
        let role = match mention.place {
            Place::Known(known, role) if known == kind => role,
            Place::Target if kind == Kind::Local => Role::Introduces,
            _ if kind == Kind::ErrorCode => Role::Introduces,
            _ => Role::Uses,
        };
        let symbol = Symbol { kind, name, scope: mention.owner.filter(|_| kind.is_scoped()) };
        Some(Occurrence { span, symbol, role, owner: mention.owner })
    }

    fn kind(&self, mention: &Mention) -> Option<Kind> {
        let owner = mention.owner.map(|owner| &self.owners[owner]);
        let is_substituted =
            owner.is_some_and(|owner| owner.kind == Kind::Template && owner.params.contains(&mention.text));
        let namesake = self.namesakes.get(mention.text.as_str()).copied();
        match (&mention.place, self.reference_of(mention)) {
            (Place::Known(kind, Role::Declares), _) => Some(*kind),
            _ if is_substituted => Some(Kind::TemplateParameter),
            (_, Some(found)) => found.kind,
            (Place::Known(Kind::Function, _), None) if Builtin::named(&mention.text).is_some() => namesake.flatten(),
            (Place::Known(kind, _), None) => Some(*kind),
            (Place::Pattern, None) => namesake.unwrap_or(Some(Kind::Function)),
            // One in capitals is a word of the language, such as `ANY_CASE`.
            (Place::Value, None) if mention.text.starts_with(char::is_uppercase) => {
                namesake.unwrap_or(mention.text.contains(char::is_lowercase).then_some(Kind::Type))
            }
            (Place::Value | Place::Target, None) => {
                Some(namesake.flatten().filter(|&it| it == Kind::Variable).unwrap_or(Kind::Local))
            }
        }
    }

    /// Gives one scope to a template's state or variable and to its namesakes wherever the template is used.
    fn share_names_of_templates(&self, occurrences: &mut [Option<Occurrence>]) {
        let mut users = vec![Vec::new(); self.owners.len()];
        let mut pending = Vec::new();
        for Occurrence { symbol, owner, .. } in occurrences.iter().flatten() {
            let Some(owner) = *owner else { continue };
            match symbol.kind {
                Kind::Template => {
                    if let Some(&template) = self.templates.get(symbol.name.as_str()) {
                        users[template].push(owner);
                    }
                }
                Kind::State | Kind::Local if self.owners[owner].kind == Kind::Template => pending.push(symbol.clone()),
                _ => {}
            }
        }

        // Each symbol leads, through this map, to the one that stands for its whole group.
        let mut merged = HashMap::<Symbol, Symbol>::new();
        let leader = |merged: &HashMap<Symbol, Symbol>, symbol: &Symbol| {
            std::iter::successors(Some(symbol), |symbol| merged.get(symbol)).last().unwrap_or(symbol).clone()
        };
        let mut seen = HashSet::new();
        while let Some(symbol) = pending.pop() {
            let Some(scope) = symbol.scope.filter(|_| seen.insert(symbol.clone())) else { continue };
            for &user in &users[scope] {
                let namesake = Symbol { scope: Some(user), ..symbol.clone() };
                let (from, to) = (leader(&merged, &namesake), leader(&merged, &symbol));
                if from != to {
                    merged.insert(from, to);
                }
                pending.push(namesake);
            }
        }
        for occurrence in occurrences.iter_mut().flatten() {
            occurrence.symbol = leader(&merged, &occurrence.symbol);
        }
    }
}
