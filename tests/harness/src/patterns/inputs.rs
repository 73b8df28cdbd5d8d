//! Inputs for a random grammar: derived from it, and then some of them damaged.

use std::collections::BTreeSet;

use super::syntax::{Fixity, Pattern, Peg};
use crate::random::Dice;

const LONGEST: usize = 40;
const PIECES: &[&[u8]] = &[b"a", b"b", b"c", b"(", b")", b";", b"+", b" ", b"#", "é".as_bytes(), b"\xc3"];

pub fn random(peg: &Peg, count: usize, dice: &mut Dice) -> BTreeSet<Vec<u8>> {
    let mut inputs = BTreeSet::new();
    for _ in 0..count {
        let mut deriver = Deriver { peg, dice, text: String::new() };
        deriver.pattern(&Pattern::Call(0), 12);
        let mut input = deriver.text.into_bytes();
        if dice.one_in(2) {
            let at = dice.below(input.len() + 1);
            let (gone, new) = (dice.below(2), if dice.one_in(3) { &[][..] } else { dice.pick(PIECES) });
            input.splice(at..input.len().min(at + gone), new.iter().copied());
        }
        inputs.insert(input);
    }
    inputs
}

struct Deriver<'a> {
    peg: &'a Peg,
    dice: &'a mut Dice,
    text: String,
}

impl Deriver<'_> {
    fn put(&mut self, text: &str) {
        self.text += text;
        if self.peg.skips && self.dice.one_in(2) {
            self.text += self.dice.pick(&[" ", " ", " ", "  ", "#a;"]);
        }
    }

    fn one_of(&mut self, members: &str) -> String {
        self.dice.pick(&members.chars().collect::<Vec<_>>()).to_string()
    }

    fn pattern(&mut self, pattern: &Pattern, depth: usize) {
        if depth == 0 || self.text.len() > LONGEST {
            return;
        }
        match pattern {
            Pattern::Text(text) | Pattern::Folded(text) => self.put(text),
            Pattern::OneOf(members) => {
                let member = self.one_of(members);
                self.put(&member);
            }
            Pattern::Name => {
                let name = self.dice.pick(&["a", "ab", "abc", "bé"]);
                self.put(name);
            }
            Pattern::Quotation => {
                let quotation = self.dice.pick(&["()", "( a )", "(#)", "(a;b)"]);
                self.put(quotation);
            }
            Pattern::Any => self.pattern(&Pattern::OneOf("abé;"), depth),
            Pattern::Call(rule) => self.rule(*rule, depth - 1),
            Pattern::Sequence(parts) => {
                for part in parts {
                    self.pattern(part, depth);
                }
            }
            Pattern::Choice(parts, _) => {
                let chosen = self.dice.below(parts.len());
                self.pattern(&parts[chosen], depth);
            }
            Pattern::Repeat(body, least, most) => {
                for _ in 0..most.unwrap_or(usize::MAX).min(least + self.dice.below(3)) {
                    self.pattern(body, depth - 1);
                }
            }
            Pattern::List(item, separator) => {
                for index in 0..self.dice.below(4) {
                    self.put(if index == 0 { "" } else { separator });
                    self.pattern(item, depth - 1);
                }
            }
            Pattern::Cut(before, after) => {
                self.pattern(before, depth);
                self.pattern(after, depth);
            }
            Pattern::Twice(members, between) => {
                let text = self.one_of(members).repeat(self.dice.below(3));
                self.put(&text);
                self.pattern(between, depth);
                self.put(&text);
            }
            Pattern::Eof | Pattern::Ahead(..) | Pattern::Count | Pattern::IfOdd => {}
        }
    }

    fn rule(&mut self, index: usize, depth: usize) {
        let rule = &self.peg.rules[index];
        if rule.levels.is_empty() || depth == 0 || self.dice.one_in(3) || self.text.len() > LONGEST {
            return self.pattern(&rule.pattern, depth);
        }
        let (fixity, operators) = &rule.levels[self.dice.below(rule.levels.len())];
        if *fixity != Fixity::Prefix {
            self.rule(index, depth / 2);
        }
        let operator = self.dice.pick(operators);
        self.put(operator);
        if *fixity != Fixity::Postfix {
            self.rule(index, depth / 2);
        }
    }
}
