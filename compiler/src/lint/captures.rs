//! Captures that were never started, or are never used.

use super::Linter;
use super::witness::{Goal, Suspicion};
use crate::base::byte_set::ByteSet;
use crate::base::graph;
use crate::ir::{Block, BlockId, Content, Few, FunctionId, Op, Place, Role};
use crate::syntax::ast::TypeKind;
use crate::syntax::diagnostic::Code;

fn marks(op: &Op) -> bool {
    matches!(op, Op::Assign { place: Place::Mark, .. })
}

fn emits_capture_first(block: &Block) -> bool {
    block.ops.iter().take_while(|op| !marks(op)).any(|op| matches!(op, Op::Emit { content: Content::Capture(_), .. }))
}

impl Linter<'_> {
    pub(super) fn unmarked_captures(&mut self) {
        let functions = &self.program.functions;
        let step = |id: FunctionId, block: BlockId, unmarked| {
            if functions[id].blocks[block].ops.iter().any(marks) { 0 } else { unmarked }
        };
        let (unmarked, _) = self.flow(1, step, |before, callee| before & callee);
        // That holds from each function's own start, so it only counts in those that can be called before any mark.
        let mut unmarked_calls = graph::filled(functions, Few::new());
        for (id, at) in unmarked.iter_enumerated() {
            let blocks = at.indices().filter(|&block| step(id, block, at[block]) != 0);
            unmarked_calls[id].extend(blocks.filter_map(|block| functions[id].blocks[block].exit.callee()));
        }
        for id in graph::walk(&unmarked_calls, self.program.entry_functions()).order {
            for block in unmarked[id].indices().filter(|&block| unmarked[id][block] != 0) {
                if emits_capture_first(&functions[id].blocks[block]) {
                    self.suspect(Suspicion {
                        code: Code::UnmarkedCapture,
                        span: self.map.functions[id].spans[block],
                        goal: Goal::ReachUnmarked((id, block)),
                        confirmed: "the capture is emitted before any `MARK`, so it starts at offset 0".to_owned(),
                        unconfirmed: Some("the capture may be emitted before any `MARK`".to_owned()),
                        related: None,
                        help: "add `MARK` where the content starts".to_owned(),
                    });
                }
            }
        }
    }

    pub(super) fn unused_content(&mut self) {
        let (grammar, events) = (&self.resolved.grammar, &self.program.events);
        for (id, function) in self.functions() {
            let is_content = grammar.kind_of(function) == Some(TypeKind::Content);
            let Some(own) = function.returns.as_ref().filter(|_| is_content) else { continue };
            // The inferred end emits the function's own type whatever its rows say, so it does not count.
            let blocks = self.program.functions[id].blocks.iter_enumerated();
            let ops = blocks
                .filter(|&(block, _)| self.lookahead.on_entry(id, block).meets(ByteSet::BYTES))
                .flat_map(|(_, block)| &block.ops);
            let emitted =
                ops.filter_map(|op| if let Op::Emit { event, .. } = op { Some(&events[*event]) } else { None });
            let emitted: Vec<_> =
                emitted.filter(|event| event.role == Role::Content).map(|event| &event.name).collect();
            if let Some(other) = emitted.first().filter(|_| !emitted.contains(&&own.text)) {
                let message = format!(
                    "`/{}` is declared to emit `{}`, but its rows emit `{other}`",
                    function.name.text, own.text
                );
                self.report
                    .add(Code::UnusedContent, own.span, message)
                    .help(format!("declare it as `{other}`, or with no type and its own `MARK`"));
            }
        }
    }
}
