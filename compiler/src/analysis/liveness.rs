//! Which values can still matter at each block. A value that only feeds dead values is dead.

use fixedbitset::FixedBitSet;

use super::graph::{self, Worklist};
use crate::ir::{Block, BlockId, Exit, FunctionId, Op, Place, Program};

// After the locals come two bits for each end of the capture: it is read in this call, or it is still as it is now
// when this call ends, so that the caller decides.
const MARK: usize = 0;
const TERM: usize = 1;
const KEPT: usize = 2;
const FIRST_LOCAL: usize = 4;

#[derive(Debug, Clone, PartialEq)]
pub struct Live(FixedBitSet);

fn bit(place: Place) -> Option<usize> {
    match place {
        Place::Mark => Some(MARK),
        Place::Term => Some(TERM),
        Place::Local(local) => Some(FIRST_LOCAL + local),
        Place::Register(_) => None,
    }
}

impl Live {
    pub fn locals(&self) -> impl Iterator<Item = usize> {
        self.0.ones().filter_map(|bit| bit.checked_sub(FIRST_LOCAL))
    }

    /// Whether this call may read the mark before it sets it.
    pub fn reads_mark(&self) -> bool {
        self.0[MARK]
    }

    /// Whether this call may end with the mark unchanged.
    pub fn keeps_mark(&self) -> bool {
        self.0[MARK + KEPT]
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
    on_entry: Vec<Vec<Live>>,
    /// For each function, whether some caller reads the mark, and the term, after it.
    read_later: Vec<[bool; 2]>,
}

impl<'p> Liveness<'p> {
    pub fn new(program: &'p Program) -> Self {
        let functions = &program.functions;
        let nothing = |locals: usize| Live(FixedBitSet::with_capacity(FIRST_LOCAL + locals));
        let on_entry = functions.iter().map(|function| vec![nothing(function.locals.len()); function.blocks.len()]);
        let mut liveness =
            Liveness { program, on_entry: on_entry.collect(), read_later: vec![[false; 2]; functions.len()] };
        let calls = graph::of_calls(program);
        let callers = graph::reversed(&calls);
        let mut work = Worklist::new(functions.len(), graph::components(&calls).into_iter().flatten());
        while let Some(id) = work.pop() {
            let before = liveness.on_entry[id][0].clone();
            liveness.solve_function(id);
            if (0..FIRST_LOCAL).any(|bit| before.0[bit] != liveness.on_entry[id][0].0[bit]) {
                callers[id].iter().for_each(|&caller| work.push(caller));
            }
            for (block_id, block) in functions[id].blocks.iter().enumerate() {
                let Some(callee) = block.exit.callee() else { continue };
                let after = liveness.after_exit(id, block_id);
                for (bit, place) in [(MARK, Place::Mark), (TERM, Place::Term)] {
                    if liveness.matters(id, &after, place)
                        && !std::mem::replace(&mut liveness.read_later[callee][bit], true)
                    {
                        work.push(callee);
                    }
                }
            }
        }
        liveness
    }

    fn solve_function(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        let successors = graph::of_blocks(function);
        let predecessors = graph::reversed(&successors);
        let mut work = Worklist::new(successors.len(), graph::walk(&successors, [0]).order.into_iter().rev());
        while let Some(block) = work.pop() {
            let mut live = self.at_exit(id, block);
            for op in function.blocks[block].ops.iter().rev() {
                self.step_back(id, op, &mut live);
            }
            if live != self.on_entry[id][block] {
                self.on_entry[id][block] = live;
                predecessors[block].iter().for_each(|&before| work.push(before));
            }
        }
    }

    fn matters(&self, function: FunctionId, live: &Live, place: Place) -> bool {
        bit(place).is_none_or(|bit| live.0[bit] || (bit < KEPT && live.0[bit + KEPT] && self.read_later[function][bit]))
    }

    /// Takes `live` from after an operation to before it, and says whether the operation matters.
    pub fn step_back(&self, function: FunctionId, op: &Op, live: &mut Live) -> bool {
        if let Op::Assign { place, .. } = op {
            let matters = self.matters(function, live, *place);
            live.write(*place);
            if !matters {
                return false;
            }
        }
        op.reads(|place| live.read(place));
        true
    }

    fn block(&self, function: FunctionId, block: BlockId) -> &'p Block {
        &self.program.functions[function].blocks[block]
    }

    pub fn on_entry(&self, function: FunctionId, block: BlockId) -> &Live {
        &self.on_entry[function][block]
    }

    /// What is live once a block's exit has done its work: for a call, when the callee is back.
    pub fn after_exit(&self, function: FunctionId, block: BlockId) -> Live {
        let exit = &self.block(function, block).exit;
        let mut live = Live(FixedBitSet::with_capacity(self.on_entry[function][block].0.len()));
        exit.for_each_target(|to| live.0.union_with(&self.on_entry[function][to].0));
        exit.writes().into_iter().for_each(|place| live.write(place));
        if let Exit::Call { unwind: Some(unwind), .. } = exit {
            // No result is stored on this way.
            live.0.union_with(&self.on_entry[function][*unwind].0);
        }
        if matches!(exit, Exit::Return { .. } | Exit::Unwind) {
            live.0.extend([MARK + KEPT, TERM + KEPT]);
        }
        live
    }

    /// What is live after a block's operations, before its exit.
    pub fn at_exit(&self, function: FunctionId, block: BlockId) -> Live {
        let exit = &self.block(function, block).exit;
        let mut live = self.after_exit(function, block);
        if let Some(callee) = exit.callee() {
            let callee = &self.on_entry[callee][0].0;
            for bit in [MARK, TERM] {
                live.0.set(bit, callee[bit] || (callee[bit + KEPT] && live.0[bit]));
                live.0.set(bit + KEPT, callee[bit + KEPT] && live.0[bit + KEPT]);
            }
        }
        exit.reads(|place| live.read(place));
        live
    }
}
