//! Lowers `item (',' item)*` as one loop that is entered at its item, so that the item is there only once.

use super::Around;
use super::failures::Ways;
use crate::ir::build::Build;
use crate::ir::{BlockId, Exit};
use crate::lower::lowerer::Lowerer;
use crate::plan::{Node, NodeId};

impl Lowerer<'_, '_> {
    /// The parts are a whole sequence. Gives nothing unless they are such a list, and its loop needs no attempt.
    pub(super) fn list(&mut self, parts: &[NodeId], next: BlockId, around: Around) -> Option<BlockId> {
        let (rules, ways) = (self.rules(), around.ways);
        let (&more, item) = parts.split_last()?;
        let Node::Star { body: round, most: None } = rules[more] else { return None };
        let separator = rules.elements(round).strip_suffix(item)?.to_vec();
        let [separator, item] = [separator, item.to_vec()].map(|parts| rules.sequence(parts));
        let (of_separator, of_item) = (rules.facts(separator), rules.facts(item));
        // A later item dooms where the first one fails, so the two have to come to the same.
        if of_separator.nullable || of_item.nullable || of_separator.recovers || ways.fail != ways.doomed {
            return None;
        }
        let alternatives = rules.ways_through(more)?;
        let [entered, _] = &rules.decide(more, &alternatives, around.follow)[..] else { return None };
        if !(entered.guarded | entered.attempted).is_empty() {
            return None;
        }

        let after_item = around.follow.before(more, rules);
        let after_separator = after_item.before(item, rules);
        let head = self.empty_block();
        let [item_start, separator_start] = {
            let mut lower = |node, next, follow| {
                let words = self.rules().words(node);
                let miss = self.recording(words, ways.fail, ways.abort, around.voice);
                self.named(node, |this| {
                    this.pattern(node, next, Around { ways: Ways { miss, ..ways }, follow, ..around })
                })
            };
            let item_start = lower(item, head, &after_item);
            [item_start, lower(separator, item_start, &after_separator)]
        };
        self.draft.function.blocks[head].exit =
            Exit::Jump { to: self.by_next_byte(entered.direct, separator_start, next) };
        let miss = self.way(ways.miss, ways.abort);
        Some(if of_item.recovers { item_start } else { self.by_next_byte(of_item.rejects, miss, item_start) })
    }
}
