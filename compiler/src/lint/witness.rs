//! Looks for the shortest input that shows each warning. One that has none says "may".

use std::collections::HashMap;
use std::hash::{Hash, Hasher};

use super::Linter;
use crate::base::byte_set::ByteSet;
use crate::base::graph;
use crate::interpret::{Event, EventKind, Machine, Observer};
use crate::ir::{BlockId, EventTypeId, FunctionId, IndexVec, Op, Place, Program, Role, edges};
use crate::lint::explore::{Effort, Probe, explore};
use crate::lower::Site;
use crate::lower::runtime::{self, Executable};
use crate::syntax::diagnostic::{Code, Witness};
use crate::syntax::source::Span;

pub enum Goal {
    Reach(Site),
    /// Reach a block with one of these bytes next.
    ReachBefore(Site, ByteSet),
    /// Reach a block before any `MARK`.
    ReachUnmarked(Site),
    /// End with the Starts and Ends of this type not paired.
    Unbalance(EventTypeId),
}

impl Goal {
    fn site(&self) -> Option<Site> {
        match *self {
            Goal::Reach(site) | Goal::ReachBefore(site, _) | Goal::ReachUnmarked(site) => Some(site),
            Goal::Unbalance(_) => None,
        }
    }
}

pub struct Suspicion {
    pub code: Code,
    pub span: Span,
    pub goal: Goal,
    /// The message if an input shows it.
    pub confirmed: String,
    /// The message if none does, or nothing to stay silent then.
    pub unconfirmed: Option<String>,
    pub related: Option<(Span, String)>,
    pub help: String,
}

struct Goals<'a> {
    program: &'a Program,
    all: &'a [Suspicion],
    at_site: HashMap<Site, Vec<usize>>,
}

#[derive(Clone)]
struct Watcher<'a> {
    goals: &'a Goals<'a>,
    /// Goals whose block was reached, with the position; the last few only, as earlier ones have been seen.
    hits: Vec<(usize, usize)>,
    marked: bool,
    /// For each type, how many of its brackets are open. Once negative it stays so.
    open: IndexVec<EventTypeId, i32>,
    was_stopped: bool,
}

impl Observer for Watcher<'_> {
    fn event(&mut self, event: Event, _: usize) {
        let program = self.goals.program;
        let (type_id, change) = match event.kind {
            EventKind::Declared(id) if program.events[id].role == Role::Content => return,
            EventKind::Declared(id) => {
                (program.events[id].type_id, if program.events[id].role == Role::Start { 1 } else { -1 })
            }
            EventKind::Error(code) => {
                self.was_stopped |= ["TooDeep", "NoProgress", "BacktrackLimit"].contains(&&*program.errors[code].name);
                let Some(type_id) = program.errors[code].closes else { return };
                (type_id, -1)
            }
        };
        if self.open[type_id] >= 0 {
            self.open[type_id] += change;
        }
    }

    fn enter(&mut self, function: FunctionId, block: BlockId, pos: usize) {
        const MOST_HITS: usize = 256;
        for &goal in self.goals.at_site.get(&(function, block)).into_iter().flatten() {
            let too_late = self.marked && matches!(self.goals.all[goal].goal, Goal::ReachUnmarked(_));
            if !too_late && !self.hits.contains(&(goal, pos)) {
                self.hits.push((goal, pos));
            }
        }
        if self.hits.len() > MOST_HITS {
            self.hits.drain(..MOST_HITS / 2);
        }
        let ops = &self.goals.program.functions[function].blocks[block].ops;
        self.marked |= ops.iter().any(|op| matches!(op, Op::Assign { place: Place::Mark, .. }));
    }
}

impl Probe for Watcher<'_> {
    fn distinguish(&self, hasher: &mut impl Hasher) {
        (self.marked, &self.open).hash(hasher);
    }

    fn bytes_of_interest(&self) -> Vec<ByteSet> {
        let wanted =
            |suspicion: &Suspicion| if let Goal::ReachBefore(_, bytes) = suspicion.goal { Some(bytes) } else { None };
        self.goals.all.iter().filter_map(wanted).collect()
    }
}

impl Watcher<'_> {
    /// The goals that the parse of a whole input has met, but for those that ask for an imbalance.
    fn reached<'s>(&'s self, input: &'s [u8]) -> impl Iterator<Item = usize> + 's {
        let fits = |&&(goal, pos): &&(usize, usize)| match self.goals.all[goal].goal {
            Goal::ReachBefore(_, bytes) => input.get(pos).is_some_and(|&byte| bytes.contains(byte)),
            _ => true,
        };
        self.hits.iter().filter(fits).map(|&(goal, _)| goal)
    }

    fn shows(&self, goal: usize, input: &[u8]) -> bool {
        match self.goals.all[goal].goal {
            Goal::Unbalance(type_id) => self.open[type_id] != 0 && !self.was_stopped,
            _ => self.reached(input).any(|reached| reached == goal),
        }
    }
}

impl Linter<'_> {
    pub(super) fn suspect(&mut self, suspicion: Suspicion) {
        if !self.report.allows(suspicion.code, suspicion.span) {
            self.suspicions.push(suspicion);
        }
    }

    pub(super) fn confirm_suspicions(&mut self) {
        let suspicions = std::mem::take(&mut self.suspicions);
        if suspicions.is_empty() {
            return;
        }
        let witnesses = find_witnesses(&runtime::expand(self.program.clone()), &suspicions);
        // Lowering may copy a row; one warning for it is enough, and the one with the shortest input is the best.
        let mut found: Vec<_> = suspicions.into_iter().zip(witnesses).collect();
        found.sort_by_key(|(suspicion, witness)| {
            (suspicion.code, suspicion.span, witness.as_ref().map_or(usize::MAX, |witness| witness.input.len()))
        });
        found.retain(|(suspicion, witness)| witness.is_some() || suspicion.unconfirmed.is_some());
        found.dedup_by_key(|(suspicion, _)| (suspicion.code, suspicion.span));
        for (suspicion, witness) in found {
            let message = suspicion.unconfirmed.filter(|_| witness.is_none()).unwrap_or(suspicion.confirmed);
            let diagnostic = self.report.add(suspicion.code, suspicion.span, message).help(suspicion.help);
            diagnostic.related.extend(suspicion.related);
            diagnostic.witness = witness;
        }
    }
}

fn find_witnesses(program: &Executable, all: &[Suspicion]) -> Vec<Option<Witness>> {
    let (mut at_site, mut imbalances) = (HashMap::<Site, Vec<usize>>::new(), Vec::new());
    for (index, suspicion) in all.iter().enumerate() {
        match suspicion.goal.site() {
            Some(site) => at_site.entry(site).or_default().push(index),
            None => imbalances.push(index),
        }
    }
    let calls = edges::of_calls(program);
    let goals = Goals { program, all, at_site };
    let fresh = Watcher {
        goals: &goals,
        hits: Vec::new(),
        marked: false,
        open: graph::filled(&program.types, 0),
        was_stopped: false,
    };
    // A grammar that may well be right should not be kept waiting.
    let effort =
        Effort::level(if all.iter().any(|suspicion| suspicion.unconfirmed.is_some()) { 10 } else { 1 }, program);
    let mut witnesses: Vec<Option<Witness>> = vec![None; all.len()];
    for (entry, declared) in program.entries.iter().enumerate() {
        let callable = graph::walk(&calls, [declared.function]).reached;
        let is_callable = |suspicion: &Suspicion| suspicion.goal.site().is_none_or(|(function, _)| callable[function]);
        let mut missing = all
            .iter()
            .zip(&witnesses)
            .filter(|(suspicion, witness)| witness.is_none() && is_callable(suspicion))
            .count();
        if missing == 0 {
            continue;
        }
        explore(program, entry, fresh.clone(), effort, |input, watcher| {
            for goal in watcher.reached(input).chain(imbalances.iter().copied()) {
                if witnesses[goal].is_none() && watcher.shows(goal, input) {
                    // The search fed the input in pieces; what is printed must hold for a plain run.
                    let mut again = fresh.clone();
                    Machine::new(program, entry).finish(input, &mut again);
                    if again.shows(goal, input) {
                        witnesses[goal] =
                            Some(Witness { input: input.to_vec(), entry: (entry > 0).then(|| declared.name.clone()) });
                        missing -= 1;
                    }
                }
            }
            missing == 0
        });
    }
    witnesses
}
