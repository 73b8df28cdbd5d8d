//! A class that loses some of its members to a wider one above it.

use std::collections::HashMap;

use super::Linter;
use super::witness::{Goal, Suspicion};
use crate::base::byte_set::ByteSet;
use crate::ir::{BlockId, FunctionId};
use crate::lower::Site;
use crate::syntax::ast::{State, Test};
use crate::syntax::diagnostic::Code;
use crate::syntax::source::Span;

impl Linter<'_> {
    pub(super) fn overlaps(&mut self) {
        for (id, function) in self.functions() {
            let map = &self.map.functions[id];
            let taken: HashMap<_, _> = map.rows.iter().map(|row| ((row.state, row.span), row.taken)).collect();
            for (index, state) in function.states.iter().enumerate() {
                self.overlaps_in(state, id, map.states[index].head, |row| taken[&(Some(index), row)]);
            }
        }
    }

    /// `taken` gives the block of the row with a span.
    fn overlaps_in(&mut self, state: &State, id: FunctionId, head: BlockId, taken: impl Fn(Span) -> BlockId) {
        // Each class so far, with its size. A row that is never taken has a warning of its own.
        let mut above: Vec<(Span, ByteSet, usize)> = Vec::new();
        for row in &state.rows {
            let Test::Class(class) = &row.test else { continue };
            if !self.lookahead.reaches(id, taken(row.span)) {
                continue;
            }
            let members = self.resolved.classes.members(class);
            let mut left = members.bytes & self.lookahead.on_entry(id, head);
            for &(wider, bytes, size) in &above {
                if left.meets(bytes) && size > members.count() {
                    self.report_overlap((id, head), row.span, wider, left & bytes);
                    break;
                }
                left = left - bytes;
            }
            above.push((row.span, members.bytes, members.count()));
        }
    }

    fn report_overlap(&mut self, head: Site, span: Span, wider: Span, lost: ByteSet) {
        self.suspect(Suspicion {
            code: Code::OverlappingClass,
            span,
            goal: Goal::ReachBefore(head, lost),
            confirmed: format!("this row never gets {lost:?}, which a wider class above it takes"),
            unconfirmed: Some(format!("this row may lose {lost:?} to a wider class above it")),
            related: Some((wider, "this row comes first".to_owned())),
            help: "move this row up, or take those members out of it".to_owned(),
        });
    }
}
