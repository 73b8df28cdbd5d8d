//! Which values can still matter at each block.
//!
//! A place is live if some path reads it before it is assigned. That is solved backwards, one function at a time,
//! until nothing changes. A value that only feeds dead values is dead, so in `x = y; x = 0` neither is live before.
//! Unoptimised code still runs `x = y`, so what a suspended call saves goes by [`Liveness::as_written`], where `y` is.
//!
//! The capture belongs to the whole parser, so its two ends need a second bit each: *kept*, meaning that the call may
//! end with it unchanged. A call then reads the mark if its callee does, or if its callee keeps it and the rest of the
//! caller reads it. In `/a | /b` where only `b` emits the capture, the mark is live before `a` unless `a` always sets
//! it. Registers are always taken to be live.
//!
//! Invariant: what a block's [`Scope`](crate::ir::Scope) lists counts as read there, as a waiting stream reads it.

use fixedbitset::FixedBitSet;

use crate::base::graph::{self, Graph, Worklist};
use crate::ir::{BlockId, Exit, FunctionId, IndexVec, LocalId, MarkUse, Op, Place, Program, edges};

const MARK: usize = 0;
const TERM: usize = 1;
/// Added to one of those, gives its *kept* bit.
const KEPT: usize = 2;
const FIRST_LOCAL: usize = 4;

#[derive(Debug, Clone, PartialEq)]
pub struct Live(FixedBitSet);

fn bit(place: Place) -> Option<usize> {
    match place {
        Place::Mark => Some(MARK),
        Place::Term => Some(TERM),
        Place::Local(local) => Some(FIRST_LOCAL + local.index()),
        Place::Register(_) => None,
    }
}

impl Live {
    pub fn locals(&self) -> impl Iterator<Item = LocalId> {
        self.0.ones().filter_map(|bit| bit.checked_sub(FIRST_LOCAL)).map(LocalId::new)
    }

    pub fn has(&self, local: LocalId) -> bool {
        self.0[FIRST_LOCAL + local.index()]
    }

    pub fn mark_use(&self) -> MarkUse {
        match (self.0[MARK], self.0[MARK + KEPT]) {
            (true, _) => MarkUse::Reads,
            (false, true) => MarkUse::Keeps,
            (false, false) => MarkUse::Drops,
        }
    }

    fn read(&mut self, place: Place) {
        self.0.extend(bit(place));
    }

    fn write(&mut self, place: Place) {
        let Some(bit) = bit(place) else { return };
        self.0.remove(bit);
        if bit < KEPT {
            self.0.remove(bit + KEPT);
        }
    }
}

pub struct Liveness<'p> {
    program: &'p Program,
    /// The ways out of each block that count.
    ways: IndexVec<FunctionId, Graph<BlockId>>,
    on_entry: IndexVec<FunctionId, IndexVec<BlockId, Live>>,
    /// For each function, whether some caller reads the mark, and the term, after it.
    read_later: IndexVec<FunctionId, [bool; 2]>,
    /// An assignment reads its operands even if nothing reads its result.
    counts_every_read: bool,
}

impl<'p> Liveness<'p> {
    pub fn new(program: &'p Program) -> Self {
        Liveness::along(program, program.functions.iter().map(edges::of_blocks).collect())
    }

    /// For a caller who leaves the dead assignments in.
    pub fn as_written(program: &'p Program) -> Self {
        Liveness::solve(program, program.functions.iter().map(edges::of_blocks).collect(), true)
    }

    /// Follows only these edges of each function, for a caller who knows that the others are never taken.
    pub fn along(program: &'p Program, ways: IndexVec<FunctionId, Graph<BlockId>>) -> Self {
        Liveness::solve(program, ways, false)
    }

    fn solve(program: &'p Program, ways: IndexVec<FunctionId, Graph<BlockId>>, counts_every_read: bool) -> Self {
        let functions = &program.functions;
        let mut on_entry = IndexVec::new();
        for function in functions {
            let nothing = Live(FixedBitSet::with_capacity(FIRST_LOCAL + function.locals.len()));
            on_entry.push(graph::filled(&function.blocks, nothing));
        }
        let read_later = graph::filled(functions, [false; 2]);
        let mut liveness = Liveness { program, ways, on_entry, read_later, counts_every_read };

        let calls = edges::of_calls(program);
        let callers = graph::reversed(&calls);
        let mut work = Worklist::new(functions.len(), graph::bottom_up(&calls));
        while let Some(id) = work.pop() {
            let before = liveness.on_entry[id][BlockId::FIRST].clone();
            liveness.solve_function(id);
            let after = &liveness.on_entry[id][BlockId::FIRST];
            if (0..FIRST_LOCAL).any(|bit| before.0[bit] != after.0[bit]) {
                work.extend(callers[id].iter().copied());
            }
            liveness.tell_callees(id, &mut work);
        }
        liveness
    }

    fn solve_function(&mut self, id: FunctionId) {
        let blocks = &self.program.functions[id].blocks;
        let predecessors = graph::reversed(&self.ways[id]);
        let order = graph::walk(&self.ways[id], [BlockId::FIRST]).order;
        let mut work = Worklist::new(blocks.len(), order.into_iter().rev());
        while let Some(block) = work.pop() {
            let mut live = self.at_exit(id, block);
            for op in blocks[block].ops.iter().rev() {
                self.step_back(id, op, &mut live);
            }
            if live != self.on_entry[id][block] {
                self.on_entry[id][block] = live;
                work.extend(predecessors[block].iter().copied());
            }
        }
    }

    /// A callee's last assignment to the capture matters if this function reads the capture after the call.
    fn tell_callees(&mut self, id: FunctionId, work: &mut Worklist<FunctionId>) {
        for (block_id, block) in self.program.functions[id].blocks.iter_enumerated() {
            let Some(callee) = block.exit.callee() else { continue };
            let after = self.after_exit(id, block_id);
            for (bit, place) in [(MARK, Place::Mark), (TERM, Place::Term)] {
                if self.matters(id, &after, place) && !self.read_later[callee][bit] {
                    self.read_later[callee][bit] = true;
                    work.push(callee);
                }
            }
        }
    }

    fn matters(&self, function: FunctionId, live: &Live, place: Place) -> bool {
        bit(place).is_none_or(|bit| live.0[bit] || (bit < KEPT && live.0[bit + KEPT] && self.read_later[function][bit]))
    }

    /// Takes `live` from after an operation to before it, and says whether the operation counts.
    pub fn step_back(&self, function: FunctionId, op: &Op, live: &mut Live) -> bool {
        if let Some(place) = op.writes() {
            let matters = self.counts_every_read || self.matters(function, live, place);
            live.write(place);
            if !matters {
                return false;
            }
        }
        op.reads(|place| live.read(place));
        true
    }

    pub fn on_entry(&self, function: FunctionId, block: BlockId) -> &Live {
        &self.on_entry[function][block]
    }

    /// What is live once a block's exit has done its work: for a call, while the callee runs.
    pub fn after_exit(&self, function: FunctionId, id: BlockId) -> Live {
        let (block, on_entry) = (&self.program.functions[function].blocks[id], &self.on_entry[function]);
        let mut live = Live(FixedBitSet::with_capacity(on_entry[id].0.len()));
        for &to in &self.ways[function][id] {
            live.0.union_with(&on_entry[to].0);
        }
        if let Some(place) = block.exit.writes() {
            live.write(place);
        }
        if let Exit::Call { unwind: Some(unwind), .. } = block.exit
            && self.ways[function][id].contains(&unwind)
        {
            // No result is stored on this way.
            live.0.union_with(&on_entry[unwind].0);
        }
        if matches!(block.exit, Exit::Return { .. } | Exit::Unwind) {
            live.0.extend([MARK + KEPT, TERM + KEPT]);
        }

        for &pin in block.pins() {
            live.read(Place::Local(pin));
        }
        match block.scope.mark {
            MarkUse::Reads if block.exit.can_suspend() => live.0.insert(MARK),
            MarkUse::Keeps if block.exit.can_suspend() => live.0.insert(MARK + KEPT),
            MarkUse::Reads | MarkUse::Keeps | MarkUse::Drops => {}
        }
        live
    }

    /// What is live after a block's operations, before its exit.
    pub fn at_exit(&self, function: FunctionId, block: BlockId) -> Live {
        let exit = &self.program.functions[function].blocks[block].exit;
        let mut live = self.after_exit(function, block);
        if let Some(callee) = exit.callee() {
            let callee = &self.on_entry[callee][BlockId::FIRST].0;
            for bit in [MARK, TERM] {
                live.0.set(bit, callee[bit] || (callee[bit + KEPT] && live.0[bit]));
                live.0.set(bit + KEPT, callee[bit + KEPT] && live.0[bit + KEPT]);
            }
        }
        exit.reads(|place| live.read(place));
        live
    }
}
