//! Works out the members of a class as it was written.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use indexmap::IndexMap;

use super::members::{Members, builtin_names};
use crate::base::byte_set::{ByteSet, quote};
use crate::base::graph::{self, Graph, Index};
use crate::syntax::ast::{Class, ClassItem, Name, NamedClass, Unit};
use crate::syntax::diagnostic::{Code, Report};

#[derive(Debug, Default)]
pub struct Classes {
    named: IndexMap<String, Members>,
    /// Unicode tables are slow to build, and a grammar names the same few again and again.
    tables: Mutex<HashMap<String, Option<Members>>>,
}

/// Calls `visit` on each item of a class, those inside groups too.
pub fn walk_items<'c>(class: &'c Class, visit: &mut impl FnMut(&'c ClassItem)) {
    for item in &class.items {
        visit(item);
        if let ClassItem::Group(group) = item {
            walk_items(group, visit);
        }
    }
}

pub fn has_params(class: &Class) -> bool {
    let mut found = false;
    walk_items(class, &mut |item| found |= matches!(item, ClassItem::Param(_)));
    found
}

impl Classes {
    pub fn declare(declared: &[NamedClass], report: &mut Report) -> Classes {
        let ids: HashMap<_, _> = declared.iter().enumerate().rev().map(|(id, class)| (&class.name.text, id)).collect();
        let mut uses: Graph<Index> = declared.iter().map(|_| Default::default()).collect();
        for (id, class) in declared.iter().enumerate() {
            walk_items(&class.class, &mut |item| match item {
                ClassItem::Name(name) => uses[id].extend(ids.get(&name.text).copied().map(Index::new)),
                ClassItem::Param(name) => drop(report.undefined("parameter", name, [])),
                _ => {}
            });
        }
        let named = declared.iter().map(|class| (class.name.text.clone(), Members::default())).collect();
        let mut classes = Classes { named, ..Classes::default() };
        for component in graph::components(&uses) {
            let NamedClass { name, class } = &declared[component[0].index()];
            if graph::is_cycle(&component, &uses) {
                report.add(Code::Cycle, name.span, format!("the class `{}` is defined by itself", name.text));
            } else {
                classes.named[&name.text] = classes.resolve(class, report);
            }
        }
        classes
    }

    pub fn is_name(&self, name: &str) -> bool {
        self.named.contains_key(name) || builtin_names().any(|builtin| builtin == name)
    }

    /// The members of a class that is known to be right.
    pub fn members(&self, class: &Class) -> Members {
        self.resolve(class, &mut Report::default())
    }

    pub fn resolve(&self, class: &Class, report: &mut Report) -> Members {
        check_spaces(class, report);
        let mut parts = class.items.split(|item| *item == ClassItem::Not);
        let kept = parts.next().unwrap_or_default();
        let starts_with_not = kept.len() < class.items.len() && kept.iter().all(|item| *item == ClassItem::Space);
        let kept = if starts_with_not { Some(Members::everything()) } else { self.union(kept, class, report) };
        parts.fold(kept, |kept, part| kept?.without(self.union(part, class, report)?)).unwrap_or_else(|| {
            report
                .add(Code::BadClass, class.span, "`NOT` with a parameter or `EOL` cannot be combined with more members")
                .help("split the class over two rows");
            Members::default()
        })
    }

    fn union(&self, items: &[ClassItem], class: &Class, report: &mut Report) -> Option<Members> {
        items.iter().try_fold(Members::default(), |all, item| all.union(self.item(item, class, report)))
    }

    fn item(&self, item: &ClassItem, class: &Class, report: &mut Report) -> Members {
        match item {
            ClassItem::Plain(unit) => Members::of_unit(*unit),
            ClassItem::Quoted(units) => units
                .iter()
                .try_fold(Members::default(), |all, &unit| all.union(Members::of_unit(unit)))
                .unwrap_or_default(),
            ClassItem::Range(first, last) => range(*first, *last).unwrap_or_else(|cause| {
                let [first, last] = [first, last].map(|&unit| quote(&Unit::encode(&[unit])));
                report.add(Code::BadClass, class.span, format!("the range {first}-{last} {cause}"));
                Members::default()
            }),
            ClassItem::Name(name) => self.named(name, report),
            ClassItem::Category(name) => self.table(&name.text, '{', Members::category).unwrap_or_else(|| {
                report.undefined("Unicode category", name, []).help("try a general category such as `L`, `Nd` or `P`");
                Members::default()
            }),
            ClassItem::Param(name) => {
                let mut members = Members::default();
                members.also.params.push(name.bare().to_owned());
                members
            }
            ClassItem::Group(group) => self.resolve(group, report),
            ClassItem::Space | ClassItem::Not => Members::default(),
        }
    }

    fn table(&self, name: &str, namespace: char, build: fn(&str) -> Option<Members>) -> Option<Members> {
        self.tables
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(format!("{namespace}{name}"))
            .or_insert_with(|| build(name))
            .clone()
    }

    fn named(&self, name: &Name, report: &mut Report) -> Members {
        let found = self.table(&name.text, '<', Members::builtin).or_else(|| self.named.get(&name.text).cloned());
        found.unwrap_or_else(|| {
            let known = self.named.keys().map(String::as_str).chain(builtin_names().map(|name| -> &str { name }));
            let diagnostic = report.undefined("class", name, known);
            let question = diagnostic.help.take().map(|question| question + " ").unwrap_or_default();
            diagnostic.help(format!("{question}for the letters themselves, write `'{}'`", name.text));
            Members::default()
        })
    }
}

fn range(first: Unit, last: Unit) -> Result<Members, &'static str> {
    let as_byte = |unit| match unit {
        Unit::Byte(byte) => Some(byte),
        Unit::Char(character) => character.is_ascii().then_some(character as u8),
    };
    let as_char = |unit| match unit {
        Unit::Byte(byte) => byte.is_ascii().then_some(char::from(byte)),
        Unit::Char(character) => Some(character),
    };
    match (as_byte(first).zip(as_byte(last)), as_char(first).zip(as_char(last))) {
        (Some((first, last)), _) if first <= last => Ok(Members::of_bytes(ByteSet::range(first, last))),
        (None, Some((first, last))) if first <= last => Ok(Members::between(first, last)),
        (None, None) => Err("mixes a raw byte with a character"),
        _ => Err("runs backwards"),
    }
}

fn check_spaces(class: &Class, report: &mut Report) {
    for window in class.items.windows(3) {
        if let [ClassItem::Plain(left), ClassItem::Space, ClassItem::Plain(right)] = *window {
            let with = quote(&Unit::encode(&[left, Unit::Char(' '), right]));
            let without = quote(&Unit::encode(&[left, right]));
            report
                .add(Code::BadClass, class.span, "a space between two plain characters may be a member or a separator")
                .help(format!("write `{with}` to match the space too, or `{without}` to leave it out"));
            return;
        }
    }
}
