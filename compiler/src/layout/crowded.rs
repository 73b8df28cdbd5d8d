//! Moves the locals of a function that has very many into registers.
//!
//! Each point lists the locals that it saves, so the code would grow with their product. A register needs no saving,
//! and can stand in for a local wherever only one call of the function is open at a time.

use crate::analysis::graph;
use crate::analysis::liveness::Liveness;
use crate::ir::{Block, Exit, Op, Place, Program};

const MAX_LOCALS: usize = 200;

pub fn move_locals_to_registers(program: &mut Program) {
    let recursive = graph::on_cycle(&graph::of_calls(program));
    let is_crowded = |&id: &usize| !recursive[id] && program.functions[id].locals.len() > MAX_LOCALS;
    let crowded: Vec<_> = (0..recursive.len()).filter(is_crowded).collect();
    if crowded.is_empty() {
        return;
    }
    let liveness = Liveness::new(program);
    let read_first: Vec<Vec<_>> = crowded.iter().map(|&id| liveness.on_entry(id, 0).locals().collect()).collect();
    for (id, read_first) in crowded.into_iter().zip(read_first) {
        let mut function = std::mem::take(&mut program.functions[id]);
        let mut stays: Vec<_> = function.locals.iter().map(|local| local.pins_input).collect();
        stays[..function.params].fill(true);
        for block in &function.blocks {
            if let Exit::Char { width, .. } = block.exit {
                stays[width] = true;
            }
        }
        let mut places = Vec::new();
        for (local, &stays) in std::mem::take(&mut function.locals).into_iter().zip(&stays) {
            places.push(if stays { Place::Local(function.locals.len()) } else { program.add_register(&local.name, 0) });
            function.locals.extend(stays.then_some(local));
        }
        function.blocks.iter_mut().for_each(|block| block.replace_locals(|local| places[local]));
        // The old first block may be a loop's head, so the registers are cleared in a new one.
        function.blocks.iter_mut().for_each(|block| block.exit.retarget(|to| to + 1));
        let ops = read_first.into_iter().filter(|&local| !stays[local]).map(|local| Op::assign(places[local], 0));
        function.blocks.insert(0, Block { ops: ops.collect(), exit: Exit::Jump { to: 1 }, ..Block::default() });
        program.functions[id] = function;
    }
}
