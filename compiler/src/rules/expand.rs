//! Makes nodes from patterns, with an instance of each rule for each way that it is used.
//!
//! Space is skipped *after* each token, and once before the first. So a choice always sees the first byte of a token.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::nodes::{Args, ClassId, ClassInfo, Deeds, Instance, InstanceId, Node, NodeId, Rules, StackUse};
use super::words::{self, Words};
use crate::ast::{self, ActionKind, ClassItem, Count, Function, Name, Pattern, PatternKind, Rule, RuleKind, TypeKind};
use crate::byte_set::ByteSet;
use crate::check::{Builtin, Checked, Meaning, Members};
use crate::diagnostic::{Code, Report};
use crate::lower::{class_word, describe_class, literal};
use crate::source::Span;

/// A pattern that is needed twice, as in `a+`, becomes a function of its own if it is larger than this.
const MOST_COPIED: usize = 24;
/// A count is written out as long as that takes no more nodes than this.
const MOST_UNROLLED: usize = 48;
const MOST_INSTANCES_OF_A_RULE: usize = 200;
const MOST_NODES_IN_A_RULE: usize = 200_000;

/// The place where a pattern stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Mode {
    pub spaced: bool,
    pub nodes: Nodes,
    /// It is all of a token or of a lookahead, so a word is a keyword even though nothing is skipped.
    whole: bool,
    peeking: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Nodes {
    Shown,
    /// Hidden, but for those of a `tight` or a `spaced` rule.
    Atomic,
    Hidden,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    source: usize,
    /// For each pattern parameter: where it is matched, and where it is only looked for.
    args: Vec<[NodeId; 2]>,
    has_node: bool,
    inside: Mode,
}

/// The nodes of what the author wrote, for the lints.
#[derive(Default)]
pub struct Written {
    pub choices: Vec<Vec<(NodeId, Span)>>,
    /// The bodies of loops.
    pub loops: Vec<(NodeId, Span)>,
    /// One round of skipping, and the strings and classes that come after that.
    pub skipped: Option<NodeId>,
    pub tokens: Vec<(NodeId, Span)>,
}

pub struct Expander<'g, 'r> {
    pub checked: &'g Checked,
    report: &'r mut Report,
    pub rules: Rules,
    written: Written,
    probes: bool,
    keys: IndexSet<Key>,
    /// The instance of each key.
    made: Vec<InstanceId>,
    is_between: bool,
    /// Space cannot be skipped ahead of time, because the skipping or what comes after it could tell.
    skips_late: bool,
    /// The instance that is being expanded.
    pub instance: InstanceId,
    args: Vec<[NodeId; 2]>,
    /// The labels of that rule which `same` names.
    saved: BTreeSet<String>,
}

pub fn expand(checked: &Checked, probes: bool, report: &mut Report) -> (Rules, Written) {
    let grammar = &checked.grammar;
    let is_between = grammar.skips.iter().any(|skip| skip.between);
    let mut this = Expander {
        checked,
        report,
        rules: Rules::default(),
        written: Written::default(),
        probes,
        keys: IndexSet::new(),
        made: Vec::new(),
        is_between,
        skips_late: is_between && (skipping_shows(checked) || uses_stack(checked)),
        instance: InstanceId::new(0),
        args: Vec::new(),
        saved: BTreeSet::new(),
    };
    if !grammar.words.is_empty() || (checked.skip.is_some() && !is_between) {
        let named = Members::builtin("XID_CONT").filter(|_| grammar.words.is_empty());
        let written = grammar.words.iter().map(|class| checked.symbols.classes.members(class));
        let members = written.chain(named).reduce(|all, more| all.clone().union(more).unwrap_or(all));
        this.rules.word = members.map(|members| this.class_id(members, "word", Vec::new()));
    }
    for source in checked.rules_called_by_states() {
        let entry = this.entry(source);
        this.rules.entries.insert(source, entry);
    }
    let mut done = 0;
    while let Some(key) = this.keys.get_index(done).cloned().filter(|_| !this.report.has_errors()) {
        this.instance = this.made[done];
        this.rules.instances[this.instance].body = this.body(&key);
        done += 1;
    }
    (this.rules, this.written)
}

/// Whether what is skipped has nodes or actions, or a rule turns skipping on again.
fn skipping_shows(checked: &Checked) -> bool {
    let functions = &checked.grammar.functions;
    let skipped = checked.reached_from(checked.skip);
    let shows = |function: &Function| function.returns.is_some() || function.all_actions().next().is_some();
    skipped.into_iter().any(|id| shows(&functions[id]))
        || functions.iter().filter_map(|function| function.rule.as_ref()).any(|rule| rule.kind == RuleKind::Spaced)
}

fn uses_stack(checked: &Checked) -> bool {
    let mut rules = checked.grammar.functions.iter().filter_map(|function| function.rule.as_ref());
    rules.any(|rule| {
        let mut builtins = rule.all_patterns().filter_map(|pattern| checked.symbols.builtin(rule, pattern));
        builtins.any(|(builtin, _)| builtin.uses_stack())
    })
}

impl<'g> Expander<'g, '_> {
    pub fn source(&self) -> (&'g Function, &'g Rule) {
        let function = &self.checked.grammar.functions[self.rules.instances[self.instance].source];
        (function, function.rule.as_ref().expect("only rules have instances"))
    }

    fn entry(&mut self, source: usize) -> NodeId {
        let function = &self.checked.grammar.functions[source];
        let mode = Mode { spaced: self.has_spacing(), nodes: Nodes::Shown, whole: false, peeking: false };
        let param = |name: &Name| ast::Expr { span: name.span, kind: ast::ExprKind::Name(name.clone()) };
        let args = self.values(function.params.iter().map(param).collect(), function);
        let (call, inside) = self.call_rule(source, Vec::new(), args, mode);
        let before = (inside.spaced && !self.is_between).then(|| self.skip(mode));
        self.rules.sequence(before.into_iter().chain([call]))
    }

    fn has_spacing(&self) -> bool {
        self.checked.skip.is_some() || self.rules.word.is_some()
    }

    fn kind_of(&self, source: usize) -> RuleKind {
        self.checked.grammar.functions[source].rule.as_ref().map_or(RuleKind::Rule, |rule| rule.kind)
    }

    fn mode_inside(&self, source: usize, mode: Mode) -> Mode {
        let kind = self.kind_of(source);
        let mut inside = match kind {
            RuleKind::Rule | RuleKind::Operators => mode,
            RuleKind::Token => Mode { spaced: false, nodes: Nodes::Hidden, whole: mode.whole || mode.spaced, ..mode },
            RuleKind::Atomic if mode.nodes == Nodes::Hidden => Mode { spaced: false, ..mode },
            RuleKind::Atomic => Mode { spaced: false, nodes: Nodes::Atomic, ..mode },
            RuleKind::Tight | RuleKind::Spaced => Mode {
                spaced: kind == RuleKind::Spaced && self.has_spacing(),
                nodes: if mode.nodes == Nodes::Hidden { Nodes::Hidden } else { Nodes::Shown },
                ..mode
            },
        };
        inside.whole &= !inside.spaced && self.rules.word.is_some();
        inside
    }

    /// The call, and the mode inside the rule.
    fn call_rule(&mut self, source: usize, patterns: Vec<[NodeId; 2]>, args: Args, mode: Mode) -> (NodeId, Mode) {
        let (function, kind) = (&self.checked.grammar.functions[source], self.kind_of(source));
        let inside = self.mode_inside(source, mode);
        let is_shown = mode.nodes == Nodes::Shown || inside.nodes == Nodes::Shown;
        let has_node = is_shown && (function.returns.is_some() || matches!(kind, RuleKind::Token | RuleKind::Atomic));
        let args = if kind == RuleKind::Operators { Args::Level(0) } else { args };
        let instance = self.instance_of(Key { source, args: patterns, has_node, inside });
        (self.rules.add(Node::Call { instance, args }), inside)
    }

    fn instance_of(&mut self, key: Key) -> InstanceId {
        if let Some(known) = self.keys.get_index_of(&key) {
            return self.made[known];
        }
        if !key.args.is_empty()
            && self.keys.iter().filter(|it| it.source == key.source).count() == MOST_INSTANCES_OF_A_RULE
        {
            let name = &self.checked.grammar.functions[key.source].name;
            self.report
                .add(
                    Code::Limit,
                    name.span,
                    format!("`{}` is given over {MOST_INSTANCES_OF_A_RULE} different patterns", name.text),
                )
                .help("a rule that calls itself has to pass its patterns on unchanged");
        }
        let variant = match key.args.first() {
            _ if key.inside.peeking => "ahead".to_owned(),
            Some(&[first, _]) => self.rules.word_for(first, self.checked),
            None => String::new(),
        };
        let body = self.rules.add(Node::Empty);
        self.made.push(self.rules.instances.push(Instance {
            source: key.source,
            variant,
            body,
            follow: Default::default(),
        }));
        self.keys.insert(key);
        self.made[self.made.len() - 1]
    }

    fn body(&mut self, key: &Key) -> NodeId {
        let ((function, rule), mode) = (self.source(), key.inside);
        self.args = key.args.clone();
        let same = rule.all_patterns().filter_map(|pattern| self.checked.symbols.builtin(rule, pattern));
        let labels = same.filter(|(builtin, _)| *builtin == Builtin::Same).filter_map(|(_, given)| given[0].as_name());
        self.saved = labels.map(|label| label.text.clone()).collect();

        let node_type =
            function.returns.as_ref().filter(|_| key.has_node).map(|name| self.checked.symbols.types[&name.text]);
        let is_text = node_type.is_some_and(|id| self.checked.grammar.types[id].kind == TypeKind::Content);
        let mode = if is_text { Mode { nodes: Nodes::Hidden, ..mode } } else { mode };
        let is_token = key.has_node && matches!(rule.kind, RuleKind::Token | RuleKind::Atomic);
        let mut body =
            if rule.kind == RuleKind::Operators { self.operators(mode) } else { self.pattern(&rule.pattern, mode) };
        body = self.probed(body, function.name.span, mode);
        if self.checked.skip == Some(key.source) {
            return self.skip_body(body, rule.pattern.span, mode);
        }
        if is_token && !is_text {
            body = self.token(None, body, mode);
        }
        body = match node_type {
            Some(type_id) if is_text => self.token(Some(type_id), body, mode),
            Some(type_id) => self.bracket(type_id, body, mode),
            None => body,
        };
        if self.rules.shape(body).size > MOST_NODES_IN_A_RULE {
            self.report.add(
                Code::Limit,
                function.name.span,
                "this rule grows too large; make rules of its repeated parts",
            );
        }
        let is_named = is_token && !matches!(rule.pattern.kind, PatternKind::Text { .. });
        match rule.label.clone().or(is_named.then(|| words::of_name(&function.name.text))) {
            Some(label) => self.labelled(vec![label], body, mode),
            None => body,
        }
    }

    /// What is skipped is never what is missing, and nothing in it takes account of what follows.
    fn skip_body(&mut self, mut round: NodeId, span: Span, mode: Mode) -> NodeId {
        self.written.loops.push((round, span));
        self.written.skipped = Some(round).filter(|_| !self.is_between);
        if !self.is_between && mode.nodes == Nodes::Shown {
            let alternatives = self.rules.alternatives(round).into_iter().map(|it| self.ending_its_node(it));
            let alternatives: Vec<_> = alternatives.collect();
            round = self.rules.choice(alternatives);
        }
        let rounds = self.rules.add(Node::Star { body: round, most: None });
        let body = self.token(None, rounds, mode);
        self.rules.add(Node::Label { words: Vec::new(), body })
    }

    /// A comment's node lies inside the node that is still open, so that one has to end after it.
    fn ending_its_node(&mut self, skipped: NodeId) -> NodeId {
        let callees = self.rules.family(skipped).into_iter().filter_map(|id| self.rules.callee(id));
        let reached =
            self.checked.reached_from(callees.map(|callee| self.rules.instances[callee].source).collect::<Vec<_>>());
        let has_node = reached.into_iter().any(|id| self.checked.grammar.functions[id].returns.is_some());
        let ended = has_node.then(|| self.rules.add(Node::Ended));
        self.rules.sequence([skipped].into_iter().chain(ended))
    }

    pub fn probed(&mut self, body: NodeId, span: Span, mode: Mode) -> NodeId {
        if !self.probes {
            return body;
        }
        let probe = self.rules.add(Node::Probe(span));
        self.around(body, mode, |this, body, _| this.rules.sequence([body, probe]))
    }

    /// The call that skips space, if the grammar has any.
    fn skip(&mut self, mode: Mode) -> NodeId {
        let Some(source) = self.checked.skip else { return self.rules.add(Node::Empty) };
        let nodes = if mode.nodes == Nodes::Shown { Nodes::Shown } else { Nodes::Hidden };
        self.call_rule(source, Vec::new(), Args::None, Mode { spaced: false, nodes, whole: false, peeking: false }).0
    }

    /// What comes after each token.
    fn after_token(&mut self, mode: Mode) -> Vec<NodeId> {
        if !mode.spaced || self.skips_late || self.checked.skip.is_none() {
            return Vec::new();
        }
        let ended = (!mode.peeking).then(|| self.rules.add(Node::Ended));
        ended.into_iter().chain([self.skip(mode)]).collect()
    }

    fn terminal(&mut self, node: NodeId, mode: Mode) -> NodeId {
        let after = self.after_token(mode);
        self.rules.sequence([node].into_iter().chain(after))
    }

    /// The node without the skipping at its end, if it ends so.
    fn without_skipping(&mut self, node: NodeId, mode: Mode) -> Option<NodeId> {
        let (elements, after) = (self.rules.elements(node), self.after_token(mode));
        let rest = elements.strip_suffix(&after[..]).filter(|_| !after.is_empty())?;
        Some(self.rules.sequence(rest.to_vec()))
    }

    /// Puts a node around a body, and the body's last skipping after it. `wrap` learns if some is left inside.
    fn around(&mut self, body: NodeId, mode: Mode, wrap: impl FnOnce(&mut Self, NodeId, bool) -> NodeId) -> NodeId {
        match self.without_skipping(body, mode) {
            Some(body) => {
                let node = wrap(self, body, false);
                self.terminal(node, mode)
            }
            None => {
                let trailing = self.trails(mode);
                wrap(self, body, trailing)
            }
        }
    }

    /// Whether space has been skipped by the end of a node.
    pub fn trails(&mut self, mode: Mode) -> bool {
        !self.after_token(mode).is_empty()
    }

    pub fn bracket(&mut self, type_id: usize, body: NodeId, mode: Mode) -> NodeId {
        self.around(body, mode, |this, body, trailing| {
            this.rules.add(Node::Bracket { type_id, body, trailing, from: None })
        })
    }

    pub fn token(&mut self, type_id: Option<usize>, body: NodeId, mode: Mode) -> NodeId {
        self.around(body, mode, |this, body, trailing| {
            this.rules.add(Node::Token { type_id, body, trailing, from: None })
        })
    }

    /// Some labels are nodes, for the sake of typed trees.
    fn node_of_label(&mut self, label: &Name, body: NodeId, mode: Mode) -> NodeId {
        match self.checked.label_types.get(&label.span).filter(|_| mode.nodes == Nodes::Shown) {
            Some(&id) if self.checked.grammar.types[id].kind == TypeKind::Bracket => self.bracket(id, body, mode),
            Some(&id) => self.token(Some(id), body, mode),
            None => body,
        }
    }

    pub fn labelled(&mut self, words: Words, body: NodeId, mode: Mode) -> NodeId {
        self.around(body, mode, |this, body, _| this.rules.add(Node::Label { words, body }))
    }

    /// If every alternative ends by skipping, that is done once.
    pub fn choice(&mut self, alternatives: Vec<NodeId>, mode: Mode) -> NodeId {
        match alternatives.iter().map(|&it| self.without_skipping(it, mode)).collect::<Option<Vec<_>>>() {
            Some(bare) => {
                let choice = self.rules.choice(bare);
                self.terminal(choice, mode)
            }
            None => self.rules.choice(alternatives),
        }
    }

    /// What stands between two parts.
    fn gap(&mut self, mode: Mode) -> Option<NodeId> {
        let skip = (mode.spaced && self.is_between).then(|| self.skip(mode))?;
        Some(if self.skips_late { skip } else { self.rules.add(Node::Gap(skip)) })
    }

    /// What starts a round of a loop, other than its first.
    pub fn late_gap(&mut self, mode: Mode) -> Option<NodeId> {
        self.gap(mode).filter(|_| self.skips_late)
    }

    pub fn joined(&mut self, parts: impl IntoIterator<Item = NodeId>, mode: Mode) -> NodeId {
        let (gap, mut all) = (self.gap(mode), Vec::new());
        for part in parts {
            all.extend(gap.filter(|_| !all.is_empty()));
            all.push(part);
        }
        self.rules.sequence(all)
    }

    pub fn pattern(&mut self, pattern: &Pattern, mode: Mode) -> NodeId {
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
            PatternKind::Repeat { body, count } => return self.repeat(body, count, within),
            PatternKind::Lookahead { body, wanted } => {
                Node::Lookahead { body: self.ahead(body, mode), wanted: *wanted }
            }
            PatternKind::Labelled { label, body } => {
                let body = self.pattern(body, mode);
                let (body, label) = (self.node_of_label(label, body, mode), label.text.clone());
                if !self.saved.contains(&label) {
                    return body;
                }
                return self.around(body, mode, |this, body, _| this.rules.add(Node::Save { label, body }));
            }
            PatternKind::Guard(condition) => {
                let is_local = self.reads_locals(condition, self.source().0);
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

    fn is_keyword(&self, bytes: &[u8], word: ClassId, mode: Mode) -> bool {
        let last = str::from_utf8(bytes).ok().and_then(|text| text.chars().next_back());
        (mode.spaced || (mode.whole && bytes.len() > 1))
            && !bytes[0].is_ascii_digit()
            && last.is_some_and(|last| self.rules.classes[word].members.has(last))
    }

    fn ahead(&mut self, pattern: &Pattern, mode: Mode) -> NodeId {
        let mode = Mode { nodes: Nodes::Hidden, whole: true, peeking: true, ..mode };
        let body = self.pattern(pattern, mode);
        self.without_skipping(body, mode).unwrap_or(body)
    }

    fn expr(&mut self, expr: &ast::Expr) -> usize {
        self.rules.exprs.push(expr.clone());
        self.rules.exprs.len() - 1
    }

    fn reads_locals(&self, expr: &ast::Expr, function: &Function) -> bool {
        let (locals, mut found) = (self.checked.symbols.locals(function), false);
        expr.walk(&mut |part| {
            found |= matches!(&part.kind, ast::ExprKind::Name(name) if locals.contains_key(name.bare()))
        });
        found
    }

    /// The arguments of a call that stands in `caller`.
    fn values(&mut self, values: Vec<ast::Expr>, caller: &Function) -> Args {
        if values.is_empty() {
            return Args::None;
        }
        let is_local = values.iter().any(|value| self.reads_locals(value, caller));
        self.rules.values.push(values);
        Args::Values { list: self.rules.values.len() - 1, is_local }
    }

    fn actions(&mut self, actions: Vec<ast::Action>, mode: Mode) -> NodeId {
        use ActionKind::*;
        let deeds = actions.iter().map(|action| match &action.kind {
            Assign { target, .. } if !self.checked.symbols.variables.contains_key(target.bare()) => Deeds::Local,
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
        let may_emit = self.rules.actions[self.rules.actions.len() - 1].iter().any(|action| action.target().is_none());
        let ended = (may_emit && self.trails(mode)).then(|| self.rules.add(Node::Ended));
        self.rules.sequence([node].into_iter().chain(ended))
    }

    fn class_id(&mut self, members: Members, name: &str, words: Words) -> ClassId {
        let classes = &mut self.rules.classes;
        let known = classes.position(|class| class.members == members);
        known.unwrap_or_else(|| classes.push(ClassInfo { members, name: name.to_owned(), words }))
    }

    fn members(&mut self, members: Members, name: &str, words: Words) -> NodeId {
        let class = self.class_id(members, name, words.clone());
        let body = self.rules.add(Node::Class { class, only: ByteSet::BYTES });
        if self.rules.classes[class].words == words { body } else { self.rules.add(Node::Label { words, body }) }
    }

    fn class(&mut self, class: &ast::Class, mode: Mode) -> NodeId {
        let members = self.checked.symbols.classes.members(class);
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

    fn any(&mut self) -> NodeId {
        self.members(Members::between('\0', char::MAX), "any", vec!["a character".to_owned()])
    }

    fn byte(&mut self) -> NodeId {
        self.members(Members::of_bytes(ByteSet::BYTES), "byte", vec!["a byte".to_owned()])
    }

    fn sequence(&mut self, parts: &[Pattern], mode: Mode) -> NodeId {
        let is_cut = |part: &Pattern| part.kind == PatternKind::Cut;
        let cut = parts.iter().position(is_cut).filter(|_| !mode.peeking).unwrap_or(parts.len());
        let [mut before, after] = [&parts[..cut], &parts[cut..]].map(|parts| {
            parts.iter().filter(|part| !is_cut(part)).map(|part| self.pattern(part, mode)).collect::<Vec<_>>()
        });
        if !after.is_empty() {
            let rest = self.joined(after, mode);
            before.push(self.around(rest, mode, |this, rest, _| this.rules.add(Node::Final(rest))));
        }
        self.joined(before, mode)
    }

    fn alternatives(&mut self, parts: &[Pattern], mode: Mode) -> NodeId {
        let last = &parts[parts.len() - 1];
        let recovery = self.checked.symbols.builtin(self.source().1, last).filter(|found| found.0 == Builtin::Recover);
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
        let mut pieces: Vec<_> = whole.map(|whole| self.ahead(whole, mode)).into_iter().collect();
        if let Some(class) = self.rules.word {
            let letter = self.rules.add(Node::Class { class, only: ByteSet::BYTES });
            let more = self.rules.add(Node::Star { body: letter, most: None });
            pieces.push(self.rules.sequence([letter, more]));
        }
        pieces.extend([self.any(), self.byte()]);
        let piece = self.rules.choice(pieces);
        let step = self.terminal(piece, hidden);

        let stop = Node::Lookahead { body: self.ahead(until, mode), wanted: false };
        let round = [self.rules.add(stop), step];
        let round = Node::Star { body: self.rules.sequence(round), most: None };
        let until = self.pattern(until, hidden);
        let mut resume = self.after_token(hidden);
        resume.extend([self.rules.add(round), self.rules.optional(until)]);
        let resume = self.rules.sequence(resume);
        self.rules.add(Node::Recover { body, resume, step })
    }

    /// The node, or a call of it if it is too large to be copied.
    fn copyable(&mut self, body: NodeId) -> NodeId {
        let shape = self.rules.shape(body);
        if shape.size <= MOST_COPIED || shape.is_bound || !self.source().0.params.is_empty() {
            return body;
        }
        let source = self.rules.instances[self.instance].source;
        let known = self.rules.instances.position(|it| it.body == body && it.source == source && it.variant == "part");
        let part = Instance { source, variant: "part".to_owned(), body, follow: Default::default() };
        let instance = known.unwrap_or_else(|| self.rules.instances.push(part));
        self.rules.add(Node::Call { instance, args: Args::None })
    }

    fn repeat(&mut self, pattern: &Pattern, count: &Count, mode: Mode) -> NodeId {
        let body = self.pattern(pattern, mode);
        let (least, most) = match count {
            Count::Fixed { least, most } => (*least, *most),
            Count::Computed(count) => {
                let round: Vec<_> = self.gap(mode).into_iter().chain([body]).collect();
                let node = Node::Times { body: self.rules.sequence(round), count: self.expr(count) };
                return self.rules.add(node);
            }
        };
        if most.is_none() {
            self.written.loops.push((body, pattern.span));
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
            let count = self.expr(&ast::Expr { span: pattern.span, kind: ast::ExprKind::Number((least - 1).into()) });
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

    fn name(&mut self, name: &Name, patterns: &[Pattern], values: &[ast::Expr], mode: Mode) -> NodeId {
        let checked = self.checked;
        match checked.symbols.meaning(self.source().1, &name.text).expect("the checker has seen every name") {
            Meaning::Param(index) => self.args[index][usize::from(mode.peeking)],
            Meaning::Class => {
                self.class(&ast::Class { span: name.span, items: vec![ClassItem::Name(name.clone())] }, mode)
            }
            Meaning::Builtin(builtin) => self.builtin(builtin, name.span, patterns, values, mode),
            Meaning::Function(id) if checked.grammar.functions[id].rule.is_none() => {
                let call = ast::Call { name: name.clone(), args: values.to_vec() };
                self.actions(vec![ast::Action { span: name.span, kind: ActionKind::Call { target: None, call } }], mode)
            }
            Meaning::Function(id) => {
                let given = self.arguments(id, patterns, mode);
                let args = self.values(values.to_vec(), self.source().0);
                let (call, inside) = self.call_rule(id, given, args, mode);
                if !inside.spaced {
                    return self.terminal(call, mode);
                }
                let before = (!mode.spaced && !self.is_between).then(|| self.skip(inside));
                self.rules.sequence(before.into_iter().chain([call]))
            }
        }
    }

    /// Patterns are read as if they stood in the rule that they are given to.
    fn arguments(&mut self, callee: usize, patterns: &[Pattern], mode: Mode) -> Vec<[NodeId; 2]> {
        let function = &self.checked.grammar.functions[callee];
        let (_, rule) = self.source();
        let is_text = self.checked.symbols.kind_of(&self.checked.grammar, function) == Some(TypeKind::Content);
        let mut inside = self.mode_inside(callee, mode);
        inside.whole = false;
        if is_text {
            inside.nodes = Nodes::Hidden;
        }
        let mut given = Vec::new();
        for pattern in patterns {
            let own = pattern.as_name().and_then(|name| self.checked.symbols.meaning(rule, &name.text));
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

    fn builtin(&mut self, builtin: Builtin, span: Span, given: &[Pattern], values: &[ast::Expr], mode: Mode) -> NodeId {
        let node = match builtin {
            Builtin::Eof => {
                let body = self.rules.add(Node::Next(ByteSet::END));
                return self.rules.add(Node::Label { words: vec!["the end of input".to_owned()], body });
            }
            Builtin::Sof => {
                let position = ast::Expr { span, kind: ast::ExprKind::Name(Name { text: "POS".to_owned(), span }) };
                let kind = ast::ExprKind::Unary(ast::UnaryOp::Not, Box::new(position));
                let guard = Node::Guard { condition: self.expr(&ast::Expr { span, kind }), is_local: false };
                return self.rules.add(guard);
            }
            Builtin::Push => {
                // Even a lookahead has to know where this text ends.
                let mode = Mode { peeking: false, ..mode };
                let body = self.pattern(&given[0], mode);
                return self.around(body, mode, |this, body, _| this.rules.add(Node::Push(body)));
            }
            Builtin::PushText => {
                let PatternKind::Text { bytes, .. } = &given[0].kind else { unreachable!("the checker has seen it") };
                return self.rules.add(Node::Stack(StackUse::PushText(bytes.clone())));
            }
            Builtin::Drop => return self.rules.add(Node::Stack(StackUse::Drop)),
            Builtin::Top => self.rules.add(Node::Stack(StackUse::Top)),
            Builtin::Pop => self.rules.add(Node::Stack(StackUse::Pop)),
            Builtin::TopAll => self.rules.add(Node::Stack(StackUse::TopAll)),
            Builtin::PopAll => self.rules.add(Node::Stack(StackUse::PopAll)),
            Builtin::Pushed => {
                let bounds = if let Args::Values(bounds) = self.values(values.to_vec()) { Some(bounds) } else { None };
                self.rules.add(Node::Stack(StackUse::Slice(bounds)))
            }
            Builtin::Any => self.any(),
            Builtin::Byte => self.byte(),
            Builtin::Same => {
                self.rules.add(Node::Same(given[0].as_name().map(|it| it.text.clone()).unwrap_or_default()))
            }
            Builtin::List | Builtin::List1 => {
                let [item, separator] = [0, 1].map(|index| self.pattern(&given[index], Mode { whole: false, ..mode }));
                let item = self.copyable(item);
                let round = self.joined([separator, item], mode);
                self.written.loops.push((round, given[0].span.to(given[1].span)));
                let round: Vec<_> = self.late_gap(mode).into_iter().chain([round]).collect();
                let more = Node::Star { body: self.rules.sequence(round), most: None };
                let more = self.rules.add(more);
                let list = self.rules.sequence([item, more]);
                return if builtin == Builtin::List { self.rules.optional(list) } else { list };
            }
            Builtin::Recover => unreachable!("the checker has seen that it ends a choice"),
        };
        self.terminal(node, mode)
    }
}
