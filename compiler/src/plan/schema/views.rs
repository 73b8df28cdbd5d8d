//! Turns shapes into views and their parts. Each set of types that a part can have gets one choice.

use std::collections::HashMap;

use heck::ToUpperCamelCase;
use indexmap::IndexSet;

use super::EventTypeId;
use super::positions::{self, Position};
use super::shapes::{Gives, Kinds, MANY, Shape, part_name};
use super::survey::Survey;
use super::{Count, Part, Role, Schema, View};
use crate::resolve::Resolved;
use crate::syntax::ast::{FunctionId, PatternKind, RuleKind, TypeId, TypeKind};

struct Views<'g> {
    resolved: &'g Resolved,
    survey: &'g Survey,
    /// An INTERNAL type has no events, so the program numbers the others anew.
    type_ids: HashMap<TypeId, EventTypeId>,
    views: Vec<View>,
    by_kinds: HashMap<Kinds, usize>,
}

pub fn schema(resolved: &Resolved, survey: &Survey) -> Schema {
    let mut this = Views { resolved, survey, type_ids: HashMap::new(), views: Vec::new(), by_kinds: HashMap::new() };
    let types = resolved.grammar.types.iter_enumerated().filter(|(_, it)| it.kind != TypeKind::Internal);
    for (view, (kind, declared)) in types.clone().enumerate() {
        this.type_ids.insert(kind, EventTypeId::new(view));
        this.add(declared.name.text.clone(), Role::Node, Kinds::from([kind]));
    }
    for (view, (kind, _)) in types.enumerate() {
        this.views[view].parts = this.parts(view, &Shape::Choice(survey.contents[kind].clone()));
    }
    let entries = resolved.grammar.entry_points.iter().zip(&survey.roots);
    let roots = entries.map(|(entry, shape)| this.root(&part_name(&entry.text), shape)).collect();
    Schema { views: this.views, roots, is_certain: !survey.has_actions }
}

impl Views<'_> {
    fn ids(&self, kinds: &Kinds) -> Vec<EventTypeId> {
        kinds.iter().filter_map(|kind| self.type_ids.get(kind)).copied().collect()
    }

    fn add(&mut self, name: String, role: Role, kinds: Kinds) -> usize {
        self.views.push(View { name, role, kinds: self.ids(&kinds), parts: Vec::new() });
        self.by_kinds.insert(kinds, self.views.len() - 1);
        self.views.len() - 1
    }

    /// `wanted` in PascalCase or, if that is taken, with the prefix.
    fn free_name(&self, wanted: &str, prefix: &str) -> String {
        let name = part_name(wanted).to_upper_camel_case();
        let numbered = (2..).map(|number| format!("{prefix}{name}{number}"));
        let mut names = [name.clone(), format!("{prefix}{name}")].into_iter().chain(numbered);
        names.find(|name| self.views.iter().all(|view| view.name != *name)).expect("there is no end to the numbers")
    }

    /// A choice is named after a rule that gives just those types: a table, or else the first that is a choice.
    fn view_of(&mut self, kinds: Kinds, other_name: &str) -> usize {
        if let Some(&known) = self.by_kinds.get(&kinds) {
            return known;
        }
        let functions = &self.resolved.grammar.functions;
        let rank = |&function: &FunctionId| match &functions[function].rule {
            Some(rule) if rule.kind == RuleKind::Operators => (0, function),
            Some(rule) if matches!(rule.pattern.kind, PatternKind::Choice(_)) => (1, function),
            _ => (2, function),
        };
        let rule = self.survey.choices.iter().filter(|(_, given)| *given == kinds).map(|it| it.0).min_by_key(rank);
        let name = self.free_name(rule.map_or(other_name, |rule| &functions[rule].name.text), "Any");
        self.add(name, Role::Choice, kinds)
    }

    fn root(&mut self, entry: &str, shape: &Shape) -> Part {
        let Gives { kinds, is_sure, most } = shape.gives();
        let view = if is_sure && most == 1 && !shape.has_labels() && kinds.is_disjoint(&self.survey.skipped) {
            self.view_of(kinds, entry)
        } else {
            let view = self.add(self.free_name(entry, "Root"), Role::Root, Kinds::new());
            self.views[view].parts = self.parts(view, shape);
            view
        };
        Part { name: entry.to_owned(), count: Count::One, view, within: None, among: Vec::new(), skip: 0, take: None }
    }

    fn parts(&mut self, owner: usize, shape: &Shape) -> Vec<Part> {
        let leaves = shape.leaves();
        let names: IndexSet<_> = leaves.iter().flat_map(|leaf| leaf.choice.iter().chain([&leaf.name])).collect();
        names.into_iter().filter_map(|name| self.part(owner, shape, name)).collect()
    }

    fn part(&mut self, owner: usize, shape: &Shape, name: &str) -> Option<Part> {
        let mut own = shape.leaves();
        own.retain(|leaf| leaf.belongs_to(name));
        let is_choice = own.iter().all(|leaf| leaf.name != name);
        let (mut gives, mut within) = (shape.gives_as(name), None);
        if gives.kinds.len() == 1 && own.iter().all(|leaf| leaf.inside.is_some()) {
            within = self.ids(&gives.kinds).pop();
            gives = shape.sum(&|leaf| leaf.inside.clone().filter(|_| leaf.belongs_to(name)).unwrap_or_default());
        }
        let Position { among, skip, take } = match positions::find(shape, name, &self.survey.skipped) {
            Some(position) => position,
            None if is_choice => return None,
            // With no label to set it apart, it is every child of its types.
            None => {
                gives.most = MANY;
                Position::default()
            }
        };
        let count = match gives {
            Gives { most: 0, .. } => return None,
            Gives { most: MANY, .. } => Count::Many,
            Gives { is_sure: true, .. } => Count::One,
            Gives { is_sure: false, .. } => Count::Optional,
        };
        let is_telling = is_choice && name != "item";
        let other_name = if is_telling { name.to_owned() } else { format!("{}_{name}", self.views[owner].name) };
        let view = self.view_of(gives.kinds, &other_name);
        Some(Part { name: name.to_owned(), count, view, within, among: self.ids(&among), skip, take })
    }
}
