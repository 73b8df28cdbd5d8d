//! The blocks that a profile counts. Each is named as generated code names it, such as `/string :text backslash`, and
//! numbered only where a state has the same name twice. So an edit leaves the names in all other states alone.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Exit, Function, Origin};
use crate::lower::FunctionMap;

pub struct Sites {
    /// The function's first block, and then the one for each row.
    pub counted: Vec<(BlockId, String)>,
    pub loops: Vec<Loop>,
}

/// A switch that input can come back to with no call, no event and no other switch on the way.
pub struct Loop {
    pub head: BlockId,
    pub name: String,
    /// The rows that are such a way.
    pub rows: Vec<BlockId>,
}

impl Sites {
    pub fn new(function: &Function, map: &FunctionMap) -> Sites {
        let rows: BTreeSet<_> = map.rows.iter().map(|row| row.taken).collect();
        let mut names = Names::default();
        let mut counted = vec![(BlockId::FIRST, format!("/{}", function.name))];
        counted.extend(rows.iter().map(|&row| (row, names.of(&function.blocks[row].origin, "bare"))));

        let (mut names, mut loops) = (Names::default(), Vec::new());
        for (head, block) in function.blocks.iter_enumerated().filter(|(_, block)| is_dispatch(&block.exit)) {
            let near = quietly_after(function, head);
            if near.contains(&head) {
                let rows =
                    near.intersection(&rows).copied().filter(|&row| quietly_after(function, row).contains(&head));
                loops.push(Loop { head, name: names.of(&block.exit_origin, ""), rows: rows.collect() });
            }
        }
        Sites { counted, loops }
    }
}

/// The blocks that can follow one, up to the next switch, with no call and no event.
fn quietly_after(function: &Function, start: BlockId) -> BTreeSet<BlockId> {
    let (mut reached, mut pending) = (BTreeSet::new(), function.blocks[start].exit.targets().to_vec());
    while let Some(id) = pending.pop() {
        let block = &function.blocks[id];
        let is_quiet = block.exit.callee().is_none() && !block.ops.iter().any(|op| op.does().emits);
        if is_quiet && reached.insert(id) && !is_dispatch(&block.exit) {
            pending.extend(block.exit.targets());
        }
    }
    reached
}

/// Whether it picks a way by a byte that has not been looked at yet.
pub fn is_dispatch(exit: &Exit) -> bool {
    matches!(exit, Exit::Switch { arms, end: Some(_) } if arms.len() > 1)
}

/// How often each name has been given.
#[derive(Default)]
struct Names(FxHashMap<String, usize>);

impl Names {
    fn of(&mut self, origin: &Origin, unnamed_part: &str) -> String {
        let part = if origin.part.is_empty() { unnamed_part } else { &origin.part };
        let state = if origin.state.is_empty() { String::new() } else { format!(" :{}", origin.state) };
        let name = format!("/{}{state} {part}", origin.function).trim_end().to_owned();
        let uses = self.0.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 { name } else { format!("{name} #{uses}") }
    }
}
