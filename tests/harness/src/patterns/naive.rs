//! A PEG interpreter with no cleverness at all: each alternative is tried on a copy of the whole state.
//!
//! It follows the manual, not the compiler. It skips space *before* each token, and it never recovers.

use super::syntax::{Fixity, Kind, Pattern, Peg, Rule};

pub struct OutOfFuel;

enum Stop {
    Failed,
    /// After a cut.
    Final,
    OutOfFuel,
}

#[derive(Clone, Default)]
struct State {
    pos: usize,
    events: Vec<String>,
    count: usize,
    /// The text of the label `x` in the rule that is running.
    saved: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Mode {
    skips: bool,
    has_nodes: bool,
    /// The pattern is a whole alternative of a token or of a lookahead.
    is_whole: bool,
    is_ahead: bool,
}

struct Naive<'a> {
    peg: &'a Peg,
    input: &'a [u8],
    fuel: usize,
}

type Matched = Result<State, Stop>;

/// The events as `format_line` shows them, or none if the input is refused.
pub fn parse(peg: &Peg, input: &[u8], fuel: usize) -> Result<Option<Vec<String>>, OutOfFuel> {
    let mode = Mode { skips: peg.skips, has_nodes: true, is_whole: false, is_ahead: false };
    match (Naive { peg, input, fuel }).call(0, State::default(), mode) {
        Ok(state) => Ok(Some(state.events)),
        Err(Stop::OutOfFuel) => Err(OutOfFuel),
        Err(Stop::Failed | Stop::Final) => Ok(None),
    }
}

fn holds(condition: bool, state: State) -> Matched {
    if condition { Ok(state) } else { Err(Stop::Failed) }
}

/// What an attempt gave, or nothing if another may be made.
fn caught(matched: Matched) -> Result<Option<State>, Stop> {
    match matched {
        Err(Stop::Failed) => Ok(None),
        other => other.map(Some),
    }
}

impl Naive<'_> {
    fn character(&self, pos: usize) -> Option<char> {
        self.input[pos..].utf8_chunks().next()?.valid().chars().next()
    }

    fn after_space(&self, mut pos: usize, mode: Mode) -> usize {
        loop {
            let valid = self.input[pos..].utf8_chunks().next().map_or("", |chunk| chunk.valid());
            match valid.find(';') {
                _ if mode.skips && valid.starts_with(' ') => pos += 1,
                Some(end) if mode.skips && valid.starts_with('#') => pos += end + 1,
                _ => return pos,
            }
        }
    }

    fn text(&self, text: &str, folds: bool, state: State, mode: Mode) -> Matched {
        if text.is_empty() {
            return Ok(state);
        }
        let start = self.after_space(state.pos, mode);
        let (end, found) = (start + text.len(), self.input.get(start..start + text.len()).ok_or(Stop::Failed)?);
        let is_same = if folds { found.eq_ignore_ascii_case(text.as_bytes()) } else { found == text.as_bytes() };
        let may_be_keyword = mode.skips || (self.peg.skips && mode.is_whole && text.len() > 1);
        let goes_on = may_be_keyword
            && text.ends_with(char::is_alphabetic)
            && self.character(end).is_some_and(char::is_alphabetic);
        holds(is_same && !goes_on, State { pos: end, ..state })
    }

    fn one(&self, is_member: impl Fn(char) -> bool, state: State, mode: Mode) -> Matched {
        let start = self.after_space(state.pos, mode);
        let found = self.character(start).filter(|&found| is_member(found)).ok_or(Stop::Failed)?;
        Ok(State { pos: start + found.len_utf8(), ..state })
    }

    /// Whether it always matches one character, and gives no node.
    fn is_class(&self, pattern: &Pattern, depth: usize) -> bool {
        let is_class = |part: &Pattern| self.is_class(part, depth);
        let is_character = |part: &Pattern| matches!(part, Pattern::Text(text) if text.chars().count() == 1);
        match pattern {
            Pattern::OneOf(_) | Pattern::Any => true,
            Pattern::Choice(parts, None) => {
                parts.iter().any(is_class) && parts.iter().all(|part| is_class(part) || is_character(part))
            }
            Pattern::Sequence(parts) => parts.split_last().is_some_and(|(last, tests)| {
                is_class(last) && tests.iter().all(|test| matches!(test, Pattern::Ahead(..)))
            }),
            Pattern::Call(index) => {
                let rule = &self.peg.rules[*index];
                rule.kind == Kind::Rule && !rule.is_typed && depth < 6 && self.is_class(&rule.pattern, depth + 1)
            }
            _ => false,
        }
    }

    /// Matches with nothing skipped inside.
    fn token(&mut self, pattern: &Pattern, state: State, mode: Mode) -> Matched {
        let start = self.after_space(state.pos, mode);
        let tight = Mode { skips: false, is_whole: false, ..mode };
        let after = self.pattern(pattern, State { pos: start, ..state.clone() }, tight)?;
        Ok(if after.pos == start { state } else { after })
    }

    fn pattern(&mut self, pattern: &Pattern, state: State, mode: Mode) -> Matched {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::OutOfFuel)?;
        let inside = Mode { is_whole: false, ..mode };
        match pattern {
            Pattern::Text(text) => self.text(text, false, state, mode),
            Pattern::Folded(text) => self.text(text, true, state, mode),
            Pattern::OneOf(members) => self.one(|found| members.contains(found), state, mode),
            Pattern::Name => {
                let keywords = Box::new(Pattern::Choice(vec![Pattern::Text("ab"), Pattern::Text("ba")], None));
                let letter = Pattern::OneOf("abcéA");
                let parts = vec![Pattern::Ahead(keywords, false), Pattern::Repeat(Box::new(letter), 1, None)];
                self.pattern(&Pattern::Sequence(parts), state, mode)
            }
            Pattern::Quotation => {
                let other = Pattern::Sequence(vec![Pattern::Ahead(Box::new(Pattern::Text(")")), false), Pattern::Any]);
                let parts = vec![Pattern::Text("("), Pattern::Repeat(Box::new(other), 0, None), Pattern::Text(")")];
                self.token(&Pattern::Sequence(parts), state, mode)
            }
            Pattern::Any => self.one(|_| true, state, mode),
            Pattern::Eof => holds(self.after_space(state.pos, mode) == self.input.len(), state),
            Pattern::Call(rule) => self.call(*rule, state, mode),
            Pattern::Sequence(parts) => parts.iter().try_fold(state, |state, part| self.pattern(part, state, inside)),
            Pattern::Choice(parts, _) => {
                for part in parts {
                    if let Some(state) = caught(self.pattern(part, state.clone(), mode))? {
                        return Ok(state);
                    }
                }
                Err(Stop::Failed)
            }
            Pattern::Repeat(body, _, None | Some(2..)) if mode.skips && self.is_class(body, 0) => {
                self.token(pattern, state, mode)
            }
            Pattern::Repeat(body, least, most) => self.repeat(body, *least, *most, state, inside),
            Pattern::List(item, separator) => {
                let more = Box::new(Pattern::Sequence(vec![Pattern::Text(separator), *item.clone()]));
                let list = Pattern::Sequence(vec![*item.clone(), Pattern::Repeat(more, 0, None)]);
                self.repeat(&list, 0, Some(1), state, inside)
            }
            Pattern::Ahead(body, wanted) => {
                let ahead = Mode { has_nodes: false, is_whole: true, is_ahead: true, ..mode };
                holds(caught(self.pattern(body, state.clone(), ahead))?.is_some() == *wanted, state)
            }
            Pattern::Cut(before, after) => {
                let state = self.pattern(before, state, inside)?;
                caught(self.pattern(after, state, inside))?.ok_or(if mode.is_ahead {
                    Stop::Failed
                } else {
                    Stop::Final
                })
            }
            Pattern::Twice(members, between) => {
                let start = self.after_space(state.pos, mode);
                let run = Pattern::Repeat(Box::new(Pattern::OneOf(members)), 0, None);
                let mut state = self.pattern(&run, State { pos: start, ..state }, inside)?;
                state.saved = self.input[start..state.pos].to_vec();
                let state = self.pattern(between, state, inside)?;
                let again = self.after_space(state.pos, mode);
                let end = again + state.saved.len();
                let is_same = self.input[again..].starts_with(&state.saved);
                let is_in_word = || {
                    String::from_utf8_lossy(&state.saved).ends_with(char::is_alphabetic)
                        && self.character(end).is_some_and(char::is_alphabetic)
                };
                holds(is_same && !(mode.skips && is_in_word()), State { pos: end, ..state })
            }
            Pattern::Count => Ok(State { count: state.count + 1, ..state }),
            Pattern::IfOdd => holds(state.count % 2 == 1, state),
        }
    }

    fn repeat(&mut self, body: &Pattern, least: usize, most: Option<usize>, mut state: State, mode: Mode) -> Matched {
        for _ in 0..least {
            state = self.pattern(body, state, mode)?;
        }
        for _ in least..most.unwrap_or(usize::MAX) {
            let before = self.after_space(state.pos, mode);
            let Some(after) = caught(self.pattern(body, state.clone(), mode))? else { break };
            state = after;
            if self.after_space(state.pos, mode) == before {
                break;
            }
        }
        Ok(state)
    }

    fn call(&mut self, index: usize, mut state: State, mode: Mode) -> Matched {
        let rule = &self.peg.rules[index];
        let inside = match rule.kind {
            Kind::Rule | Kind::Operators => Mode { is_whole: mode.is_whole && !mode.skips, ..mode },
            Kind::Tight => Mode { skips: false, ..mode },
            Kind::Token => Mode { skips: false, has_nodes: false, is_whole: mode.is_whole || mode.skips, ..mode },
        };
        let has_node = rule.is_typed && mode.has_nodes;
        if has_node || inside.skips != mode.skips {
            state.pos = self.after_space(state.pos, mode);
        }
        let (start, first_event, saved) = (state.pos, state.events.len(), std::mem::take(&mut state.saved));
        let mut state = match rule.kind {
            Kind::Operators => self.operators(rule, 0, state, inside)?,
            _ => self.pattern(&rule.pattern, state, inside)?,
        };
        state.saved = saved;
        if has_node && rule.kind == Kind::Token {
            self.content(&format!("T{index}"), start, &mut state);
        } else if has_node {
            wrap(&format!("T{index}"), start, first_event, &mut state);
        }
        Ok(state)
    }

    fn content(&self, name: &str, start: usize, state: &mut State) {
        let text = String::from_utf8_lossy(&self.input[start..state.pos]);
        state.events.push(format!("{name} {text:?} @ {start}..{}", state.pos));
    }

    /// Takes the operators of the level `loosest` and tighter ones.
    fn operators(&mut self, rule: &Rule, loosest: usize, state: State, mode: Mode) -> Matched {
        let (start, first_event) = (self.after_space(state.pos, mode), state.events.len());
        let (prefixes, others): (Vec<_>, Vec<_>) =
            (0..rule.levels.len()).partition(|&it| rule.levels[it].0 == Fixity::Prefix);
        let others: Vec<_> = others.into_iter().rev().filter(|&level| level >= loosest).collect();
        let mut state = match self.operation(rule, &prefixes, (start, first_event), &state, mode)? {
            Some(state) => state,
            None => self.pattern(&rule.pattern, state, mode)?,
        };
        while let Some(longer) = self.operation(rule, &others, (start, first_event), &state, mode)? {
            state = longer;
        }
        Ok(state)
    }

    /// Whether the operator from `at` on can also stand between two operands, and the second starts after it.
    fn is_infix_here(&mut self, rule: &Rule, at: usize, after: &State, mode: Mode) -> Result<bool, Stop> {
        let of = |fixities: &'static [Fixity]| {
            rule.levels.iter().filter(|level| fixities.contains(&level.0)).flat_map(|level| &level.1)
        };
        if !of(&[Fixity::Left, Fixity::Right]).any(|infix| *infix.as_bytes() == self.input[at..after.pos]) {
            return Ok(false);
        }
        let starts = of(&[Fixity::Prefix]).map(|prefix| Pattern::Text(prefix)).chain([rule.pattern.clone()]);
        let ahead = Pattern::Ahead(Box::new(Pattern::Choice(starts.collect(), None)), true);
        Ok(caught(self.pattern(&ahead, after.clone(), mode))?.is_some())
    }

    /// The first of these levels that matches here, with its node from `start` on.
    fn operation(
        &mut self,
        rule: &Rule,
        levels: &[usize],
        start: (usize, usize),
        state: &State,
        mode: Mode,
    ) -> Result<Option<State>, Stop> {
        let at = self.after_space(state.pos, mode);
        for &level in levels {
            let (fixity, operators) = &rule.levels[level];
            let rivals = rule.levels.iter().filter(|other| (other.0 == Fixity::Prefix) == (*fixity == Fixity::Prefix));
            let here = rivals.flat_map(|other| &other.1).filter(|rival| self.input[at..].starts_with(rival.as_bytes()));
            let longest = here.map(|rival| rival.len()).max().unwrap_or(0);
            let mut candidates = operators.iter().filter(|operator| operator.len() >= longest);
            let Some(mut after) = candidates.find_map(|operator| self.text(operator, false, state.clone(), mode).ok())
            else {
                continue;
            };
            if *fixity == Fixity::Postfix && self.is_infix_here(rule, at, &after, mode)? {
                continue;
            }
            if mode.has_nodes {
                self.content("Operator", at, &mut after);
            }
            let matched = match fixity {
                Fixity::Postfix => Ok(after),
                _ => self.operators(rule, level + usize::from(*fixity == Fixity::Left), after, mode),
            };
            if let Some(mut after) = caught(matched)? {
                if mode.has_nodes {
                    wrap("Op", start.0, start.1, &mut after);
                }
                return Ok(Some(after));
            }
        }
        Ok(None)
    }
}

fn wrap(name: &str, start: usize, first_event: usize, state: &mut State) {
    state.events.insert(first_event, format!("{name}Start @ {start}..{start}"));
    state.events.push(format!("{name}End @ {0}..{0}", state.pos));
}
