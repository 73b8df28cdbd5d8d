//! Expands what a name stands for: a parameter, a call or a built-in pattern.

use super::{Expander, Mode, Nodes};
use crate::plan::nodes::{Args, ClassId, Node, NodeId, StackUse};
use crate::syntax::ast::{
    self, ActionKind, BuiltinPattern, ClassItem, FunctionId, Meaning, Name, Pattern, PatternKind,
};
use crate::syntax::diagnostic::Code;

impl Expander<'_, '_> {
    /// The arguments of a call.
    pub(super) fn values(&mut self, values: Vec<ast::Expr>) -> Args {
        if values.is_empty() {
            return Args::None;
        }
        let is_local = values.iter().any(ast::Expr::reads_locals);
        self.rules.values.push(values);
        Args::Values { list: self.rules.values.len() - 1, is_local }
    }

    pub(super) fn name(&mut self, name: &Name, patterns: &[Pattern], values: &[ast::Expr], mode: Mode) -> NodeId {
        let resolved = self.resolved;
        match name.meaning {
            Meaning::Param(index) => self.args[index][usize::from(mode.peeking)],
            Meaning::Class => {
                self.class(&ast::Class { span: name.span, items: vec![ClassItem::Name(name.clone())] }, mode)
            }
            Meaning::Pattern(builtin) => self.builtin(builtin, patterns, values, mode),
            Meaning::Function(id) if resolved.grammar.functions[id].rule.is_none() => {
                let call = ast::Call { name: name.clone(), args: values.to_vec() };
                self.actions(vec![ast::Action { span: name.span, kind: ActionKind::Call { target: None, call } }], mode)
            }
            Meaning::Function(id) => {
                let given = self.arguments(id, patterns, mode);
                let args = self.values(values.to_vec());
                let (call, inside) = self.call_rule(id, given, args, mode);
                if !inside.spaced {
                    return self.terminal(call, mode);
                }
                let skips_first = !mode.spaced && !self.is_between && !inside.delimited;
                let before = if skips_first { self.after_token(inside) } else { Vec::new() };
                self.rules.sequence(before.into_iter().chain([call]))
            }
            other => unreachable!("a pattern cannot name {other:?}"),
        }
    }

    /// Patterns are read as if they stood in the rule that they are given to.
    fn arguments(&mut self, callee: FunctionId, patterns: &[Pattern], mode: Mode) -> Vec<[NodeId; 2]> {
        let function = &self.resolved.grammar.functions[callee];
        let mut inside = self.mode_inside(callee, mode);
        inside.whole = false;
        inside.nodes = inside.nodes.within_node_of(function, &self.resolved.grammar);
        let mut given = Vec::new();
        for pattern in patterns {
            let own = pattern.as_name().map(|name| name.meaning);
            let forms = match own {
                Some(Meaning::Param(index)) if !mode.peeking => self.args[index],
                _ => [inside, Mode { nodes: Nodes::Hidden, peeking: true, ..inside }]
                    .map(|mode| self.pattern(pattern, mode)),
            };
            if self.rules.shape(forms[0]).is_bound {
                self.report
                    .add(
                        Code::Misplaced,
                        pattern.span,
                        "a pattern that is given to a rule cannot use variables or labels",
                    )
                    .help("make a rule of it, and give that");
            }
            given.push(forms);
        }
        given
    }

    /// What words are made of, if a string in this place would be a keyword.
    fn word_of_keywords(&self, mode: Mode) -> Option<ClassId> {
        self.rules.word.filter(|_| mode.spaced || mode.whole)
    }

    /// A node that matches text from earlier in the input. That ends where a word does, as a keyword would.
    fn earlier_text(&mut self, node: Node, mode: Mode) -> NodeId {
        let body = self.rules.add(node);
        let Some(word) = self.word_of_keywords(mode) else { return body };
        self.rules.add(Node::WholeWord { body, word, longer_than: u8::from(!mode.spaced) })
    }

    fn builtin(&mut self, builtin: BuiltinPattern, given: &[Pattern], values: &[ast::Expr], mode: Mode) -> NodeId {
        let node = match builtin {
            BuiltinPattern::Eof => return self.rules.eof(),
            BuiltinPattern::Sof => {
                return self.rules.add(Node::AtStart { after_space: mode.spaced && !self.is_between });
            }
            BuiltinPattern::Push => {
                // Even a lookahead has to know where this text ends.
                let mode = Mode { peeking: false, ..mode };
                let body = self.pattern(&given[0], mode);
                return self.around(body, mode, |this, body, _| this.rules.add(Node::Push(body)));
            }
            BuiltinPattern::PushText => {
                let PatternKind::Text { bytes, .. } = &given[0].kind else { unreachable!("the resolver has seen it") };
                return self.rules.add(Node::Stack(StackUse::PushText(bytes.clone())));
            }
            BuiltinPattern::Drop => return self.rules.add(Node::Stack(StackUse::Drop)),
            BuiltinPattern::Top => self.earlier_text(Node::Stack(StackUse::Top), mode),
            BuiltinPattern::TopAll => self.earlier_text(Node::Stack(StackUse::TopAll), mode),
            BuiltinPattern::Pop | BuiltinPattern::PopAll if self.word_of_keywords(mode).is_some() => {
                // The stack may only change once it is known that the word has ended.
                let drop = self.rules.add(Node::Stack(StackUse::Drop));
                let parts = match builtin {
                    BuiltinPattern::Pop => [self.earlier_text(Node::Stack(StackUse::Top), mode), drop],
                    _ => [
                        self.earlier_text(Node::Stack(StackUse::TopAll), mode),
                        self.rules.add(Node::Star { body: drop, most: None }),
                    ],
                };
                self.rules.sequence(parts)
            }
            BuiltinPattern::Pop => self.rules.add(Node::Stack(StackUse::Pop)),
            BuiltinPattern::PopAll => self.rules.add(Node::Stack(StackUse::PopAll)),
            BuiltinPattern::Pushed => {
                let bounds = if let Args::Values { list: bounds, .. } = self.values(values.to_vec()) {
                    Some(bounds)
                } else {
                    None
                };
                self.earlier_text(Node::Stack(StackUse::Slice(bounds)), mode)
            }
            BuiltinPattern::Any => self.any(),
            BuiltinPattern::Byte => self.byte(),
            BuiltinPattern::Same => {
                self.earlier_text(Node::Same(given[0].as_name().map(|it| it.text.clone()).unwrap_or_default()), mode)
            }
            BuiltinPattern::List | BuiltinPattern::List1 => {
                let [item, separator] = [0, 1].map(|index| self.pattern(&given[index], Mode { whole: false, ..mode }));
                let item = self.copyable(item);
                let round = self.joined([separator, item], mode);
                self.written.loops.push((round, given[0].span.to(given[1].span)));
                let round: Vec<_> = self.late_gap(mode).into_iter().chain([round]).collect();
                let more = Node::Star { body: self.rules.sequence(round), most: None };
                let more = self.rules.add(more);
                let list = self.rules.sequence([item, more]);
                return if builtin == BuiltinPattern::List { self.rules.optional(list) } else { list };
            }
            BuiltinPattern::Recover => unreachable!("the resolver has seen that it ends a choice"),
        };
        self.terminal(node, mode)
    }
}
