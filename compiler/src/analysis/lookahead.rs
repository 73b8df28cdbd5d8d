//! What can come next in the input at each block, across calls.

use super::alphabet::Alphabet;
use super::graph::Worklist;
use crate::byte_set::ByteSet;
use crate::ir::{BlockId, Exit, FunctionId, Op, Program};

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
pub struct Rewinds {
    pub start: BlockId,
    pub blocks: Vec<BlockId>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Summary {
    returns: Next,
    unwinds: Next,
}

pub struct Lookahead<'p> {
    program: &'p Program,
    /// With these, the run-time guards are taken to never fire and going back is followed exactly.
    rewinds: Option<&'p [Vec<Rewinds>]>,
    summaries: Vec<Summary>,
    /// For each function and block, what can be next on entry to the block.
    at: Vec<Vec<Next>>,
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

impl<'p> Lookahead<'p> {
    pub fn new(program: &'p Program, rewinds: Option<&'p [Vec<Rewinds>]>) -> Self {
        let at = program.functions.iter().map(|function| vec![Next::default(); function.blocks.len()]).collect();
        let summaries = vec![Summary::default(); program.functions.len()];
        let alphabet = if rewinds.is_some() { Alphabet::new(program) } else { Alphabet::default() };
        let anything = alphabet.widen(ByteSet::ANYTHING);
        let mut lookahead = Lookahead { program, rewinds, summaries, at, alphabet, anything };
        lookahead.solve();
        lookahead
    }

    fn solve(&mut self) {
        let program = self.program;
        let (mut firsts, mut nodes) = (Vec::new(), Vec::new());
        let mut call_sites = vec![Vec::new(); program.functions.len()];
        for (id, function) in program.functions.iter().enumerate() {
            firsts.push(nodes.len());
            for (block_id, block) in function.blocks.iter().enumerate() {
                block.exit.callee().into_iter().for_each(|callee| call_sites[callee].push(nodes.len()));
                nodes.push((id, block_id));
            }
        }
        let mut start_of = vec![None; nodes.len()];
        let mut rewinds_to = vec![&[][..]; nodes.len()];
        for (function, attempts) in self.rewinds.unwrap_or_default().iter().enumerate() {
            for attempt in attempts {
                rewinds_to[firsts[function] + attempt.start] = &attempt.blocks;
                attempt.blocks.iter().for_each(|block| start_of[firsts[function] + block] = Some(attempt.start));
            }
        }
        let mut work = Worklist::new(nodes.len(), program.entries.iter().map(|entry| firsts[entry.function]));
        program.entries.iter().for_each(|entry| self.at[entry.function][0].still = self.anything);
        while let Some(node) = work.pop() {
            let (function, id) = nodes[node];
            if self.at[function][id].any().is_empty() {
                continue;
            }
            rewinds_to[node].iter().for_each(|block| work.push(firsts[function] + block));
            let next = start_of[node].map_or_else(|| self.after_ops(function, id), |start| self.at[function][start]);
            let summary_grew = match program.functions[function].blocks[id].exit {
                Exit::Return { .. } => self.summaries[function].returns.join(next),
                Exit::Unwind => self.summaries[function].unwinds.join(next),
                Exit::Call { function: callee, .. } => {
                    if self.at[callee][0].join(Next { still: next.any(), moved: ByteSet::EMPTY }) {
                        work.push(firsts[callee]);
                    }
                    false
                }
                _ => false,
            };
            if summary_grew {
                call_sites[function].iter().for_each(|&site| work.push(site));
            }
            let mut at = std::mem::take(&mut self.at[function]);
            self.for_each_edge(function, id, |edge| {
                if at[edge.to].join(next.after(edge.keeps, edge.leaves)) {
                    work.push(firsts[function] + edge.to);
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
        let rewinds = ops.iter().any(|op| matches!(op, Op::Rewind { .. }));
        Next { still: if rewinds { self.anything } else { ByteSet::EMPTY }, moved: self.anything }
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
        self.for_each_edge(function, block, |edge| edges.push(edge));
        edges
    }

    fn for_each_edge(&self, function: FunctionId, block: BlockId, mut visit: impl FnMut(Edge)) {
        let keep = |to, keeps| Edge { to, keeps, leaves: ByteSet::EMPTY };
        match &self.program.functions[function].blocks[block].exit {
            Exit::Branch { no, guard: true, .. } if self.rewinds.is_some() => visit(keep(*no, self.anything)),
            Exit::Switch { arms, end } => {
                arms.iter().for_each(|&(set, to)| visit(keep(to, self.alphabet.widen(set))));
                end.iter().for_each(|&to| visit(keep(to, ByteSet::END)));
            }
            Exit::Run { set, stops, found, end } => {
                let stop = if stops.is_empty() { ByteSet::BYTES - *set } else { ByteSet::BYTES };
                for (to, next) in [(*found, self.alphabet.widen(stop)), (*end, ByteSet::END)] {
                    visit(Edge { to, keeps: next, leaves: next });
                }
            }
            Exit::Text { bytes, ignore_case, yes, no } => {
                let first =
                    ByteSet::of([bytes[0], if *ignore_case { bytes[0].to_ascii_uppercase() } else { bytes[0] }]);
                let exact = self.alphabet.with_text(bytes).filter(|_| !ignore_case);
                visit(keep(*yes, exact.unwrap_or_else(|| self.alphabet.widen(first))));
                visit(keep(*no, self.anything - exact.unwrap_or_default()));
            }
            Exit::Char { set, behind: false, yes, no, .. } => {
                let exact = self.alphabet.with_char(*set);
                visit(keep(*yes, exact.unwrap_or(self.anything)));
                visit(keep(*no, self.anything - exact.unwrap_or_default()));
            }
            Exit::Call { function: callee, next, unwind, .. } => {
                let Summary { returns, unwinds } = &self.summaries[*callee];
                let edge = |to, out: &Next| Edge { to, keeps: out.still, leaves: out.moved };
                visit(edge(*next, returns));
                unwind.iter().for_each(|&to| visit(edge(to, unwinds)));
            }
            exit => exit.for_each_target(|to| visit(keep(to, self.anything))),
        }
    }

    /// For each block, the blocks that it can lead to without consuming, each with what is next when it does.
    pub fn still_edges(&self, function: FunctionId) -> Vec<Vec<(BlockId, ByteSet)>> {
        let blocks = &self.program.functions[function].blocks;
        let of_block = |id: BlockId| {
            if blocks[id].ops.iter().any(|op| matches!(op, Op::Advance { .. })) {
                return Vec::new();
            }
            let next = if blocks[id].ops.iter().any(Op::moves) { self.anything } else { self.at[function][id].any() };
            self.edges(function, id).into_iter().map(|edge| (edge.to, edge.keeps & next)).collect()
        };
        let mut edges: Vec<Vec<_>> = (0..blocks.len()).map(of_block).collect();
        for attempt in self.rewinds.map_or(&[][..], |rewinds| &rewinds[function]) {
            let reached = attempt.blocks.iter().filter(|&&block| self.reaches(function, block));
            edges[attempt.start].extend(reached.map(|&block| (block, self.at[function][attempt.start].any())));
        }
        edges
    }
}

/// For each node, the lookaheads under which a path that never consumes can both reach it and leave it for ever.
pub fn on_endless_path(edges: &[Vec<(usize, ByteSet)>]) -> Vec<ByteSet> {
    let mut incoming = vec![Vec::new(); edges.len()];
    for (from, edges) in edges.iter().enumerate() {
        edges.iter().for_each(|&(to, set)| incoming[to].push((from, set)));
    }
    let mut endless = vec![ByteSet::ALL_SYMBOLS; edges.len()];
    let mut work = Worklist::new(edges.len(), 0..edges.len());
    while let Some(node) = work.pop() {
        let through = |edges: &[(usize, ByteSet)]| {
            edges.iter().fold(ByteSet::EMPTY, |all, &(other, set)| all | (set & endless[other]))
        };
        let left = through(&edges[node]) & through(&incoming[node]) & endless[node];
        if left != endless[node] {
            endless[node] = left;
            edges[node].iter().chain(&incoming[node]).for_each(|&(other, _)| work.push(other));
        }
    }
    endless
}
