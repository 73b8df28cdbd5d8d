//! What can come next in the input at each block, across calls.
//!
//! Each test narrows the set of bytes that can be next, and consuming makes it anything again. After
//! `|c['a'] |>> :t`, only `a` can be next in `:t`, so its other rows are never taken from there.
//!
//! To be exact about calls, the set is kept in two halves: for paths on which the current call has consumed nothing
//! yet, and for the others. A callee's first half filters what its caller knew, so two callers do not blur each other
//! on the way back. The same halves show the loops that can go round without consuming.
//!
//! Invariant: the sets only grow, and hold at least what some input can really put there.

use super::alphabet::Alphabet;
use crate::base::byte_set::ByteSet;
use crate::base::graph::{self, Graph, Index, Worklist};
use crate::ir::{BlockId, Exit, Few, FunctionId, IndexVec, Op, Program};

/// What can come next, split by whether the current call has consumed anything yet.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct Next {
    still: ByteSet,
    moved: ByteSet,
}

impl Next {
    fn any(self) -> ByteSet {
        self.still | self.moved
    }

    fn join(&mut self, other: Next) -> bool {
        let before = *self;
        self.still |= other.still;
        self.moved |= other.moved;
        *self != before
    }

    /// After a step that lets `keeps` through unconsumed, or consumes and leaves `leaves` next.
    fn after(self, keeps: ByteSet, leaves: ByteSet) -> Next {
        let leaves = if self.any().is_within(ByteSet::END) { ByteSet::EMPTY } else { leaves };
        Next { still: self.still & keeps, moved: (self.moved & keeps) | leaves }
    }
}

/// A `try` or `peek`: where it starts, and the blocks that go back there.
#[derive(Debug, Clone)]
pub struct Rewind {
    pub start: BlockId,
    pub blocks: Vec<BlockId>,
}

pub type Rewinds = IndexVec<FunctionId, Vec<Rewind>>;

#[derive(Debug, Clone, Copy, Default)]
struct Summary {
    returns: Next,
    unwinds: Next,
}

pub struct Lookahead<'p> {
    program: &'p Program,
    /// With these, the run-time guards are taken to never fire and going back is followed exactly.
    rewinds: Option<&'p Rewinds>,
    summaries: IndexVec<FunctionId, Summary>,
    /// What can be next on entry to each block.
    at: IndexVec<FunctionId, IndexVec<BlockId, Next>>,
    alphabet: Alphabet,
    /// Every symbol of the alphabet.
    pub anything: ByteSet,
}

/// A way out of a block: what it lets through unconsumed, and what can be next if it consumes.
pub struct Edge {
    pub to: BlockId,
    pub keeps: ByteSet,
    pub leaves: ByteSet,
}

/// The blocks of all functions in one list, so that one queue can hold them.
struct Sites<'p> {
    all: IndexVec<Index, (FunctionId, BlockId)>,
    firsts: IndexVec<FunctionId, Index>,
    callers: IndexVec<FunctionId, Vec<Index>>,
    /// For a block that goes back, where the attempt started.
    start_of: IndexVec<Index, Option<BlockId>>,
    /// For such a start, the blocks that go back to it.
    rewinding: IndexVec<Index, &'p [BlockId]>,
}

impl<'p> Sites<'p> {
    fn new(program: &Program, rewinds: Option<&'p Rewinds>) -> Self {
        let (mut all, mut firsts) = (IndexVec::new(), IndexVec::new());
        let mut callers = graph::filled(&program.functions, Vec::new());
        for (id, function) in program.functions.iter_enumerated() {
            firsts.push(all.next_idx());
            for (block_id, block) in function.blocks.iter_enumerated() {
                if let Some(callee) = block.exit.callee() {
                    callers[callee].push(all.next_idx());
                }
                all.push((id, block_id));
            }
        }
        let mut sites = Sites {
            start_of: graph::filled(&all, None),
            rewinding: graph::filled(&all, &[][..]),
            all,
            firsts,
            callers,
        };
        for (function, attempts) in rewinds.into_iter().flat_map(|rewinds| rewinds.iter_enumerated()) {
            for attempt in attempts {
                let start = sites.number(function, attempt.start);
                sites.rewinding[start] = &attempt.blocks;
                for &block in &attempt.blocks {
                    let site = sites.number(function, block);
                    sites.start_of[site] = Some(attempt.start);
                }
            }
        }
        sites
    }

    fn number(&self, function: FunctionId, block: BlockId) -> Index {
        self.firsts[function] + block.index()
    }
}

impl<'p> Lookahead<'p> {
    pub fn new(program: &'p Program, rewinds: Option<&'p Rewinds>) -> Self {
        let at = program.functions.iter().map(|function| graph::filled(&function.blocks, Next::default())).collect();
        let summaries = graph::filled(&program.functions, Summary::default());
        let alphabet = if rewinds.is_some() { Alphabet::new(program) } else { Alphabet::default() };
        let anything = alphabet.widen(ByteSet::ANYTHING);
        let mut lookahead = Lookahead { program, rewinds, summaries, at, alphabet, anything };
        lookahead.solve();
        lookahead
    }

    fn solve(&mut self) {
        let sites = Sites::new(self.program, self.rewinds);
        let mut work = Worklist::new(sites.all.len(), []);
        for function in self.program.entry_functions() {
            self.at[function][BlockId::FIRST].still = self.anything;
            work.push(sites.firsts[function]);
        }
        while let Some(site) = work.pop() {
            let (function, block) = sites.all[site];
            if !self.reaches(function, block) {
                continue;
            }
            work.extend(sites.rewinding[site].iter().map(|&back| sites.number(function, back)));
            let next = match sites.start_of[site] {
                Some(start) => self.at[function][start],
                None => self.after_ops(function, block),
            };

            let exit = &self.program.functions[function].blocks[block].exit;
            let summary = &mut self.summaries[function];
            if (matches!(exit, Exit::Return { .. }) && summary.returns.join(next))
                || (*exit == Exit::Unwind && summary.unwinds.join(next))
            {
                work.extend(sites.callers[function].iter().copied());
            }
            if let Some(callee) = exit.callee()
                && self.at[callee][BlockId::FIRST].join(Next { still: next.any(), moved: ByteSet::EMPTY })
            {
                work.push(sites.firsts[callee]);
            }

            let mut at = std::mem::take(&mut self.at[function]);
            self.visit_edges(function, block, |edge| {
                if at[edge.to].join(next.after(edge.keeps, edge.leaves)) {
                    work.push(sites.number(function, edge.to));
                }
            });
            self.at[function] = at;
        }
    }

    /// What can be next on entry to a block.
    pub fn on_entry(&self, function: FunctionId, block: BlockId) -> ByteSet {
        self.first_bytes(self.at[function][block].any())
    }

    /// What can be next once a block's operations have run.
    pub fn at_exit(&self, function: FunctionId, block: BlockId) -> ByteSet {
        self.first_bytes(self.after_ops(function, block).any())
    }

    /// Edges carry the symbols of an alphabet that can be finer than bytes.
    pub fn first_bytes(&self, symbols: ByteSet) -> ByteSet {
        self.alphabet.narrow(symbols)
    }

    fn after_ops(&self, function: FunctionId, block: BlockId) -> Next {
        let next = self.at[function][block];
        let ops = &self.program.functions[function].blocks[block].ops;
        if next.any().is_empty() || !ops.iter().any(Op::moves) {
            return next;
        }
        // Narrowing the input changes what is next, but not what has been consumed.
        let only_narrows = |op: &&Op| matches!(op, Op::Narrow { .. });
        let mut moves = ops.iter().filter(|op| op.moves() && !only_narrows(op)).peekable();
        let may_be_still =
            if moves.peek().is_none() { !next.still.is_empty() } else { moves.any(|op| op.does().rewinds) };
        Next { still: if may_be_still { self.anything } else { ByteSet::EMPTY }, moved: self.anything }
    }

    pub fn reaches(&self, function: FunctionId, block: BlockId) -> bool {
        !self.at[function][block].any().is_empty()
    }

    /// What can be next when a function returns or unwinds.
    pub fn on_leaving(&self, function: FunctionId) -> ByteSet {
        self.first_bytes(self.summaries[function].returns.any() | self.summaries[function].unwinds.any())
    }

    pub fn edges(&self, function: FunctionId, block: BlockId) -> Vec<Edge> {
        let mut edges = Vec::new();
        self.visit_edges(function, block, |edge| edges.push(edge));
        edges
    }

    /// A function's graph without the edges that no input takes.
    pub fn taken_edges(&self, function: FunctionId) -> Graph<BlockId> {
        let mut taken = graph::filled(&self.at[function], Few::new());
        for (block, targets) in taken.iter_mut_enumerated() {
            let next = self.after_ops(function, block);
            self.visit_edges(function, block, |edge| {
                if !next.after(edge.keeps, edge.leaves).any().is_empty() {
                    targets.push(edge.to);
                }
            });
        }
        taken
    }

    fn visit_edges(&self, function: FunctionId, block: BlockId, mut visit: impl FnMut(Edge)) {
        let keep = |to, keeps| Edge { to, keeps, leaves: ByteSet::EMPTY };
        match &self.program.functions[function].blocks[block].exit {
            Exit::Branch { no, guard: true, .. } if self.rewinds.is_some() => visit(keep(*no, self.anything)),
            Exit::Switch { arms, end } => {
                for &(set, to) in arms {
                    visit(keep(to, self.alphabet.widen(set)));
                }
                if let Some(to) = end {
                    visit(keep(*to, ByteSet::END));
                }
            }
            Exit::Run { set, stops, found, end } => {
                let stop = if stops.is_empty() { ByteSet::BYTES - *set } else { ByteSet::BYTES };
                for (to, next) in [(*found, self.alphabet.widen(stop)), (*end, ByteSet::END)] {
                    visit(Edge { to, keeps: next, leaves: next });
                }
            }
            Exit::Text { bytes, ignore_case, yes, no } => {
                let exact = self.alphabet.with_text(bytes).filter(|_| !ignore_case);
                visit(keep(*yes, exact.unwrap_or_else(|| self.alphabet.widen(ByteSet::cased(bytes[0], *ignore_case)))));
                visit(keep(*no, self.anything - exact.unwrap_or_default()));
            }
            Exit::Char { set, behind: false, yes, no, .. } => {
                let exact = self.alphabet.with_char(*set);
                visit(keep(*yes, exact.unwrap_or(self.anything)));
                visit(keep(*no, self.anything - exact.unwrap_or_default()));
            }
            Exit::Call { function: callee, next, unwind, .. } => {
                let Summary { returns, unwinds } = &self.summaries[*callee];
                visit(Edge { to: *next, keeps: returns.still, leaves: returns.moved });
                if let Some(to) = unwind {
                    visit(Edge { to: *to, keeps: unwinds.still, leaves: unwinds.moved });
                }
            }
            // A stream that is taken up again need not have the byte that was next, though nothing has been consumed.
            Exit::Pause { next } => {
                let leaves = if self.rewinds.is_some() { ByteSet::EMPTY } else { self.anything };
                visit(Edge { to: *next, keeps: self.anything, leaves });
            }
            exit @ (Exit::Jump { .. }
            | Exit::Branch { .. }
            | Exit::Char { behind: true, .. }
            | Exit::Keyword { .. }) => {
                for to in exit.targets() {
                    visit(keep(to, self.anything));
                }
            }
            Exit::Return { .. } | Exit::Unwind => {}
        }
    }

    /// For each block, the blocks that it can lead to without consuming, each with what is next when it does.
    pub fn still_edges(&self, function: FunctionId) -> IndexVec<BlockId, Vec<(BlockId, ByteSet)>> {
        let blocks = &self.program.functions[function].blocks;
        let mut edges = graph::filled(blocks, Vec::new());
        for (id, block) in blocks.iter_enumerated() {
            if !block.ops.iter().any(|op| op.does().advances) {
                let next = if block.ops.iter().any(Op::moves) { self.anything } else { self.at[function][id].any() };
                self.visit_edges(function, id, |edge| edges[id].push((edge.to, edge.keeps & next)));
            }
        }
        for attempt in self.rewinds.map_or(&[][..], |rewinds| &rewinds[function]) {
            let reached = attempt.blocks.iter().filter(|&&block| self.reaches(function, block));
            edges[attempt.start].extend(reached.map(|&block| (block, self.at[function][attempt.start].any())));
        }
        edges
    }
}

/// For each node, the lookaheads under which a path that never consumes can both reach it and leave it for ever.
///
/// It starts from everything, and takes a symbol from a node that has no way in or no way out with it.
pub fn on_endless_path<I: index_vec::Idx>(edges: &IndexVec<I, Vec<(I, ByteSet)>>) -> IndexVec<I, ByteSet> {
    let mut incoming = graph::filled(edges, Vec::new());
    for (from, edges) in edges.iter_enumerated() {
        for &(to, set) in edges {
            incoming[to].push((from, set));
        }
    }
    let mut endless = graph::filled(edges, ByteSet::ALL_SYMBOLS);
    let mut work = Worklist::new(edges.len(), edges.indices());
    while let Some(node) = work.pop() {
        let through = |edges: &[(I, ByteSet)]| {
            edges.iter().fold(ByteSet::EMPTY, |all, &(other, set)| all | (set & endless[other]))
        };
        let left = through(&edges[node]) & through(&incoming[node]) & endless[node];
        if left != endless[node] {
            endless[node] = left;
            work.extend(edges[node].iter().chain(&incoming[node]).map(|&(other, _)| other));
        }
    }
    endless
}
