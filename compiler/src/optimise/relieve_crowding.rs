//! Moves the locals of a function that has very many into registers.
//!
//! Each point lists the locals that it saves, so the code would grow with their product. A register needs no saving,
//! and can stand in for a local wherever only one call of the function is open at a time.

use crate::base::graph;
use crate::ir::analysis::liveness::Liveness;
use crate::ir::{Block, BlockId, Exit, Function, FunctionId, IndexVec, LocalId, Op, Place, Program, edges};
use crate::targets::Manifest;

pub fn run(program: &mut Program, manifest: &Manifest) {
    let recursive = edges::recursive(program);
    let is_crowded = |&id: &FunctionId| !recursive[id] && program.functions[id].locals.len() > manifest.sizes.locals;
    let crowded: Vec<_> = program.functions.indices().filter(is_crowded).collect();
    if crowded.is_empty() {
        return;
    }
    let liveness = Liveness::new(program);
    let read_first = crowded.iter().map(|&id| liveness.on_entry(id, BlockId::FIRST).locals().collect());
    let read_first: Vec<Vec<_>> = read_first.collect();

    for (id, read_first) in crowded.into_iter().zip(read_first) {
        let mut function = std::mem::take(&mut program.functions[id]);
        let stays = must_stay(&function);
        let mut places: IndexVec<LocalId, Place> = IndexVec::new();
        for (local, &stays) in std::mem::take(&mut function.locals).into_iter().zip(&stays) {
            places.push(match stays {
                true => Place::Local(function.locals.push(local)),
                false => program.add_register(&local.name, 0, local.holds),
            });
        }
        for block in &mut function.blocks {
            block.replace_locals(|local| places[local]);
        }
        // A register keeps its value from the last call, and a local starts at 0.
        let clear = read_first.into_iter().filter(|&local| !stays[local]).map(|local| Op::assign(places[local], 0));
        function.blocks[BlockId::FIRST].ops.splice(..0, clear);
        program.functions[id] = function;
    }
}

fn must_stay(function: &Function) -> IndexVec<LocalId, bool> {
    let mut stays = graph::filled(&function.locals, false);
    let width = |block: &Block| if let Exit::Char { width, .. } = block.exit { Some(width) } else { None };
    let pins = function.blocks.iter().flat_map(Block::pins).copied();
    for local in function.params().chain(pins).chain(function.blocks.iter().filter_map(width)) {
        stays[local] = true;
    }
    // What is advanced by has to be seen to be at hand.
    for op in function.blocks.iter().flat_map(|block| &block.ops) {
        if let Op::Advance { by } = op
            && let Some(local) = by.place().and_then(Place::local)
        {
            stays[local] = true;
        }
    }
    stays
}
