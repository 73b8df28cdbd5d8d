//! Makes `/pause` do nothing inside an attempt, which may go back and so needs the bytes that it has seen.

use super::context::Sites;
use crate::base::graph;
use crate::ir::calc::or;
use crate::ir::{BinaryOp, BlockId, Exit, FunctionId, Holds, Op, Program, edges};

pub fn forbid_in_attempts(program: &mut Program, sites: &Sites) {
    // Rules have attempts in the middle of their functions, and count all that are open.
    let counted = sites.registers.map(|(registers, _)| registers.open);
    let tried = match counted {
        Some(_) => program.functions.indices().collect(),
        None => graph::walk(&edges::of_calls(program), sites.attempts.iter().map(|site| site.callee)).order,
    };
    let mut pauses: Vec<(FunctionId, BlockId, BlockId)> = Vec::new();
    for id in tried {
        for (block_id, block) in program.functions[id].blocks.iter_enumerated() {
            if let Exit::Pause { next } = block.exit {
                pauses.push((id, block_id, next));
            }
        }
    }
    if pauses.is_empty() {
        return;
    }

    let attempts = program.add_register("attempts", 0, Holds::Integer);
    for site in &sites.attempts {
        let blocks = &mut program.functions[site.function].blocks;
        blocks[site.call].ops.push(Op::update(attempts, BinaryOp::Add, 1));
        for after in blocks[site.call].exit.targets() {
            blocks[after].ops.insert(0, Op::update(attempts, BinaryOp::Subtract, 1));
        }
    }
    for (id, block, next) in pauses {
        let function = &mut program.functions[id];
        let pause = function.add_block_like(block, Vec::new(), Exit::Pause { next });
        function.blocks[block].exit =
            Exit::branch(counted.map_or(attempts.into(), |open| or(attempts, open)), next, pause);
    }
}
