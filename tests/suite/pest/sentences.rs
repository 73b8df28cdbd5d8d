//! Inputs for a pest grammar: sentences that follow its rules, and damaged copies.

use descent_harness::random::Dice;
use pest_meta::ast::RuleType;
use pest_meta::optimizer::{OptimizedExpr, OptimizedRule};

/// After so many rules, a sentence takes no more options.
const LONG: usize = 40;
/// And after so many it is cut off.
const TOO_LONG: usize = 200;

struct Sentence<'a> {
    rules: &'a [OptimizedRule],
    dice: &'a mut Dice,
    text: String,
    stack: Vec<String>,
    calls: usize,
}

/// It heeds neither lookaheads nor the order of alternatives, so it need not be valid.
pub fn sentence(rules: &[OptimizedRule], entry: &str, dice: &mut Dice) -> String {
    let mut sentence = Sentence { rules, dice, text: String::new(), stack: Vec::new(), calls: 0 };
    sentence.call(entry, true);
    sentence.text
}

/// A copy with one character taken out, put in or replaced, or with its end cut off.
pub fn damaged(text: &str, dice: &mut Dice) -> String {
    let mut characters: Vec<_> = text.chars().collect();
    let at = dice.below(characters.len() + 1);
    let new = if text.is_empty() || dice.one_in(2) {
        dice.pick(&[' ', ' ', '\n', 'a', 'é'])
    } else {
        dice.pick(&characters)
    };
    match dice.below(6) {
        0 => characters.truncate(at),
        1 | 2 if at < characters.len() => drop(characters.remove(at)),
        3 if at < characters.len() => characters[at] = new,
        _ => characters.insert(at, new),
    }
    characters.into_iter().collect()
}

impl Sentence<'_> {
    fn call(&mut self, name: &str, is_spaced: bool) {
        let Some(rule) = self.rules.iter().find(|rule| rule.name == name) else { return self.builtin(name) };
        self.calls += 1;
        let is_spaced = match rule.ty {
            RuleType::Atomic | RuleType::CompoundAtomic => false,
            RuleType::NonAtomic => true,
            RuleType::Normal | RuleType::Silent => is_spaced && name != "WHITESPACE" && name != "COMMENT",
        };
        if self.calls < TOO_LONG {
            self.expr(&rule.expr, is_spaced);
        }
    }

    fn builtin(&mut self, name: &str) {
        match name {
            "SOI" | "EOI" => {}
            "DROP" => drop(self.stack.pop()),
            "POP" => self.text.extend(self.stack.pop()),
            "PEEK" => self.text.extend(self.stack.last().cloned()),
            "PEEK_ALL" => self.text.extend(self.stack.iter().rev().cloned()),
            "POP_ALL" => self.text.extend(self.stack.drain(..).rev()),
            "NEWLINE" => self.text += self.dice.pick(&["\n", "\r\n", "\r"]),
            _ if name.ends_with("DIGIT") => self.text.push(self.dice.pick(&['1', '1', '0', '7', '9'])),
            _ => match pest::unicode::by_name(name) {
                Some(is_member) => self.text.extend("é漢한ひب😀a".chars().find(|&it| is_member(it))),
                None => self.text.push(self.dice.pick(&['a', 'b', 'c', 'B'])),
            },
        }
    }

    fn gap(&mut self, is_spaced: bool) {
        for (name, chances) in [("WHITESPACE", 2), ("COMMENT", 12)] {
            if is_spaced && self.dice.one_in(chances) && self.rules.iter().any(|rule| rule.name == name) {
                self.call(name, false);
            }
        }
    }

    fn goes_on(&mut self) -> bool {
        self.calls < LONG && self.text.len() < 4 * LONG && self.dice.one_in(2)
    }

    fn expr(&mut self, expr: &OptimizedExpr, is_spaced: bool) {
        use OptimizedExpr::*;
        match expr {
            Str(text) => self.text += text,
            Insens(text) => self.text += &if self.dice.one_in(2) { text.to_uppercase() } else { text.clone() },
            Range(first, last) => self.text += self.dice.pick(&[first, last]),
            Ident(name) => self.call(name, is_spaced),
            PeekSlice(..) => self.text.extend(self.stack.iter().skip(self.dice.below(2)).cloned()),
            PosPred(_) | NegPred(_) => {}
            Skip(_) => self.text += self.dice.pick(&["", "c", "é c"]),
            Seq(first, second) => {
                self.expr(first, is_spaced);
                self.gap(is_spaced);
                self.expr(second, is_spaced);
            }
            Choice(..) => {
                let mut alternatives = vec![expr];
                while let Some(Choice(first, rest)) = alternatives.pop_if(|last| matches!(last, Choice(..))) {
                    alternatives.extend([&**first, &**rest]);
                }
                let chosen = self.dice.pick(&alternatives);
                self.expr(chosen, is_spaced);
            }
            Opt(body) if self.goes_on() => self.expr(body, is_spaced),
            Opt(_) => {}
            Rep(body) => {
                while self.goes_on() {
                    self.expr(body, is_spaced);
                    self.gap(is_spaced);
                }
            }
            Push(body) => {
                let start = self.text.len();
                self.expr(body, is_spaced);
                self.stack.push(self.text[start..].to_owned());
            }
            RestoreOnErr(body) => self.expr(body, is_spaced),
        }
    }
}
