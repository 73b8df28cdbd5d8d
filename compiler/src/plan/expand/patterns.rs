//! Expands one pattern.

use super::{Expander, Mode, Nodes};
use crate::base::byte_set::ByteSet;
use crate::plan::nodes::{ClassId, ClassInfo, Deeds, Node, NodeId};
use crate::resolve::Members;
use crate::resolve::wording::{Words, class_word, describe_class, literal};
use crate::syntax::ast::{self, ActionKind, BuiltinPattern, ClassItem, Meaning, Name, Pattern, PatternKind, TypeKind};
use crate::syntax::source::Span;

impl Expander<'_, '_> {
    pub(super) fn probed(&mut self, body: NodeId, span: Span, mode: Mode) -> NodeId {
        // What a lookahead forbids is matched by no valid input, so it would always seem untested.
        if !self.probes || mode.peeking {
            return body;
        }
        let probe = self.rules.add(Node::Probe(span));
        self.around(body, mode, |this, body, _| this.rules.sequence([body, probe]))
    }

    /// Some labels are nodes, for the sake of typed trees.
    fn node_of_label(&mut self, label: &Name, body: NodeId, mode: Mode) -> NodeId {
        match self.resolved.label_types.get(&label.span).filter(|_| mode.nodes == Nodes::Shown) {
            Some(&id) if self.resolved.grammar.types[id].kind == TypeKind::Bracket => self.bracket(id, body, mode),
            Some(&id) => self.token(Some(id), body, mode),
            None => body,
        }
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern, mode: Mode) -> NodeId {
        let within = Mode { whole: false, ..mode };
        let node = match &pattern.kind {
            PatternKind::Text { bytes, .. } if bytes.is_empty() => Node::Empty,
            PatternKind::Text { bytes, ignore_case, raw } => {
                let word = self.rules.word.filter(|&word| !raw && self.is_keyword(bytes, word, mode));
                let ignore_case = *ignore_case && bytes.iter().any(u8::is_ascii_alphabetic);
                let bytes = if ignore_case { bytes.to_ascii_lowercase() } else { bytes.clone() };
                let text = self.rules.add(Node::Text { bytes, ignore_case, word });
                self.written.tokens.extend(mode.spaced.then_some((text, pattern.span)));
                return self.terminal(text, mode);
            }
            PatternKind::Class(class) => return self.class(class, mode),
            PatternKind::Name { name, patterns, values } => return self.name(name, patterns, values, mode),
            PatternKind::Sequence(parts) => return self.sequence(parts, within),
            PatternKind::Choice(parts) => return self.alternatives(parts, mode),
            PatternKind::Repeat { body, count } if self.is_one_token(pattern, mode) => {
                return self.repeated_class(body, count, within);
            }
            PatternKind::Repeat { body, count } => return self.repeat(body, count, within),
            PatternKind::Lookahead { body, wanted } => {
                Node::Lookahead { body: self.ahead(body, mode), wanted: *wanted }
            }
            PatternKind::Labelled { label, body } => {
                // Even a lookahead has to know where a text ends that `same` will ask for.
                let mode = Mode { peeking: mode.peeking && !self.saved.contains(&label.text), ..mode };
                let body = self.pattern(body, mode);
                let (body, label) = (self.node_of_label(label, body, mode), label.text.clone());
                if !self.saved.contains(&label) {
                    return body;
                }
                return self.around(body, mode, |this, body, _| this.rules.add(Node::Save { label, body }));
            }
            PatternKind::Guard(condition) => {
                let is_local = condition.reads_locals();
                Node::Guard { condition: self.expr(condition), is_local }
            }
            PatternKind::After(class) => {
                self.rules.behinds.push(class.clone());
                Node::After(self.rules.behinds.len() - 1)
            }
            PatternKind::Do(actions) => return self.actions(actions.clone(), mode),
            PatternKind::Cut => Node::Empty,
        };
        self.rules.add(node)
    }

    pub(super) fn is_keyword(&self, bytes: &[u8], word: ClassId, mode: Mode) -> bool {
        let last = str::from_utf8(bytes).ok().and_then(|text| text.chars().next_back());
        (mode.spaced || (mode.whole && bytes.len() > 1))
            && !bytes[0].is_ascii_digit()
            && last.is_some_and(|last| self.rules.classes[word].members.has(last))
    }

    pub(super) fn ahead(&mut self, pattern: &Pattern, mode: Mode) -> NodeId {
        let mode = Mode { nodes: Nodes::Hidden, whole: true, peeking: true, ..mode };
        let body = self.pattern(pattern, mode);
        self.without_skipping(body, mode).unwrap_or(body)
    }

    pub(super) fn expr(&mut self, expr: &ast::Expr) -> usize {
        self.rules.exprs.push(expr.clone());
        self.rules.exprs.len() - 1
    }

    pub(super) fn actions(&mut self, actions: Vec<ast::Action>, mode: Mode) -> NodeId {
        use ActionKind::*;
        let deeds = actions.iter().map(|action| match &action.kind {
            Assign { target, .. } if matches!(target.meaning, Meaning::Local(_)) => Deeds::Local,
            Assign { .. } | Push { .. } | Pop { .. } | Set { .. } | Mark | Term(_) | Keep | Prepend(_) => {
                Deeds::Lasting
            }
            Save(_) | Emit { .. } | EmitNumber { .. } | EmitNamed(_) | Error(_) | Explain { .. } => Deeds::Lasting,
            _ => Deeds::Anything,
        });
        let deeds = deeds.max().unwrap_or(Deeds::Local);
        self.rules.actions.push(actions);
        let node = self.rules.add(Node::Do { actions: self.rules.actions.len() - 1, deeds });
        if deeds == Deeds::Anything {
            return self.terminal(node, mode);
        }
        // An event here lies after the space that has been skipped, and the node around it has to reach that far.
        let may_emit = self.rules.actions[self.rules.actions.len() - 1].iter().any(ast::Action::emits);
        let ended = (may_emit && self.trails(mode)).then(|| self.rules.add(Node::Ended));
        self.rules.sequence([node].into_iter().chain(ended))
    }

    pub(super) fn class_id(&mut self, members: Members, name: &str, words: Words) -> ClassId {
        let classes = &mut self.rules.classes;
        let known = classes.position(|class| class.members == members);
        known.unwrap_or_else(|| classes.push(ClassInfo { members, name: name.to_owned(), words }))
    }

    pub(super) fn members(&mut self, members: Members, name: &str, words: Words) -> NodeId {
        let class = self.class_id(members, name, words.clone());
        let body = self.rules.add(Node::Class { class, only: ByteSet::BYTES });
        if self.rules.classes[class].words == words { body } else { self.rules.add(Node::Described { words, body }) }
    }

    pub(super) fn class(&mut self, class: &ast::Class, mode: Mode) -> NodeId {
        let members = self.resolved.classes.members(class);
        let mut words = describe_class(&members, class, None);
        if members.bytes.len() > 128 {
            words = vec!["a character".to_owned()];
        }
        if let ([ClassItem::Range(first, last)], [only]) = (&class.items[..], &mut words[..])
            && only.starts_with("one of")
        {
            let [first, last] = [first, last].map(|&unit| literal(&ast::Unit::encode(&[unit])));
            *only = format!("{first} to {last}");
        }
        let node = self.members(members, &class_word(class), words);
        self.written.tokens.extend(mode.spaced.then_some((node, class.span)));
        self.terminal(node, mode)
    }

    pub(super) fn any(&mut self) -> NodeId {
        self.members(Members::between('\0', char::MAX), "any", vec!["a character".to_owned()])
    }

    pub(super) fn byte(&mut self) -> NodeId {
        self.members(Members::of_bytes(ByteSet::BYTES), "byte", vec!["a byte".to_owned()])
    }

    pub(super) fn sequence(&mut self, parts: &[Pattern], mode: Mode) -> NodeId {
        let (mut before, mut after, mut is_cut) = (Vec::new(), Vec::new(), false);
        for (part, joint) in parts.iter().zip(self.joints(parts, mode)) {
            if part.kind == PatternKind::Cut {
                is_cut = !mode.peeking;
            } else {
                if is_cut { &mut after } else { &mut before }.push(self.jointed(part, joint, mode));
            }
        }
        if !after.is_empty() {
            let rest = self.joined(after, mode);
            before.push(self.around(rest, mode, |this, rest, _| this.rules.add(Node::Final(rest))));
        }
        self.joined(before, mode)
    }

    pub(super) fn alternatives(&mut self, parts: &[Pattern], mode: Mode) -> NodeId {
        let last = &parts[parts.len() - 1];
        let recovery = last.builtin().filter(|found| found.0 == BuiltinPattern::Recover);
        let parts = &parts[..parts.len() - usize::from(recovery.is_some())];
        let written: Vec<_> = parts.iter().map(|part| (self.pattern(part, mode), part.span)).collect();
        let probed = written.iter().map(|&(node, span)| self.probed(node, span, mode)).collect();
        self.written.choices.push(written);
        let body = self.choice(probed, mode);
        match recovery {
            Some((_, given)) if mode.nodes == Nodes::Shown => self.recovering(body, &given[0], given.get(1), mode),
            _ => body,
        }
    }

    /// Skips a word or a character at a time, so that `until` is never found in the middle of a name.
    fn recovering(&mut self, body: NodeId, until: &Pattern, whole: Option<&Pattern>, mode: Mode) -> NodeId {
        let hidden = Mode { nodes: Nodes::Hidden, whole: true, ..mode };
        let (whole, mut pieces) = (whole.map(|whole| self.ahead(whole, mode)), Vec::new());
        if let Some(class) = self.rules.word {
            let letter = self.rules.add(Node::Class { class, only: ByteSet::BYTES });
            let more = self.rules.add(Node::Star { body: letter, most: None });
            pieces.push(self.rules.sequence([letter, more]));
        }
        pieces.extend([self.any(), self.byte()]);
        let mut step_over = |whole: Option<NodeId>| {
            let piece = self.rules.choice(whole.into_iter().chain(pieces.iter().copied()));
            (self.terminal(piece, hidden), self.rules.shape(piece).is_bound)
        };
        let (piece, is_bound) = step_over(whole);
        // The loop that takes the step may stand in another rule, which lacks this one's variables.
        let step = if is_bound { step_over(None).0 } else { piece };

        let stop = Node::Lookahead { body: self.ahead(until, mode), wanted: false };
        let round = [self.rules.add(stop), piece];
        let round = Node::Star { body: self.rules.sequence(round), most: None };
        let until = self.pattern(until, hidden);
        let mut resume = self.after_token(hidden);
        resume.extend([self.rules.add(round), self.rules.optional(until)]);
        let resume = self.rules.sequence(resume);
        self.rules.add(Node::Recover { body, resume, step })
    }
}
