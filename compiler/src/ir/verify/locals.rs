//! A temporary is assigned on every path before it is read, or pinned.

use fixedbitset::FixedBitSet;

use super::{Fault, require};
use crate::base::graph;
use crate::ir::{BlockId, Exit, Function, Place};

pub fn check(function: &Function) -> Result<(), Fault> {
    let mut at_start = FixedBitSet::with_capacity(function.locals.len());
    at_start
        .extend(function.locals.iter().enumerate().filter(|(_, local)| !local.is_temporary).map(|(index, _)| index));
    let index = |place: Place| place.local().map(|local| local.index());

    let step = |id: BlockId, assigned: &FixedBitSet| {
        let (block, mut assigned) = (&function.blocks[id], assigned.clone());
        assigned.extend(block.ops.iter().filter_map(|op| index(op.writes()?)));
        let mut ways = Vec::new();
        for to in block.exit.targets() {
            let mut assigned = assigned.clone();
            if !matches!(block.exit, Exit::Call { unwind, .. } if unwind == Some(to)) {
                assigned.extend(block.exit.writes().and_then(index));
            }
            ways.push((to, assigned));
        }
        ways
    };
    let join = |_, known: &mut FixedBitSet, new: FixedBitSet| {
        let shrinks = !known.is_subset(&new);
        known.intersect_with(&new);
        shrinks
    };

    for (id, assigned) in graph::flow_forward(function.blocks.len(), at_start, step, join).into_iter_enumerated() {
        let (block, Some(mut assigned)) = (&function.blocks[id], assigned) else { continue };
        let mut is_sound = true;
        for op in &block.ops {
            op.reads(|place| is_sound &= index(place).is_none_or(|index| assigned[index]));
            assigned.extend(op.writes().and_then(index));
        }
        block.exit.reads(|place| is_sound &= index(place).is_none_or(|index| assigned[index]));
        is_sound &= block.pins().iter().all(|pin| assigned[pin.index()]);
        require(is_sound, id, "a temporary may be read before it is assigned")?;
    }
    Ok(())
}
