//! Adds the guards that make every parser end: a limit on recursion, and one on loops that consume nothing.
//!
//! Both cost time, so they only go where they can fire. Depth is counted around calls of functions that can recurse.
//! Rounds are counted on a loop only if some lookahead can take it all the way round without consuming, and then on
//! just enough of its rows to cut it.

use std::collections::HashSet;

use indexmap::IndexSet;

use super::source_map::{FunctionMap, Link, SourceMap, Stall};
use crate::base::graph::{self, Graph, Index};
use crate::ir::analysis::effects::{self, Effects};
use crate::ir::analysis::lookahead::{Lookahead, on_endless_path};
use crate::ir::calc::{add, eq, mul};
use crate::ir::{
    BinaryOp, Block, BlockId, DEPTH_LEFT, Exit, Expr, Few, Function, FunctionId, Holds, IndexVec, Op, Place, Program,
    edges,
};

const MAX_ROUNDS_IN_PLACE: i64 = 4096;

/// A program with probes has more calls than its `plain` twin. It counts only those of both, so that it goes as deep.
pub fn limit_depth(program: &mut Program, map: &mut SourceMap, plain: Option<&Program>) {
    let mut recursive = edges::recursive(program);
    if let Some(plain) = plain {
        let twins = plain.functions.iter().zip(edges::recursive(plain));
        let counted: HashSet<_> = twins.filter(|(_, recurses)| *recurses).map(|(function, _)| &function.name).collect();
        for (function, is_counted) in program.functions.iter().zip(&mut recursive) {
            *is_counted &= counted.contains(&function.name);
        }
    }
    call_recursive_entries(program, map, &recursive);
    let code = program.error_code("TooDeep");
    for function in &mut program.functions {
        for id in function.blocks.indices() {
            let mut call = function.blocks[id].exit.clone();
            let Exit::Call { function: callee, unwind: Some(unwind), .. } = call else { continue };
            if !recursive[callee] {
                continue;
            }
            let error = Op::Error { code, held: function.blocks[id].scope.in_attempt, scoped: false };
            let mut add = |op, exit| function.add_block_like(id, vec![op], exit);
            call.retarget(|to| add(Op::update(DEPTH_LEFT, BinaryOp::Add, 1), Exit::Jump { to }));
            let no = add(Op::update(DEPTH_LEFT, BinaryOp::Subtract, 1), call);
            let yes = add(error, Exit::Jump { to: unwind });
            function.blocks[id].exit = Exit::Branch { condition: eq(DEPTH_LEFT, 0), yes, no, guard: true };
        }
    }
}

/// The first call counts towards the depth too, so it has to be a call in the IR.
fn call_recursive_entries(program: &mut Program, map: &mut SourceMap, recursive: &IndexVec<FunctionId, bool>) {
    for entry in program.entries.iter_mut().filter(|entry| recursive[entry.function]) {
        let spans = [map.span((entry.function, BlockId::FIRST))].into_iter().collect();
        entry.function = program.functions.push(Function::starting(entry, Vec::new()));
        map.add(FunctionMap { spans, ..FunctionMap::default() });
    }
}

pub fn require_progress(program: &mut Program, map: &mut SourceMap) {
    let lookahead = Lookahead::new(program, Some(&map.rewinds));
    let effects = effects::of_functions(program);
    let (mut stalls, mut repeats) = (Vec::new(), Vec::new());
    for (id, function) in program.functions.iter_enumerated() {
        for cycle in idle_cycles(&lookahead, id) {
            let idle = map.functions[id].repeats.iter().filter(|(_, exit)| cycle.contains(exit));
            repeats.extend(idle.map(|&repeat| (id, repeat)));
            let may_end = may_end(function, &cycle, &effects);
            stalls.extend(closing_links(&map.functions[id], &cycle).into_iter().map(|link| (id, link, may_end)));
        }
    }

    let error = Op::error(program.error_code("NoProgress"));
    // A count from the input can be too large to wait for.
    for (id, repeat) in repeats {
        guard_link(&mut program.functions[id], repeat, error.clone(), map.functions[id].unwind);
    }
    for (id, link, may_end) in stalls {
        let map = &mut map.functions[id];
        let error = guard_link(&mut program.functions[id], (link.start, link.exit), error.clone(), map.unwind);
        map.stalls.push(Stall { span: map.spans[link.exit], error, may_end });
    }
}

/// The loops of a function that can go round without consuming.
fn idle_cycles(lookahead: &Lookahead, function: FunctionId) -> Vec<Vec<BlockId>> {
    let edges = lookahead.still_edges(function);
    let endless = on_endless_path(&edges);
    let mut idle: Graph<BlockId> = graph::filled(&edges, Few::new());
    for (from, edges) in edges.iter_enumerated() {
        idle[from].extend(edges.iter().filter(|&&(to, set)| set.meets(endless[from] & endless[to])).map(|&(to, _)| to));
    }
    graph::cycles(&idle)
}

/// Whether going round depends on something that the loop changes, or on the bytes in parameters.
fn may_end(function: &Function, cycle: &[BlockId], effects: &IndexVec<FunctionId, Effects>) -> bool {
    let blocks = || cycle.iter().map(|&block| &function.blocks[block]);
    let callee = |block: &Block| block.exit.callee().map(|callee| &effects[callee]);
    let changes_something = |block: &Block| {
        block.writes().any(|place| !matches!(place, Place::Mark | Place::Term))
            || callee(block).is_some_and(|callee| callee.stores || !callee.registers.is_empty())
    };
    let matches_params = |block: &Block| {
        block.exprs().any(|expr| expr.peeked().is_some()) || callee(block).is_some_and(|callee| callee.matches_params)
    };
    let branches = blocks().any(|block| matches!(block.exit, Exit::Branch { .. }));
    (branches && blocks().any(changes_something)) || blocks().any(matches_params)
}

/// Links without which the cycle's states would form no loop.
fn closing_links(map: &FunctionMap, cycle: &[BlockId]) -> Vec<Link> {
    // Links are made in the order of their blocks.
    let link_at = |block: &BlockId| map.links.binary_search_by_key(block, |link| link.exit).ok();
    let links: Vec<_> = cycle.iter().filter_map(link_at).map(|index| &map.links[index]).collect();

    let states: IndexSet<_> = links.iter().flat_map(|link| [link.from, link.to]).collect();
    let number = |state| Index::new(states.get_index_of(&state).expect("every end of a link is listed"));
    let mut successors: Graph<Index> = states.iter().map(|_| Few::new()).collect();
    for link in &links {
        successors[number(link.from)].push(number(link.to));
    }
    let closing: HashSet<_> = graph::walk(&successors, successors.indices()).back_edges.into_iter().collect();
    links.into_iter().filter(|link| closing.contains(&(number(link.from), number(link.to)))).cloned().collect()
}

/// A row that has consumed pays one comparison; only one that has not is counted. Returns the block that stops.
fn guard_link(function: &mut Function, (first, exit): (BlockId, BlockId), error: Op, unwind: BlockId) -> BlockId {
    let start = Place::Local(function.add_temporary("row_start", Holds::Offset));
    let stalled_at = Place::Local(function.add_variable("stalled_at", Holds::Offset));
    let rounds = Place::Local(function.add_variable("rounds", Holds::Integer));
    function.blocks[first].ops.insert(0, Op::assign(start, Expr::Pos));

    let onward = function.blocks[exit].exit.jump_target().expect("a link jumps to its state");
    let stop = function.add_block_like(exit, vec![error], Exit::Jump { to: unwind });
    let rounds_here = mul(rounds, eq(stalled_at, Expr::Pos));
    let count = function.add_block_like(
        exit,
        vec![Op::assign(rounds, add(rounds_here, 1)), Op::assign(stalled_at, Expr::Pos)],
        Exit::Branch { condition: eq(rounds, MAX_ROUNDS_IN_PLACE), yes: stop, no: onward, guard: true },
    );
    function.blocks[exit].exit = Exit::branch(eq(start, Expr::Pos), count, onward);
    stop
}
