//! Brackets whose halves are emitted by name and do not pair up.
//!
//! For one type at a time, it follows how many more Starts than Ends there can have been, as a set of small numbers.
//! A parse that can end with another number than 0, or get below 0, is suspect.

use std::collections::{BTreeMap, HashMap};

use super::Linter;
use super::flow::Values;
use super::witness::{Goal, Suspicion};
use crate::ir::{EventTypeId, Role};
use crate::syntax::diagnostic::Code;

/// Bit 3 stands for as many Ends as Starts; the outermost bits for a difference of three or more.
const EVEN: Values = 1 << 3;

fn shift(counts: Values, by: i32) -> Values {
    let moved = |bit: i32| if bit == 0 || bit == 6 { bit } else { (bit + by).clamp(0, 6) };
    (0..7).filter(|bit| counts >> bit & 1 == 1).fold(0, |all, bit| all | 1 << moved(bit))
}

fn add(before: Values, callee: Values) -> Values {
    (0..7).filter(|bit| callee >> bit & 1 == 1).fold(0, |all, bit| all | shift(before, bit - 3))
}

impl Linter<'_> {
    pub(super) fn unbalanced_brackets(&mut self) {
        let mut by_type = BTreeMap::<EventTypeId, Vec<_>>::new();
        for (id, map) in self.map.functions.iter_enumerated() {
            for &(block, event) in map.halves.iter().filter(|(block, _)| self.lookahead.reaches(id, *block)) {
                let event = &self.program.events[event];
                let change = if event.role == Role::Start { 1 } else { -1 };
                by_type.entry(event.type_id).or_default().push(((id, block), change));
            }
        }
        for (type_id, halves) in by_type {
            let spans = halves.iter().map(|&(site, _)| self.map.span(site));
            if spans.clone().any(|span| self.report.allows(Code::UnbalancedBracket, span)) {
                continue;
            }
            let changes: HashMap<_, _> = halves.iter().copied().collect();
            let step = |id, block, counts| changes.get(&(id, block)).map_or(counts, |&by| shift(counts, by));
            let (at, on_return) = self.flow(EVEN, step, add);
            let ends_uneven = self.program.entries.iter().any(|entry| on_return[entry.function] & !EVEN != 0);
            let may_close_first = at.iter().flatten().any(|counts| counts & (EVEN - 1) != 0);
            if let Some(span) = spans.min().filter(|_| ends_uneven || may_close_first) {
                let name = &self.program.types[type_id].name;
                self.suspect(Suspicion {
                    code: Code::UnbalancedBracket,
                    span,
                    goal: Goal::Unbalance(type_id),
                    confirmed: format!("`{name}Start` and `{name}End` do not always pair up"),
                    unconfirmed: ends_uneven.then(|| format!("`{name}Start` and `{name}End` may not always pair up")),
                    related: None,
                    help: format!("a function of the type `{name}` emits both halves on every way out"),
                });
            }
        }
    }
}
