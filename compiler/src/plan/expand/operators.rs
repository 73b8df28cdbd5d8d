//! Expands an operator table into one rule that climbs by precedence.
//!
//! The rule is given the loosest level that it may take. For `left[Sum] '+'` above `prefix[Minus] '-'` it is:
//!
//! ```text
//! hold( (Minus('-' table[2]) / operand) (level(1) '+' table[2] wrap(Sum))* )
//! ```
//!
//! So an operand costs one call, however many levels there are. A node's Start belongs before its left operand, whose
//! events are therefore held until the table returns.

use super::rivals::Line;
use super::{Expander, Mode, Nodes};
use crate::plan::nodes::{Args, Holding, Node, NodeId};
use crate::resolve::is_plain_operator;
use crate::syntax::ast::{Fixity, Level, Pattern};

impl Expander<'_, '_> {
    pub(super) fn operators(&mut self, mode: Mode) -> NodeId {
        let (_, rule) = self.source();
        let (hold, is_shown) = (self.rules.new_hold(), mode.nodes == Nodes::Shown);
        let (mut firsts, mut rounds) = (Vec::new(), Vec::new());
        for Line { level, number, operators } in self.lines(mode) {
            let is_prefix = level.fixity == Fixity::Prefix;
            let mut parts = vec![self.operator(level, &operators, mode)];
            if level.fixity != Fixity::Postfix {
                let args = Args::Level(number + u32::from(level.fixity == Fixity::Left));
                parts.push(self.rules.add(Node::Call { instance: self.instance, args }));
            }
            let (body, type_id) = (self.joined(parts, mode), level.node.type_id());
            if is_prefix {
                firsts.push(if is_shown { self.bracket(type_id, body, mode) } else { body });
                continue;
            }
            let wrap = Node::Wrap { type_id, hold, from: hold, trailing: self.trails(mode) };
            let mut round = vec![self.rules.add(Node::Level(number))];
            round.extend(self.late_gap(mode));
            round.push(body);
            round.extend(is_shown.then(|| self.rules.add(wrap)));
            rounds.push(self.rules.sequence(round));
        }
        firsts.push(self.pattern(&rule.pattern, mode));

        let round = Node::Star { body: self.rules.choice(rounds), most: None };
        let parts = [self.rules.choice(firsts), self.rules.add(round)];
        let body = self.rules.sequence(parts);
        if is_shown { self.rules.add(Node::Hold { id: hold, body, holding: Holding::Events }) } else { body }
    }

    /// One line's operators, each with the tests that come before it.
    fn operator(&mut self, level: &Level, operators: &[(&Pattern, Vec<NodeId>)], mode: Mode) -> NodeId {
        let text_type = self.resolved.operator.filter(|_| mode.nodes == Nodes::Shown);
        let is_all_plain = operators.iter().all(|(operator, _)| is_plain_operator(operator));
        let mut alternatives = Vec::new();
        for (operator, tests) in operators {
            let mut parts = tests.clone();
            parts.push(self.pattern(operator, mode));
            let node = self.rules.sequence(parts);
            let node = self.probed(node, operator.span, mode);
            alternatives.push(if !is_all_plain && is_plain_operator(operator) {
                self.token(text_type, node, mode)
            } else {
                node
            });
        }
        let mut node = self.choice(alternatives, mode);
        if is_all_plain {
            node = self.token(text_type, node, mode);
        }
        if matches!(level.fixity, Fixity::Left | Fixity::Right) {
            node = self.described(vec!["an operator".to_owned()], node, mode);
        }
        node
    }
}
