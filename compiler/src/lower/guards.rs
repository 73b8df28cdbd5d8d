//! Adds the guards that make every parser end: a limit on recursion, and one on loops that consume nothing.

use super::source_map::{FunctionMap, Link, SourceMap, Stall};
use crate::analysis::lookahead::{Lookahead, on_endless_path};
use crate::analysis::{effects, graph};
use crate::ir::{BinaryOp, Block, BlockId, DEPTH_LEFT, Exit, Expr, Function, Op, Place, Program};

const MAX_ROUNDS_IN_PLACE: i64 = 4096;

/// Lowering puts the block that closes a function's bracket and unwinds here.
const UNWIND: BlockId = 1;

fn add_block(function: &mut Function, map: &mut FunctionMap, model: BlockId, ops: Vec<Op>, exit: Exit) -> BlockId {
    let span = map.spans.get(model).copied().unwrap_or_default();
    map.spans.resize(function.blocks.len(), span);
    map.spans.push(span);
    function.add_block_like(model, ops, exit)
}

pub fn limit_depth(program: &mut Program, map: &mut SourceMap) {
    let recursive = graph::on_cycle(&graph::of_calls(program));
    call_recursive_entries(program, map, &recursive);
    let error = Op::Error { code: program.error_code("TooDeep"), held: false };
    for (function, map) in program.functions.iter_mut().zip(&mut map.functions) {
        for id in 0..function.blocks.len() {
            let mut call = function.blocks[id].exit.clone();
            let Exit::Call { function: callee, unwind: Some(unwind), .. } = call else { continue };
            if !recursive[callee] {
                continue;
            }
            let mut add = |ops, exit| add_block(function, map, id, ops, exit);
            call.retarget(|to| add(vec![Op::update(DEPTH_LEFT, BinaryOp::Add, 1)], Exit::Jump { to }));
            let no = add(vec![Op::update(DEPTH_LEFT, BinaryOp::Subtract, 1)], call);
            let yes = add(vec![error.clone()], Exit::Jump { to: unwind });
            let condition = Expr::binary(DEPTH_LEFT, BinaryOp::Equal, 0);
            function.blocks[id].exit = Exit::Branch { condition, yes, no, guard: true };
        }
    }
}

/// The first call counts towards the depth too, so it has to be a call in the IR.
fn call_recursive_entries(program: &mut Program, map: &mut SourceMap, recursive: &[bool]) {
    for entry in program.entries.iter_mut().filter(|entry| recursive[entry.function]) {
        let start = Function::starting(entry, Vec::new());
        let spans = vec![map.functions[entry.function].spans[0]; start.blocks.len()];
        entry.function = program.functions.len();
        program.functions.push(start);
        map.functions.push(FunctionMap { spans, ..FunctionMap::default() });
        map.rewinds.push(Vec::new());
    }
}

pub fn require_progress(program: &mut Program, map: &mut SourceMap) {
    let lookahead = Lookahead::new(program, Some(&map.rewinds));
    let effects = effects::of_functions(program);
    let mut stalls = Vec::new();
    for (id, function) in program.functions.iter().enumerate() {
        let edges = lookahead.still_edges(id);
        let endless = on_endless_path(&edges);
        let in_cycle = |from: usize| {
            let live = edges[from].iter().filter(|&&(to, set)| set.meets(endless[from] & endless[to]));
            live.map(|&(to, _)| to).collect()
        };
        for cycle in graph::cycles(&(0..edges.len()).map(in_cycle).collect::<Vec<Vec<_>>>()) {
            let changes_something = |block: &Block| {
                let callee = block.exit.callee().map(|callee| &effects[callee]);
                block.writes().any(|place| !matches!(place, Place::Mark | Place::Term))
                    || callee.is_some_and(|callee| callee.stores || !callee.registers.is_empty())
            };
            let blocks = || cycle.iter().map(|&block| &function.blocks[block]);
            let matches_params = |block: &Block| {
                block.exprs().any(|expr| expr.peeked().is_some())
                    || block.exit.callee().is_some_and(|callee| effects[callee].matches_params)
            };
            let branches = blocks().any(|block| matches!(block.exit, Exit::Branch { .. }));
            let may_end = (branches && blocks().any(changes_something)) || blocks().any(matches_params);
            stalls.extend(closing_links(&map.functions[id], &cycle).into_iter().map(|link| (id, link, may_end)));
        }
    }
    let error = Op::Error { code: program.error_code("NoProgress"), held: false };
    for (id, link, may_end) in stalls {
        let (function, map) = (&mut program.functions[id], &mut map.functions[id]);
        let error = guard_link(function, map, &link, error.clone());
        map.stalls.push(Stall { span: map.spans[link.exit], error, may_end });
    }
}

/// Links without which the cycle's states would form no loop.
fn closing_links(map: &FunctionMap, cycle: &[BlockId]) -> Vec<Link> {
    // Links are made in the order of their blocks.
    let link_at = |block: &BlockId| map.links.binary_search_by_key(block, |link| link.exit).ok();
    let links: Vec<_> = cycle.iter().filter_map(link_at).map(|index| &map.links[index]).collect();
    let states: indexmap::IndexSet<_> = links.iter().flat_map(|link| [link.from, link.to]).collect();
    let number = |state| states.get_index_of(&state).expect("every end of a link is listed");
    let mut successors = vec![Vec::new(); states.len()];
    links.iter().for_each(|link| successors[number(link.from)].push(number(link.to)));
    let closing: std::collections::HashSet<_> =
        graph::walk(&successors, 0..states.len()).back_edges.into_iter().collect();
    links.into_iter().filter(|link| closing.contains(&(number(link.from), number(link.to)))).cloned().collect()
}

/// A row that has consumed pays one comparison; only one that has not is counted.
fn guard_link(function: &mut Function, map: &mut FunctionMap, link: &Link, error: Op) -> BlockId {
    use BinaryOp::*;
    let [start, stalled_at, rounds] =
        ["row_start", "stalled_at", "rounds"].map(|name| Place::Local(function.add_local(name)));
    function.blocks[link.start].ops.insert(0, Op::assign(start, Expr::Pos));
    let onward = function.blocks[link.exit].exit.targets()[0];
    let mut add = |ops, exit| add_block(function, map, link.exit, ops, exit);
    let stop = add(vec![error], Exit::Jump { to: UNWIND });
    let so_far = Expr::binary(rounds, Multiply, Expr::binary(stalled_at, Equal, Expr::Pos));
    let count = add(
        vec![Op::assign(rounds, Expr::binary(so_far, Add, 1)), Op::assign(stalled_at, Expr::Pos)],
        Exit::Branch {
            condition: Expr::binary(rounds, Equal, MAX_ROUNDS_IN_PLACE),
            yes: stop,
            no: onward,
            guard: true,
        },
    );
    function.blocks[link.exit].exit = Exit::branch(Expr::binary(start, Equal, Expr::Pos), count, onward);
    stop
}
