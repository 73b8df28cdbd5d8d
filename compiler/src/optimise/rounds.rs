//! What one round of a loop does, for the passes that make scans.
//!
//! A *round* is a way from a switch back to it that consumes one byte or one character, and does nothing that would
//! keep many rounds from being done at once. It may count, and it may *note*: assign a constant or the position, which
//! only the last such round needs to do.
//!
//! Guards at the top of a state stand between the end of a round and the switch. If the round changes nothing that they
//! read, they will decide as they did, so the round ends at the first of them.
//!
//! A stream can wait in the middle of a scan, and its program may then read or set a PUBLIC variable. So no round
//! counts in one, and no guard that reads one is taken to decide as it did.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use crate::base::byte_set::ByteSet;
use crate::base::graph::Graph;
use crate::ir::{BlockId, CharSet, CharSetId, Exit, Expr, Function, IndexVec, Op, Place, RegisterId};
use crate::resolve::starting_with;

const MAX_BLOCKS_IN_ROUND: usize = 64;

/// What a round does besides consuming.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Round {
    /// Values of the byte that end the loop.
    pub stops: Vec<Expr>,
    pub counters: Vec<(Place, i64)>,
    pub notes: Vec<(Place, Expr)>,
}

/// A switch that waits for input, and the guards above it.
pub struct Loop {
    pub head: BlockId,
    pub arms: Vec<(ByteSet, BlockId)>,
    pub end: BlockId,
    guards: Vec<BlockId>,
    /// The PUBLIC variables.
    public: Vec<RegisterId>,
}

impl Round {
    pub fn is_plain(&self) -> bool {
        *self == Round::default()
    }

    fn changes(&self, expr: &Expr) -> bool {
        let mut places = self.counters.iter().map(|counter| counter.0).chain(self.notes.iter().map(|note| note.0));
        places.any(|place| expr.any(|part| part.place() == Some(place)))
    }

    /// Says whether a round can do this, once it has consumed or before.
    fn add(&mut self, place: Place, value: &Expr, consumed: bool) -> bool {
        if self.notes.iter().any(|note| note.0 == place) {
            return false;
        }
        match value.step_from(place) {
            Some(step) if matches!(place, Place::Local(_) | Place::Register(_)) => self.counters.push((place, step)),
            _ if self.changes(&place.into()) => return false,
            _ if value.constant().is_some() || (*value == Expr::Pos && consumed) => {
                self.notes.push((place, value.clone()));
            }
            _ => return false,
        }
        true
    }
}

/// The condition of a block that only tests something which consuming leaves as it is.
pub fn steady_guard(function: &Function, block: BlockId) -> Option<&Expr> {
    let block = &function.blocks[block];
    let Exit::Branch { condition, .. } = &block.exit else { return None };
    let is_steady = |part: &Expr| {
        matches!(part, Expr::Const(_) | Expr::Get(_) | Expr::Unary(..) | Expr::Binary(..) | Expr::Cell(_))
    };
    (block.ops.is_empty() && !condition.any(|part| !is_steady(part))).then_some(condition)
}

impl Loop {
    pub fn at(
        function: &Function,
        predecessors: &Graph<BlockId>,
        head: BlockId,
        public: &[RegisterId],
    ) -> Option<Loop> {
        let block = &function.blocks[head];
        let (Exit::Switch { arms, end: Some(end) }, []) = (&block.exit, &block.ops[..]) else { return None };
        let (mut guards, mut top) = (Vec::new(), head);
        while let [above] = predecessors[top][..]
            && top != BlockId::FIRST
            && steady_guard(function, above).is_some_and(|guard| !guard.reads_any_of(public))
            && guards.len() < MAX_BLOCKS_IN_ROUND
        {
            guards.push(above);
            top = above;
        }
        Some(Loop { head, arms: arms.clone(), end: *end, guards, public: public.to_vec() })
    }

    /// The round that starts at a block and consumes one byte, if there is one.
    pub fn round(&self, function: &Function, block: BlockId) -> Option<Round> {
        self.round_by(function, block, &Expr::Const(1))
    }

    fn round_by(&self, function: &Function, mut block: BlockId, width: &Expr) -> Option<Round> {
        let (mut round, mut consumed) = (Round::default(), false);
        for _ in 0..MAX_BLOCKS_IN_ROUND {
            if block == self.head || self.guards.last() == Some(&block) {
                let guards = self.guards.iter().filter_map(|&guard| steady_guard(function, guard));
                let is_steady = !round.stops.iter().chain(guards).any(|test| round.changes(test));
                let is_watched =
                    round.counters.iter().any(|&(counter, _)| Expr::Get(counter).reads_any_of(&self.public));
                return (consumed && is_steady && !is_watched).then_some(round);
            }
            for op in &function.blocks[block].ops {
                if matches!(op, Op::Advance { by } if by == width) && !consumed {
                    consumed = true;
                } else if !matches!(op, Op::Assign { place, value } if round.add(*place, value, consumed)) {
                    return None;
                }
            }
            let exit = &function.blocks[block].exit;
            block = if let Exit::Branch { condition, no, .. } = exit
                && !consumed
                && round.counters.is_empty()
                && round.notes.is_empty()
            {
                round.stops.push(condition.peeked()?.clone());
                *no
            } else {
                exit.jump_target()?
            };
        }
        None
    }

    /// The bytes whose round is this one.
    pub fn bytes_with(&self, function: &Function, wanted: &Round) -> ByteSet {
        let arms = self.arms.iter().filter(|&&(_, to)| self.round(function, to).as_ref() == Some(wanted));
        arms.fold(ByteSet::EMPTY, |all, &(bytes, _)| all | bytes)
    }

    /// The rounds that consume a whole character outside ASCII, each with its characters.
    pub fn char_rounds(&self, function: &Function, sets: &IndexVec<CharSetId, CharSet>) -> Vec<(Round, ClassUnicode)> {
        let mut rounds: Vec<(Round, ClassUnicode)> = Vec::new();
        for &(leads, first_test) in self.arms.iter().filter(|(bytes, _)| bytes.meets(ByteSet::NON_ASCII)) {
            // The tests are a chain, each of which takes some of the characters that are left.
            let (mut left, mut block) = (None, first_test);
            for _ in 0..MAX_BLOCKS_IN_ROUND {
                let Some((mut taken, way, no)) = char_test(function, sets, block) else { break };
                let left = left.get_or_insert_with(|| starting_with(leads));
                taken.intersect(left);
                left.difference(&taken);
                let round = way.and_then(|(yes, width)| self.round_by(function, yes, &width));
                if let Some(round) = round.filter(|_| !taken.ranges().is_empty()) {
                    match rounds.iter_mut().find(|(known, _)| *known == round) {
                        Some((_, chars)) => chars.union(&taken),
                        None => rounds.push((round, taken)),
                    }
                }
                block = no;
            }
        }
        rounds
    }
}

/// The way on after a whole character has matched, and its width.
type Matched = Option<(BlockId, Expr)>;

/// For a block that only tests the next character: those that may pass, the way on for them, and that for the others.
fn char_test(
    function: &Function,
    sets: &IndexVec<CharSetId, CharSet>,
    block: BlockId,
) -> Option<(ClassUnicode, Matched, BlockId)> {
    let block = &function.blocks[block];
    if !block.ops.is_empty() {
        return None;
    }
    if let Exit::Char { set, behind: false, width, yes, no } = block.exit {
        let range =
            |&(first, last): &(u32, u32)| Some(ClassUnicodeRange::new(first.try_into().ok()?, last.try_into().ok()?));
        let chars = ClassUnicode::new(sets[set].ranges.iter().map(range).collect::<Option<Vec<_>>>()?);
        return Some((chars, Some((yes, Place::Local(width).into())), no));
    }
    let Exit::Text { bytes, no, .. } = &block.exit else { return None };
    let first = bytes.utf8_chunks().next()?.valid().chars().next()?;
    Some((ClassUnicode::new([ClassUnicodeRange::new(first, first)]), None, *no))
}
