//! A class that loses some of its members to a wider one above it.

use super::Linter;
use super::witness::{Goal, Suspicion};
use crate::ast::Test;
use crate::byte_set::ByteSet;
use crate::diagnostic::Code;

impl Linter<'_> {
    pub(super) fn overlaps(&mut self) {
        for (id, function) in self.checked.grammar.functions.iter().enumerate() {
            let map = &self.map.functions[id];
            let taken: std::collections::HashMap<_, _> =
                map.rows.iter().map(|row| ((row.state, row.span), row.taken)).collect();
            for (index, state) in function.states.iter().enumerate() {
                let head = map.states[index].head;
                let classes =
                    state.rows.iter().filter(|row| self.lookahead.reaches(id, taken[&(Some(index), row.span)]));
                let classes = classes.filter_map(|row| match &row.test {
                    Test::Class(class) => Some((row.span, self.checked.symbols.classes.members(class))),
                    _ => None,
                });
                let classes: Vec<_> = classes.collect();
                for (position, (span, members)) in classes.iter().enumerate() {
                    let (mut left, size) = (members.bytes & self.lookahead.on_entry(id, head), members.count());
                    let loss = classes[..position].iter().find_map(|(wider, above)| {
                        let lost = left & above.bytes;
                        left = left - lost;
                        (!lost.is_empty() && above.count() > size).then_some((*wider, lost))
                    });
                    loss.into_iter().for_each(|(wider, lost)| self.report_overlap((id, head), *span, wider, lost));
                }
            }
        }
    }

    fn report_overlap(
        &mut self,
        head: (usize, usize),
        span: crate::source::Span,
        wider: crate::source::Span,
        lost: ByteSet,
    ) {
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
