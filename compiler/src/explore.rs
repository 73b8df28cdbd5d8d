//! Searches for short inputs by running the interpreter on ever longer ones.
//!
//! Inputs are tried in order of length. Two that leave the parser in much the same state count as one, and each place
//! is left only a few times, so the search is about linear in the grammar, and can miss what needs a long count.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::byte_set::ByteSet;
use crate::interpret::{Machine, Observer};
use crate::ir::{Exit, Expr, Program};

const MAX_INPUT: usize = 1024;
/// Blocks that one step may run: enough for a short loop to reach the progress guard.
const FUEL_PER_STEP: usize = 300_000;

/// How hard to look.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// How many different states are followed on from one place in the grammar.
    pub states_per_place: usize,
    /// Blocks run in all.
    pub fuel: usize,
}

impl Effort {
    /// For a grammar of ordinary size, level 1 takes some hundredths of a second, and each further level as much again.
    pub fn level(level: usize, program: &Program) -> Effort {
        Effort { states_per_place: 16 + 4 * level, fuel: level * (400_000 + 40 * program.blocks().count()) }
    }
}

/// Watches one parse. It is copied wherever the search forks.
pub trait Probe: Observer + Clone {
    /// Adds what makes this parse differ from others in the same parser state.
    fn distinguish(&self, _hasher: &mut impl Hasher) {}

    /// Sets of bytes to try apart from the others, though the grammar treats them alike.
    fn bytes_of_interest(&self) -> Vec<ByteSet> {
        Vec::new()
    }
}

/// Calls `visit` with whole inputs, shortest first, and the probe that watched each, until it returns true.
pub fn explore<P: Probe>(
    program: &Program,
    entry: usize,
    probe: P,
    effort: Effort,
    mut visit: impl FnMut(&[u8], &P) -> bool,
) {
    let (pieces, words) = (pieces(program, probe.bytes_of_interest()), keywords(program));
    let mut exprs = program.blocks().flat_map(|block| block.exprs());
    let looks_back = exprs.any(|expr| expr.any(|part| matches!(part, Expr::Prev | Expr::Col | Expr::Line)));
    let (mut seen, mut departures) = (HashSet::new(), HashMap::new());
    let mut fuel = effort.fuel;
    let mut parents = vec![(Machine::new(program, entry), probe)];
    let mut steps: BTreeMap<usize, Vec<(usize, &[u8])>> = [(0, vec![(0, &[][..])])].into();
    while let Some((length, batch)) = steps.pop_first().filter(|&(length, _)| length <= MAX_INPUT) {
        for (parent, piece) in batch {
            let (mut machine, mut probe) = parents[parent].clone();
            let mut run = |machine: &mut Machine, probe: &mut P, piece: &[u8]| {
                machine.fuel = FUEL_PER_STEP;
                machine.feed(piece, probe);
                // Copying the machine is work too.
                fuel = fuel.saturating_sub(FUEL_PER_STEP - machine.fuel + 16 + length / 16);
                machine.fuel > 0
            };
            if !run(&mut machine, &mut probe, piece) {
                continue;
            }
            let (mut ended, mut ended_probe) = (machine.clone(), probe.clone());
            ended.input.is_complete = true;
            if (run(&mut ended, &mut ended_probe, &[]) && visit(ended.input.from(0), &ended_probe)) || fuel == 0 {
                return;
            }
            if machine.is_done() {
                continue;
            }
            let (place, state) = fingerprints(&mut machine, &probe, &words, looks_back);
            let departed = departures.entry(place).or_insert(0);
            if *departed < effort.states_per_place && seen.insert(state) {
                *departed += 1;
                pieces
                    .iter()
                    .for_each(|piece| steps.entry(length + piece.len()).or_default().push((parents.len(), piece)));
                parents.push((machine, probe));
            }
        }
    }
}

/// Hashes of where the parser waits, and of all that is likely to decide what it does next.
fn fingerprints(machine: &mut Machine, probe: &impl Probe, keywords: &BTreeSet<&[u8]>, looks_back: bool) -> (u64, u64) {
    let location = looks_back.then(|| machine.input.locate(machine.pos()));
    let mut hasher = DefaultHasher::new();
    let innermost = || machine.frames.iter().rev();
    innermost().take(2).for_each(|frame| (frame.function, frame.block).hash(&mut hasher));
    let pending = machine.input.from(machine.pos());
    pending.hash(&mut hasher);
    let captured = machine.input.from(machine.mark as usize);
    keywords
        .range(captured..)
        .next()
        .is_some_and(|word| word.starts_with(captured))
        .then_some(captured)
        .hash(&mut hasher);
    let place = hasher.finish();

    innermost().take(6).for_each(|frame| (frame.function, frame.block).hash(&mut hasher));
    let first_local = innermost().take(3).next_back().map_or(0, |frame| frame.first_local);
    (&machine.locals[first_local..], &machine.registers, &machine.cells).hash(&mut hasher);
    location.map(|at| (machine.input.before(at.offset).last(), at.line, at.column)).hash(&mut hasher);
    probe.distinguish(&mut hasher);
    (place, hasher.finish())
}

fn keywords(program: &Program) -> BTreeSet<&[u8]> {
    let arms = program
        .blocks()
        .filter_map(|block| if let Exit::Keyword { arms, .. } = &block.exit { Some(arms) } else { None });
    arms.flatten().map(|(word, _)| &word[..]).collect()
}

/// One byte of each kind that the grammar tells apart, and a character from each of its Unicode classes.
fn pieces(program: &Program, more_sets: Vec<ByteSet>) -> Vec<Vec<u8>> {
    let mut sets = BTreeSet::from_iter(more_sets);
    let single = |byte: &u8| ByteSet::of([*byte]);
    for block in program.blocks() {
        match &block.exit {
            Exit::Switch { arms, .. } => sets.extend(arms.iter().map(|&(set, _)| set)),
            Exit::Run { set, .. } => sets.extend([*set]),
            Exit::Text { bytes, .. } => sets.extend(bytes.iter().map(single)),
            _ => {}
        }
        block.exprs().for_each(|expr| {
            expr.walk(&mut |part| match *part {
                Expr::Const(value @ (9 | 10 | 13 | 32..=126)) => sets.extend([single(&(value as u8))]),
                Expr::Line | Expr::Col => sets.extend([single(&b'\n')]),
                _ => {}
            });
        });
    }
    sets.extend(keywords(program).into_iter().flatten().map(single));
    let mut kinds = vec![ByteSet::BYTES];
    for set in sets {
        kinds = kinds.into_iter().flat_map(|kind| [kind & set, kind - set]).filter(|kind| !kind.is_empty()).collect();
    }
    let mut bytes: Vec<_> = kinds.into_iter().filter_map(ByteSet::example).collect();
    bytes.sort_by_key(|&byte| (!byte.is_ascii_lowercase(), !byte.is_ascii_graphic(), byte));
    let chars = program.char_sets.iter().filter_map(|ranges| char::from_u32(ranges.first()?.0));
    let chars: BTreeSet<_> = chars.map(|character| character.to_string().into_bytes()).collect();
    bytes.into_iter().map(|byte| vec![byte]).chain(chars).collect()
}
