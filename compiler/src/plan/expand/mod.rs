//! Makes nodes from patterns, with an instance of each rule for each way that it is used.

mod names;
mod operators;
mod patterns;
mod repeats;
mod rivals;
mod runs;
mod spacing;

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use crate::plan::nodes::{Args, Instance, InstanceId, Node, NodeId, Rules};
use crate::plan::visibility::Nodes;
use crate::resolve::wording::{self};
use crate::resolve::{Members, Resolved};
use crate::syntax::ast::{self, BuiltinPattern, Function, FunctionId, Name, PatternKind, Rule, RuleKind, TypeKind};
use crate::syntax::diagnostic::{Code, Report};
use crate::syntax::source::Span;
use rivals::Neighbours;

const MOST_INSTANCES_OF_A_RULE: usize = 200;
const MOST_NODES_IN_A_RULE: usize = 200_000;

/// The place where a pattern stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Mode {
    spaced: bool,
    nodes: Nodes,
    /// It is all of a token or of a lookahead, so a word is a keyword even though nothing is skipped.
    whole: bool,
    peeking: bool,
    /// It lies in a quotation, where only the rules that have tokens of their own still skip.
    quoted: bool,
    /// It is all of a rule such as `'{' name '}'`, in text where nothing is skipped. So nothing is outside the braces.
    delimited: bool,
}

impl Mode {
    const TIGHT: Mode =
        Mode { spaced: false, nodes: Nodes::Shown, whole: false, peeking: false, quoted: false, delimited: false };
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    source: FunctionId,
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

struct Expander<'g, 'r> {
    resolved: &'g Resolved,
    report: &'r mut Report,
    rules: Rules,
    written: Written,
    probes: bool,
    keys: IndexSet<Key>,
    /// The instance of each key.
    made: Vec<InstanceId>,
    is_between: bool,
    /// Space cannot be skipped ahead of time, because the skipping or what comes after it could tell.
    skips_late: bool,
    /// The instance that is being expanded.
    instance: InstanceId,
    args: Vec<[NodeId; 2]>,
    /// The labels of that rule which `same` names.
    saved: BTreeSet<String>,
    /// For each operator table, what stands next to it in the input.
    neighbours: BTreeMap<FunctionId, Neighbours>,
}

pub fn expand(resolved: &Resolved, probes: bool, report: &mut Report) -> (Rules, Written) {
    let mut first = Expander::new(resolved, probes, report, BTreeMap::new());
    first.expand_all();
    // An operator has to leave longer strings to whatever comes after its table, which is only known now.
    let neighbours = first.rival_neighbours();
    if neighbours.is_empty() {
        return (first.rules, first.written);
    }
    let mut second = Expander::new(resolved, probes, report, neighbours);
    second.expand_all();
    (second.rules, second.written)
}

/// Whether what is skipped has nodes or actions, or a rule turns skipping on again.
fn skipping_shows(resolved: &Resolved) -> bool {
    let functions = &resolved.grammar.functions;
    let skipped = resolved.reached_from(resolved.skip);
    let shows = |function: &Function| function.returns.is_some() || function.all_actions().next().is_some();
    skipped.into_iter().any(|id| shows(&functions[id]))
        || functions.iter().filter_map(|function| function.rule.as_ref()).any(|rule| rule.kind == RuleKind::Spaced)
}

fn uses(resolved: &Resolved, is_wanted: fn(BuiltinPattern) -> bool) -> bool {
    let mut rules = resolved.grammar.functions.iter().filter_map(|function| function.rule.as_ref());
    rules.any(|rule| {
        let mut builtins = rule.all_patterns().filter_map(|pattern| pattern.builtin());
        builtins.any(|(builtin, _)| is_wanted(builtin))
    })
}

impl<'g, 'r> Expander<'g, 'r> {
    fn new(
        resolved: &'g Resolved,
        probes: bool,
        report: &'r mut Report,
        neighbours: BTreeMap<FunctionId, Neighbours>,
    ) -> Self {
        let is_between = resolved.grammar.skips.iter().any(|skip| skip.between);
        Expander {
            resolved,
            report,
            rules: Rules::default(),
            written: Written::default(),
            probes,
            keys: IndexSet::new(),
            made: Vec::new(),
            is_between,
            skips_late: is_between && (skipping_shows(resolved) || uses(resolved, BuiltinPattern::uses_stack)),
            instance: InstanceId::new(0),
            args: Vec::new(),
            saved: BTreeSet::new(),
            neighbours,
        }
    }

    fn expand_all(&mut self) {
        let (resolved, grammar) = (self.resolved, &self.resolved.grammar);
        if !grammar.words.is_empty() || (resolved.skip.is_some() && !self.is_between) {
            let named = Members::builtin("XID_CONT").filter(|_| grammar.words.is_empty());
            let written = grammar.words.iter().map(|class| resolved.classes.members(class));
            let members = written.chain(named).reduce(|all, more| all.clone().union(more).unwrap_or(all));
            self.rules.word = members.map(|members| self.class_id(members, "word", Vec::new()));
        }
        for &source in resolved.entry_rules().union(&resolved.rules_called_by_states()) {
            let entry = self.entry(source);
            self.rules.entries.insert(source, entry);
        }
        let mut done = 0;
        while let Some(key) = self.keys.get_index(done).cloned().filter(|_| !self.report.is_broken()) {
            self.instance = self.made[done];
            self.rules.instances[self.instance].body = self.body(&key);
            done += 1;
        }
    }

    fn source(&self) -> (&'g Function, &'g Rule) {
        let function = &self.resolved.grammar.functions[self.rules.instances[self.instance].source];
        (function, function.rule.as_ref().expect("only rules have instances"))
    }

    fn entry(&mut self, source: FunctionId) -> NodeId {
        let function = &self.resolved.grammar.functions[source];
        let mode = Mode { spaced: self.has_spacing(), ..Mode::TIGHT };
        let param = |name: &Name| ast::Expr { span: name.span, kind: ast::ExprKind::Name(name.clone()) };
        let args = self.values(function.params.iter().map(param).collect());
        let (call, inside) = self.call_rule(source, Vec::new(), args, mode);
        let mut parts = Vec::new();
        if inside.spaced && !self.is_between {
            parts.push(self.skip(mode));
            parts.extend(
                uses(self.resolved, |builtin| builtin == BuiltinPattern::Sof).then(|| self.rules.add(Node::Began)),
            );
        }
        self.rules.sequence(parts.into_iter().chain([call]))
    }

    fn has_spacing(&self) -> bool {
        self.resolved.skip.is_some() || self.rules.word.is_some()
    }

    fn kind_of(&self, source: FunctionId) -> RuleKind {
        self.resolved.grammar.functions[source].rule.as_ref().map_or(RuleKind::Rule, |rule| rule.kind)
    }

    fn mode_inside(&self, source: FunctionId, mode: Mode) -> Mode {
        let kind = self.kind_of(source);
        let keeps_skipping = mode.quoted && self.has_tokens(source);
        let spaced = match kind {
            RuleKind::Rule | RuleKind::Operators => mode.spaced || keeps_skipping,
            RuleKind::Spaced => self.has_spacing(),
            RuleKind::Token | RuleKind::Atomic | RuleKind::Tight => false,
        };
        let mut inside = Mode {
            spaced,
            nodes: mode.nodes.inside(&self.resolved.grammar.functions[source]),
            whole: mode.whole || (kind == RuleKind::Token && mode.spaced),
            quoted: mode.quoted && !keeps_skipping && kind == RuleKind::Rule,
            ..mode
        };
        inside.delimited = !mode.spaced && self.skips_after_tokens(inside) && self.is_delimited(source);
        inside.whole &= !inside.spaced && self.rules.word.is_some();
        inside
    }

    /// The call, and the mode inside the rule.
    fn call_rule(&mut self, source: FunctionId, patterns: Vec<[NodeId; 2]>, args: Args, mode: Mode) -> (NodeId, Mode) {
        let (function, kind) = (&self.resolved.grammar.functions[source], self.kind_of(source));
        let inside = self.mode_inside(source, mode);
        let is_shown = mode.nodes.shows(function);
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
            let name = &self.resolved.grammar.functions[key.source].name;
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
            Some(&[first, _]) => self.rules.word_for(first, self.resolved),
            None => String::new(),
        };
        let body = self.rules.add(Node::Empty);
        self.made.push(self.rules.instances.push(Instance {
            source: key.source,
            variant,
            is_part: false,
            body,
            follow: Default::default(),
        }));
        self.keys.insert(key);
        self.made[self.made.len() - 1]
    }

    fn body(&mut self, key: &Key) -> NodeId {
        let ((function, rule), mode) = (self.source(), key.inside);
        self.args = key.args.clone();
        let same = rule.all_patterns().filter_map(|pattern| pattern.builtin());
        let labels =
            same.filter(|(builtin, _)| *builtin == BuiltinPattern::Same).filter_map(|(_, given)| given[0].as_name());
        self.saved = labels.map(|label| label.text.clone()).collect();

        let node_type = function.returns.as_ref().filter(|_| key.has_node).map(|name| name.type_id());
        let is_text = node_type.is_some_and(|id| self.resolved.grammar.types[id].kind == TypeKind::Content);
        let nodes = if key.has_node { mode.nodes.within_node_of(function, &self.resolved.grammar) } else { mode.nodes };
        let mode = Mode { nodes, ..mode };
        let is_token = key.has_node && matches!(rule.kind, RuleKind::Token | RuleKind::Atomic);
        let mut body =
            if rule.kind == RuleKind::Operators { self.operators(mode) } else { self.pattern(&rule.pattern, mode) };
        body = self.probed(body, function.name.span, mode);
        if self.resolved.skip == Some(key.source) {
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
        if mode.delimited {
            body = self.without_skipping(body, mode).unwrap_or(body);
        }
        match rule.description.clone().or(is_named.then(|| wording::of_name(&function.name.text))) {
            Some(description) => self.described(vec![description], body, mode),
            None => body,
        }
    }
}
