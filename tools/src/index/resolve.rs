//! Decides which symbol each mention names.
//!
//! Templates make this more than a look-up, in two ways. An argument of `use` is whatever the template uses its
//! parameter as: in `use[token(:next)]`, a state if the template says `>> :param`. And a state or a variable that a
//! template names belongs to each function that uses the template, so all of those are one symbol, which can only be
//! renamed everywhere at once.

use std::collections::{HashMap, HashSet};

use descent_compiler::resolve::{BUILTINS, builtin_names};
use descent_compiler::syntax::ast::Builtin;

use super::scan::{Mention, Place};
use super::{Kind, Occurrence, Owner, Role, Symbol};

/// Bounds the walk through templates that pass a parameter on to each other.
const MAX_TEMPLATE_DEPTH: usize = 64;

#[derive(Default)]
struct Resolver<'r> {
    owners: &'r [Owner],
    templates: HashMap<&'r str, usize>,
    declared: HashSet<(Kind, &'r str)>,
    /// The parameters of each owner, and the variables that it assigns.
    locals: HashSet<(usize, &'r str)>,
    /// The first use of each name with a colon in each owner.
    first_uses: HashMap<(usize, &'r str), &'r Mention>,
}

/// One result for each mention. A word of the language itself names nothing.
pub fn resolve(mentions: &[Mention], owners: &[Owner]) -> Vec<Option<Occurrence>> {
    let mut resolver = Resolver { owners, ..Resolver::default() };
    for (id, owner) in owners.iter().enumerate().filter(|(_, owner)| owner.kind == Kind::Template) {
        resolver.templates.entry(&owner.name).or_insert(id);
    }
    for mention in mentions {
        if let (Place::Target | Place::Known(Kind::Local, _), Some(owner)) = (&mention.place, mention.owner) {
            resolver.locals.insert((owner, mention.text.trim_start_matches(':')));
        }
        if let Place::Known(kind, Role::Declares) | Place::Known(kind @ Kind::Type, Role::Introduces) = mention.place {
            resolver.declared.insert((kind, &mention.text));
        } else if let Some(owner) = mention.owner {
            resolver.first_uses.entry((owner, &mention.text)).or_insert(mention);
        }
    }
    let mut occurrences: Vec<_> = mentions.iter().map(|mention| resolver.occurrence(mention)).collect();
    resolver.share_names_of_templates(&mut occurrences);
    occurrences
}

impl<'r> Resolver<'r> {
    fn occurrence(&self, mention: &'r Mention) -> Option<Occurrence> {
        let mut span = mention.span;
        let written = mention.text.trim_start_matches(':');
        span.start = span.end - written.len() as u32;
        let (kind, role) = self.kind_and_role(mention)?;
        let mut name = written.to_owned();
        if kind == Kind::Class {
            name.make_ascii_uppercase();
        } else if let Some(bracket) = self.bracket_of(written).filter(|_| kind == Kind::Type) {
            span.end = span.start + bracket.len() as u32;
            name = bracket.to_owned();
        }
        let symbol = Symbol { kind, name, scope: mention.owner.filter(|_| kind.is_scoped()) };
        Some(Occurrence { span, symbol, role, owner: mention.owner })
    }

    fn kind_and_role(&self, mention: &'r Mention) -> Option<(Kind, Role)> {
        let owner = mention.owner.map(|owner| &self.owners[owner]);
        let is_substituted =
            owner.is_some_and(|owner| owner.kind == Kind::Template && owner.params.contains(&mention.text));
        Some(match *self.place_of(mention) {
            Place::Known(kind, Role::Declares) => (kind, Role::Declares),
            Place::Pattern => (self.kind_in_pattern(&mention.text, owner)?, Role::Uses),
            _ if is_substituted => (Kind::TemplateParameter, Role::Uses),
            Place::Known(Kind::Function, _) if self.is_built_in(&mention.text) => return None,
            Place::Known(kind, role) => (kind, role),
            Place::Target if self.is_declared(Kind::Variable, &mention.text) => (Kind::Variable, Role::Uses),
            Place::Target => (Kind::Local, Role::Introduces),
            Place::Value | Place::Argument { .. } => (self.kind_of_value(mention)?, Role::Uses),
        })
    }

    /// For an argument of `use`, the place where it ends up.
    fn place_of(&self, mention: &'r Mention) -> &'r Place {
        let mut place = &mention.place;
        for _ in 0..MAX_TEMPLATE_DEPTH {
            let Place::Argument { template, index } = place else { break };
            let Some(&id) = self.templates.get(template.as_str()) else { break };
            let Some(param) = self.owners[id].params.get(*index) else { break };
            let Some(first_use) = self.first_uses.get(&(id, param.as_str())) else { break };
            place = &first_use.place;
        }
        place
    }

    /// The grammar's own names hide the built-in ones.
    fn kind_in_pattern(&self, name: &str, owner: Option<&Owner>) -> Option<Kind> {
        if owner.is_some_and(|owner| owner.params.iter().any(|param| param == name)) {
            Some(Kind::PatternParameter)
        } else if self.is_declared(Kind::Function, name) {
            Some(Kind::Function)
        } else if self.is_declared(Kind::Class, name) || builtin_names().any(|class| class == name) {
            Some(Kind::Class)
        } else {
            (BUILTINS.iter().all(|builtin| builtin.0 != name) && !self.is_built_in(name)).then_some(Kind::Function)
        }
    }

    fn kind_of_value(&self, mention: &Mention) -> Option<Kind> {
        let name = mention.text.as_str();
        let kinds = [Kind::Variable, Kind::Constant, Kind::Type, Kind::Class];
        if let Some(kind) = kinds.into_iter().find(|&kind| self.is_declared(kind, name)) {
            return Some(kind);
        }
        let is_local = mention.owner.is_some_and(|owner| self.locals.contains(&(owner, name)));
        let capitals = name.to_ascii_uppercase();
        let is_class = self.is_declared(Kind::Class, &capitals) || builtin_names().any(|class| class == capitals);
        if is_class && (mention.starts_cell || name == capitals) {
            Some(Kind::Class)
        } else if is_local || !name.starts_with(char::is_uppercase) {
            Some(Kind::Local)
        } else {
            // Such as `POS`, or else a type that is not declared yet.
            (name != capitals).then_some(Kind::Type)
        }
    }

    fn is_built_in(&self, function: &str) -> bool {
        Builtin::named(function).is_some() && !self.is_declared(Kind::Function, function)
    }

    fn is_declared(&self, kind: Kind, name: &str) -> bool {
        self.declared.contains(&(kind, name))
    }

    /// `List` for `ListStart`.
    fn bracket_of<'n>(&self, name: &'n str) -> Option<&'n str> {
        let bracket = name.strip_suffix("Start").or(name.strip_suffix("End"))?;
        (!self.is_declared(Kind::Type, name) && self.is_declared(Kind::Type, bracket)).then_some(bracket)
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
