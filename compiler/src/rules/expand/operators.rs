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

use super::{Expander, Mode, Nodes};
use crate::ast::{Fixity, Level, Pattern, PatternKind};
use crate::check::{OPERATOR, is_plain_operator};
use crate::rules::nodes::{Args, Holding, Node, NodeId};

/// The string that an operator starts with.
fn leading_text(operator: &Pattern) -> Option<&[u8]> {
    match &operator.kind {
        PatternKind::Text { bytes, .. } => Some(bytes),
        PatternKind::Sequence(parts) => leading_text(parts.first()?),
        PatternKind::Labelled { body, .. } => leading_text(body),
        _ => None,
    }
}

impl Expander<'_, '_> {
    pub(super) fn operators(&mut self, mode: Mode) -> NodeId {
        let (_, rule) = self.source();
        let (hold, is_shown) = (self.rules.new_hold(), mode.nodes == Nodes::Shown);
        let (mut firsts, mut rounds, mut number) = (Vec::new(), Vec::new(), 0);
        for level in &rule.levels {
            number += u32::from(!level.joins_previous);
            let is_prefix = level.fixity == Fixity::Prefix;
            let rivals = rule.levels.iter().filter(|other| (other.fixity == Fixity::Prefix) == is_prefix);
            let rivals: Vec<_> = rivals.flat_map(|it| it.pattern.alternatives()).filter_map(leading_text).collect();
            let mut parts = vec![self.operator(level, &rivals, mode)];
            if level.fixity != Fixity::Postfix {
                let args = Args::Level(number + u32::from(level.fixity == Fixity::Left));
                parts.push(self.rules.add(Node::Call { instance: self.instance, args }));
            }
            let (body, type_id) = (self.joined(parts, mode), self.checked.symbols.types[&level.node.text]);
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

        // The tightest come first. What fails in an inner call then fails the same way in the calls around it.
        let round = Node::Star { body: self.rules.choice(rounds.into_iter().rev()), most: None };
        let parts = [self.rules.choice(firsts), self.rules.add(round)];
        let body = self.rules.sequence(parts);
        if is_shown { self.rules.add(Node::Hold { id: hold, body, holding: Holding::Events }) } else { body }
    }

    /// One line's operators. None matches the start of a longer rival, so `<` leaves `<<` alone whatever their levels.
    fn operator(&mut self, level: &Level, rivals: &[&[u8]], mode: Mode) -> NodeId {
        let operators = level.pattern.alternatives();
        let text_type = self.checked.symbols.types.get(OPERATOR).copied().filter(|_| mode.nodes == Nodes::Shown);
        let is_all_plain = operators.iter().all(is_plain_operator);
        let mut alternatives = Vec::new();
        for operator in operators {
            let mut parts = Vec::new();
            let own = leading_text(operator).filter(|own| !own.last().is_some_and(u8::is_ascii_alphabetic));
            for longer in
                rivals.iter().filter(|rival| own.is_some_and(|own| rival.len() > own.len() && rival.starts_with(own)))
            {
                let body = self.rules.add(Node::Text { bytes: longer.to_vec(), ignore_case: false, word: None });
                parts.push(self.rules.add(Node::Lookahead { body, wanted: false }));
            }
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
            node = self.labelled(vec!["an operator".to_owned()], node, mode);
        }
        node
    }
}
