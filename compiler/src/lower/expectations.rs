//! Words for what a state would have matched, as in "expected `)` or a digit".

use super::lowerer::Lowerer;
use crate::base::byte_set::ByteSet;
use crate::ir::build::Build;
use crate::ir::calc::eq;
use crate::ir::{Expr, Op};
use crate::resolve::Kind;
use crate::resolve::wording::{END_OF_INPUT, describe_class, literal, merged};
use crate::syntax::ast::{ActionKind, Name, Row, Test, Transition};

/// What a state records when it gives up.
#[derive(Default)]
pub struct Expectation {
    words: Vec<String>,
    /// The parameters that its rows match. Which words those stand for is only known at run time.
    params: Vec<String>,
}

/// Whether the row is there to refuse what it matches.
pub fn is_mistake(row: &Row) -> bool {
    row.transition == Some(Transition::Fail)
        || row.actions.iter().any(|action| matches!(action.kind, ActionKind::Error(_) | ActionKind::Explain { .. }))
}

impl Lowerer<'_, '_> {
    /// Only a grammar that can `fail` keeps track of this.
    pub fn expectation(&self, rows: &[Row]) -> Expectation {
        let mut expectation = Expectation::default();
        for row in rows.iter().filter(|row| self.cx.can_fail && !is_mistake(row)) {
            match &row.test {
                Test::Text { bytes, .. } => expectation.words.push(literal(bytes)),
                Test::TextParam { name, .. } => expectation.params.push(name.bare().to_owned()),
                Test::Eof => expectation.words.push(END_OF_INPUT.to_owned()),
                Test::Class(class) => {
                    let members = self.members(class);
                    // White space that is merely skipped is never what is missing.
                    let is_blank = members.bytes.is_within(ByteSet::of(*b" \t\r\n")) && !members.has_chars();
                    if !(is_blank && self.only_skips(row)) {
                        expectation.words.extend(describe_class(&members, class, row.description.as_deref()));
                        expectation.params.extend(members.also.params);
                    }
                }
                _ => {}
            }
        }
        Expectation { words: merged([expectation.words]), params: merged([expectation.params]) }
    }

    pub fn record(&mut self, expectation: &Expectation) {
        if !expectation.words.is_empty() {
            self.expect(expectation.words.clone());
        }
        for param in &expectation.params {
            let param = self.class_param(param);
            for (value, bytes) in self.values_of(param) {
                let is_held = eq(self.place(param), value);
                self.when(is_held, |this| this.expect(vec![literal(&bytes)]));
            }
        }
    }

    /// Records these words, in a block of its own.
    pub fn expect(&mut self, words: Vec<String>) {
        let expectation = self.cx.expectation(words);
        self.start_block();
        self.push(Op::Expect { expectation });
        self.start_block();
    }

    /// The values that a parameter can have, each with the bytes that it then matches.
    fn values_of(&mut self, param: &Name) -> Vec<(Expr, Vec<u8>)> {
        let facts = self.param_facts(param);
        let mut texts = facts.literals.clone();
        if facts.is_computed {
            texts.extend((b' '..=b'~').map(|byte| vec![byte]));
        }
        let mut values = Vec::new();
        for bytes in texts.into_iter().filter(|bytes| !bytes.is_empty()) {
            let value =
                if facts.kind == Kind::Bytes { self.cx.literal(bytes.clone()) } else { i64::from(bytes[0]).into() };
            values.push((value, bytes));
        }
        values
    }
}
