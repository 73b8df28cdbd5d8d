//! Searches for short inputs by running the interpreter on ever longer ones.
//!
//! Inputs are tried in order of length. Two that leave the parser in much the same state count as one, and each place
//! is left only a few times, so the search is about linear in the grammar, and can miss what needs a long count.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::base::byte_set::ByteSet;
use crate::interpret::{Machine, Observer};
use crate::ir::{Exit, Expr, Program};
use crate::lower::runtime::Executable;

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
    program: &Executable,
    entry: usize,
    probe: P,
    effort: Effort,
    mut visit: impl FnMut(&[u8], &P) -> bool,
) {
    let (pieces, words) = (pieces(program, probe.bytes_of_interest()), keywords(program));
    let looks_back = program.has_expr(|part| matches!(part, Expr::Prev | Expr::Measure(..)));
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
                fuel = fuel.saturating_sub(FUEL_PER_STEP - machine.fuel + 16 + machine.words() / 16);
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
            let (place, state) = fingerprints(&machine, &probe, &words, looks_back);
            let departed = departures.entry(place).or_insert(0);
            if *departed < effort.states_per_place && seen.insert(state) {
                *departed += 1;
                for piece in &pieces {
                    steps.entry(length + piece.len()).or_default().push((parents.len(), piece));
                }
                // Copies are paid for above. This one is kept to the end, and paying for that bounds the memory.
                fuel = fuel.saturating_sub(machine.words());
                parents.push((machine, probe));
            }
        }
    }
}

/// Hashes of where the parser waits, and of all that is likely to decide what it does next.
fn fingerprints(machine: &Machine, probe: &impl Probe, keywords: &BTreeSet<&[u8]>, looks_back: bool) -> (u64, u64) {
    let mut hasher = DefaultHasher::new();
    let innermost = |count| machine.frames.iter().rev().take(count);
    for frame in innermost(2) {
        (frame.function, frame.block).hash(&mut hasher);
    }
    machine.input.from(machine.pos()).hash(&mut hasher);
    // The capture only matters while it can still become a keyword.
    let captured = machine.input.from(machine.mark as usize);
    let starts_keyword = keywords.range(captured..).next().is_some_and(|word| word.starts_with(captured));
    starts_keyword.then_some(captured).hash(&mut hasher);
    let place = hasher.finish();

    for frame in innermost(6) {
        (frame.function, frame.block).hash(&mut hasher);
    }
    let first_local = innermost(3).next_back().map_or(0, |frame| frame.first_local);
    (&machine.locals[first_local..], &machine.registers, &machine.arrays).hash(&mut hasher);
    if looks_back {
        let before = machine.input.before(machine.pos());
        let lines = before.rsplit(|&byte| byte == b'\n');
        (before.last(), lines.clone().next().map(<[u8]>::len), lines.count()).hash(&mut hasher);
    }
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
        for expr in block.exprs() {
            expr.walk(&mut |part| match *part {
                Expr::Const(value @ (9 | 10 | 13 | 32..=126)) => sets.extend([single(&(value as u8))]),
                Expr::Measure(..) => sets.extend([single(&b'\n')]),
                _ => {}
            });
        }
    }
    sets.extend(keywords(program).into_iter().flatten().map(single));
    let mut kinds = vec![ByteSet::BYTES];
    for set in sets {
        kinds = kinds.into_iter().flat_map(|kind| [kind & set, kind - set]).filter(|kind| !kind.is_empty()).collect();
    }
    let mut bytes: Vec<_> = kinds.into_iter().filter_map(ByteSet::example).collect();
    bytes.sort_by_key(|&byte| (!byte.is_ascii_lowercase(), !byte.is_ascii_graphic(), byte));
    let chars = program.char_sets.iter().filter_map(|set| char::from_u32(set.ranges.first()?.0));
    let chars: BTreeSet<_> = chars.map(|character| character.to_string().into_bytes()).collect();
    bytes.into_iter().map(|byte| vec![byte]).chain(chars).collect()
}
