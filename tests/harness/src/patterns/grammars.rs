//! Makes random grammars of rules. The alphabet is small and parts are used again, so that alternatives often overlap.

use super::syntax::{Fixity, Kind, Pattern, Peg, Rule};
use crate::random::Dice;

const TEXTS: &[&str] = &["a", "b", "c", "a", "b", "ab", "abc", "ba", "(", ")", ";", ";", "+", "++", "a+", "é", ""];
const CLASSES: &[&str] = &["ab", "bc", "abc", "(;", "aé", "+)"];
const OPERATORS: &[&str] = &["+", "++", ";", "ab", ")", "c"];
/// An operator gives way to a longer text that can follow it. With that in its own table, it always does.
const LONGER: [(&str, &str); 2] = [("+", "++"), ("ab", "abc")];

struct Maker<'d> {
    dice: &'d mut Dice,
    rules: usize,
    rule: usize,
    /// Whether this grammar may use cuts, variables, saved text and recovery. Most do without, as each hinders commits.
    is_exotic: bool,
    made: Vec<Pattern>,
}

pub fn random(dice: &mut Dice) -> Peg {
    let (skips, rules, is_exotic) = (dice.one_in(2), 2 + dice.below(5), dice.one_in(3));
    let mut maker = Maker { dice, rules, rule: 0, is_exotic, made: Vec::new() };
    let rules = (0..rules).map(|index| maker.rule(index)).collect();
    Peg { skips, has_typed_comments: dice.one_in(2), rules }
}

impl Maker<'_> {
    fn rule(&mut self, index: usize) -> Rule {
        self.rule = index;
        let kinds =
            [Kind::Rule, Kind::Rule, Kind::Rule, Kind::Rule, Kind::Token, Kind::Token, Kind::Tight, Kind::Operators];
        let kind = if index == 0 { Kind::Rule } else { self.dice.pick(&kinds) };
        let mut pattern = self.pattern(3, true);
        if index == 0 && !self.dice.one_in(4) {
            pattern = Pattern::Sequence(vec![pattern, Pattern::Eof]);
        }
        let mut levels = Vec::new();
        if kind == Kind::Operators {
            let start = Pattern::OneOf(self.dice.pick(CLASSES));
            pattern = if self.dice.one_in(2) { start } else { Pattern::Sequence(vec![start, self.pattern(2, false)]) };
            for _ in 0..1 + self.dice.below(4) {
                let fixity =
                    self.dice.pick(&[Fixity::Left, Fixity::Left, Fixity::Right, Fixity::Prefix, Fixity::Postfix]);
                let operators: Vec<_> = (0..1 + self.dice.below(2)).map(|_| self.dice.pick(OPERATORS)).collect();
                let longer = LONGER.iter().filter(|(short, _)| operators.contains(short)).map(|&(_, long)| long);
                let longer: Vec<_> = longer.collect();
                levels.push((fixity, operators));
                levels.extend((!longer.is_empty()).then_some((fixity, longer)));
            }
        }
        Rule { kind, is_typed: kind != Kind::Operators && !self.dice.one_in(3), pattern, levels }
    }

    /// Where it `is_first` in its rule, it only calls later rules, which mostly keeps left recursion away.
    fn pattern(&mut self, depth: usize, is_first: bool) -> Pattern {
        if !self.made.is_empty() && self.dice.one_in(6) {
            return self.made[self.dice.below(self.made.len())].clone();
        }
        let pattern =
            if depth == 0 || self.dice.one_in(6) { self.leaf(is_first) } else { self.compound(depth - 1, is_first) };
        self.made.extend((depth < 2).then(|| pattern.clone()));
        pattern
    }

    fn leaf(&mut self, is_first: bool) -> Pattern {
        let callable = if is_first { self.rule + 1 } else { 0 }..self.rules;
        match self.dice.below(20) {
            0..7 if !callable.is_empty() => Pattern::Call(callable.start + self.dice.below(callable.len())),
            7..10 => Pattern::OneOf(self.dice.pick(CLASSES)),
            10 => [Pattern::Any, Pattern::Any, Pattern::Eof, Pattern::Folded("Ab")][self.dice.below(4)].clone(),
            13 => Pattern::Name,
            14 if self.dice.one_in(3) => Pattern::Quotation,
            11 if self.is_exotic => Pattern::Count,
            12 if self.is_exotic => Pattern::IfOdd,
            _ => Pattern::Text(self.dice.pick(TEXTS)),
        }
    }

    fn compound(&mut self, depth: usize, is_first: bool) -> Pattern {
        let first = self.pattern(depth, is_first);
        let boxed = Box::new(first.clone());
        match self.dice.below(26) {
            0..4 => {
                let others: Vec<_> = (0..1 + self.dice.below(2)).map(|_| self.pattern(depth, is_first)).collect();
                let until = (self.is_exotic && self.dice.one_in(3)).then(|| self.dice.pick(&[";", "ab"]));
                Pattern::Choice([vec![first], others].concat(), until)
            }
            4..7 => {
                let longer = Pattern::Sequence(vec![first.clone(), self.pattern(depth, false)]);
                let shorter =
                    if self.dice.one_in(2) { first } else { Pattern::Sequence(vec![first, self.leaf(false)]) };
                Pattern::Choice(vec![longer, shorter], None)
            }
            7..10 => Pattern::Repeat(boxed, 0, Some(1)),
            10..13 => Pattern::Repeat(boxed, self.dice.below(2), None),
            13 => {
                let least = self.dice.below(3);
                Pattern::Repeat(boxed, least, (!self.dice.one_in(3)).then(|| least + self.dice.below(3)))
            }
            14 => Pattern::List(boxed, self.dice.pick(&[";", "+"])),
            15 => {
                let round = Pattern::Sequence(vec![first, self.pattern(depth, false)]);
                Pattern::Sequence(vec![Pattern::Repeat(Box::new(round), 0, None), Pattern::Repeat(boxed, 0, Some(1))])
            }
            16 | 17 => {
                Pattern::Sequence(vec![Pattern::Ahead(boxed, self.dice.one_in(3)), self.pattern(depth, is_first)])
            }
            18 if self.is_exotic => Pattern::Cut(boxed, Box::new(self.pattern(depth, false))),
            19 if self.is_exotic => Pattern::Twice(self.dice.pick(CLASSES), boxed),
            _ => {
                let others: Vec<_> = (0..1 + self.dice.below(2)).map(|_| self.pattern(depth, false)).collect();
                Pattern::Sequence([vec![first], others].concat())
            }
        }
    }
}
