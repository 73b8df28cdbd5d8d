//! Expands options, loops and counts.

use super::{Expander, Mode};
use crate::plan::nodes::{Args, Instance, Node, NodeId};
use crate::syntax::ast::{self, Count, Pattern};
use crate::syntax::source::Span;

/// A pattern that is needed twice, as in `a+`, becomes a function of its own if it is larger than this.
const MOST_COPIED: usize = 24;
/// A count is written out as long as that takes no more nodes than this.
const MOST_UNROLLED: usize = 48;

impl Expander<'_, '_> {
    /// The node, or a call of it if it is too large to be copied.
    pub(super) fn copyable(&mut self, body: NodeId) -> NodeId {
        let shape = self.rules.shape(body);
        if shape.size <= MOST_COPIED || shape.is_bound || !self.source().0.params.is_empty() {
            return body;
        }
        let source = self.rules.instances[self.instance].source;
        let known = self.rules.instances.position(|it| it.body == body && it.source == source && it.is_part);
        let part = Instance { source, variant: "part".to_owned(), is_part: true, body, follow: Default::default() };
        let instance = known.unwrap_or_else(|| self.rules.instances.push(part));
        self.rules.add(Node::Call { instance, args: Args::None })
    }

    pub(super) fn repeat(&mut self, pattern: &Pattern, count: &Count, mode: Mode) -> NodeId {
        let body = self.pattern(pattern, mode);
        self.repeat_node(body, pattern.span, count, mode)
    }

    pub(super) fn repeat_node(&mut self, body: NodeId, span: Span, count: &Count, mode: Mode) -> NodeId {
        let (least, most) = match count {
            Count::Fixed { least, most } => (*least, *most),
            Count::Computed(count) => {
                let round: Vec<_> = self.gap(mode).into_iter().chain([body]).collect();
                let node = Node::Times { body: self.rules.sequence(round), count: self.expr(count) };
                return self.rules.add(node);
            }
        };
        if most.is_none() {
            self.written.loops.push((body, span));
        }
        let has_gaps = self.gap(mode).is_some();
        let is_copied = least > 0 || (has_gaps && most != Some(1));
        let body = if is_copied { self.copyable(body) } else { body };
        let is_small = |count: u32| self.rules.shape(body).size.saturating_mul(count as usize) <= MOST_UNROLLED;
        let (writes_least, writes_rest) =
            (least < 2 || is_small(least), most.is_some_and(|most| has_gaps && is_small(most)));

        let mut parts = vec![body; if writes_least { least as usize } else { 1 }];
        if !writes_least {
            let round: Vec<_> = self.gap(mode).into_iter().chain([body]).collect();
            let count = self.expr(&ast::Expr { span, kind: ast::ExprKind::Number((least - 1).into()) });
            let times = Node::Times { body: self.rules.sequence(round), count };
            let times = self.rules.add(times);
            parts = vec![self.rules.sequence([body, times])];
        }
        match most.map(|most| most - least) {
            Some(0) => {}
            Some(rest) if rest == 1 || writes_rest => parts.extend(vec![self.rules.optional(body); rest as usize]),
            // As between options that are written out, space is skipped after each round but the very last.
            Some(rest) if has_gaps => {
                let (option, nothing) = (self.rules.optional(body), self.rules.add(Node::Empty));
                let round = self.joined([body, nothing], mode);
                let middle = (rest > 2).then(|| self.rules.add(Node::Star { body: round, most: Some(rest - 2) }));
                parts.extend([option, self.rules.sequence(middle.into_iter().chain([option]))]);
            }
            rest => parts.push(self.star(body, rest, mode)),
        }
        self.joined(parts, mode)
    }

    /// Where space is skipped late, a round after the first starts with that.
    fn star(&mut self, body: NodeId, most: Option<u32>, mode: Mode) -> NodeId {
        let Some(gap) = self.late_gap(mode) else {
            return self.rules.add(Node::Star { body, most });
        };
        let more = Node::Star { body: self.rules.sequence([gap, body]), most: most.map(|most| most - 1) };
        let more = self.rules.add(more);
        let some = self.rules.sequence([body, more]);
        self.rules.optional(some)
    }
}
