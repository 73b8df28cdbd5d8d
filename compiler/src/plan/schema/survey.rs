//! Finds the shape of each type's children.
//!
//! What a function gives depends on how it is used: on whether its nodes are shown, and on the patterns that it is given.
//! Rules call each other, so each use starts as giving nothing ever, and grows until none changes. A last pass then
//! notes the shapes. There a rule with no type is one part if it gives at most one node, and else its own parts count as
//! its caller's.

use indexmap::{IndexMap, IndexSet};

use super::labels;
use super::shapes::{Gives, Kinds, Leaf, MANY, Shape};
use crate::base::IndexVec;
use crate::base::graph::filled;
use crate::plan::visibility::Nodes;
use crate::resolve::{Resolved, is_plain_operator};
use crate::syntax::ast::{
    Action, ActionKind, BuiltinPattern, Count, Fixity, FunctionId, Level, Meaning, Name, Pattern, PatternKind, Rule,
    RuleKind, Test, TypeId, TypeKind,
};
use crate::syntax::source::Span;

/// Beyond these, a rule is one part, named after it.
const DEEPEST_INLINING: usize = 12;
const MOST_INLINED: usize = 100;
/// A choice between more parts than this is called `item`.
const MOST_NAMES_JOINED: usize = 3;

#[derive(Default)]
pub struct Survey {
    /// For each type, the shapes that its children can have.
    pub contents: IndexVec<TypeId, Vec<Shape>>,
    /// What each entry point gives.
    pub roots: Vec<Shape>,
    /// The types that can turn up anywhere, as they are skipped.
    pub skipped: Kinds,
    /// The rules with no type that give at most one node, with its types.
    pub choices: Vec<(FunctionId, Kinds)>,
    /// The labels that stand where nodes are shown.
    pub labels: IndexMap<Span, Label>,
    /// Actions give events too.
    pub has_actions: bool,
}

pub struct Label {
    pub name: Name,
    /// The rule that it stands in.
    pub function: FunctionId,
    pub has_nodes: bool,
    /// Other labels stand inside it.
    pub is_group: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Use {
    function: FunctionId,
    /// The type of its own node, if that is shown.
    node: Option<TypeId>,
    inside: Nodes,
    args: Vec<Gives>,
}

#[derive(Clone, Copy)]
struct Scope<'s> {
    function: FunctionId,
    rule: &'s Rule,
    nodes: Nodes,
    args: &'s [Shape],
}

struct Surveyor<'g> {
    resolved: &'g Resolved,
    uses: IndexMap<Use, Gives>,
    /// The uses that have been met in this pass.
    reached: IndexSet<usize>,
    /// The rules whose parts are being taken as their caller's, and how many more may be.
    inlining: Vec<FunctionId>,
    inlinings_left: usize,
    found: Survey,
}

pub fn survey(resolved: &Resolved) -> Survey {
    let mut this = Surveyor {
        resolved,
        uses: IndexMap::new(),
        reached: IndexSet::new(),
        inlining: Vec::new(),
        inlinings_left: 0,
        found: Survey::default(),
    };
    loop {
        this.note_shapes();
        let (found, known) = (std::mem::take(&mut this.found), this.uses.clone());
        this.solve();
        if this.uses == known {
            return found;
        }
    }
}

impl Surveyor<'_> {
    fn solve(&mut self) {
        self.inlinings_left = 0;
        loop {
            self.forget_notes();
            let (count, mut has_grown) = (self.uses.len(), false);
            // Callees are found after their callers.
            for index in (0..count).rev() {
                let gives = self.visit(index).or(self.uses[index].clone());
                has_grown |= gives != self.uses[index];
                self.uses[index] = gives;
            }
            if !has_grown && self.uses.len() == count {
                return;
            }
        }
    }

    fn forget_notes(&mut self) {
        self.found = Survey { contents: filled(&self.resolved.grammar.types, Vec::new()), ..Survey::default() };
        self.reached.clear();
    }

    fn note_shapes(&mut self) {
        let resolved = self.resolved;
        self.forget_notes();
        for name in &resolved.grammar.entry_points {
            let entry = self.use_of(name.function(), Nodes::Shown);
            self.inlinings_left = MOST_INLINED;
            self.look_up(entry.clone());
            let root = if entry.node.is_some() { self.call(entry, &[]) } else { self.body(&entry, &[]) };
            self.found.roots.push(root);
        }
        if let Some(skip) = resolved.skip {
            self.found.skipped = self.look_up(self.use_of(skip, Nodes::Shown)).kinds;
        }
        let mut done = 0;
        while let Some(&index) = self.reached.get_index(done) {
            self.inlinings_left = MOST_INLINED;
            self.visit(index);
            done += 1;
        }
    }

    fn look_up(&mut self, used: Use) -> Gives {
        let entry = self.uses.entry(used);
        self.reached.insert(entry.index());
        entry.or_insert_with(Gives::never).clone()
    }

    /// Notes the children of a use's node, and says what the use gives.
    fn visit(&mut self, index: usize) -> Gives {
        let used = self.uses.get_index(index).expect("uses are only added").0.clone();
        let function = &self.resolved.grammar.functions[used.function];
        let params = function.rule.iter().flat_map(|rule| &rule.params);
        let args: Vec<_> = params.zip(&used.args).map(|(param, arg)| Shape::leaf(&param.text, arg.clone())).collect();
        let body = self.body(&used, &args);
        let Some(kind) = used.node else {
            let gives = body.gives();
            if gives.most == 1 && args.is_empty() && Some(used.function) != self.resolved.skip {
                self.found.choices.push((used.function, gives.kinds.clone()));
            }
            return gives;
        };
        if self.is_bracket(kind) {
            self.note_contents(kind, body);
            return Gives::one(kind);
        }
        // A function of states can give other content in place of its own.
        let is_replaced = function.rule.is_none() && body.gives().most > 0;
        let is_in_pieces = self.resolved.grammar.types[kind].kind == TypeKind::Fragment;
        let most = (!is_in_pieces).then_some(1);
        let own = Shape::leaf("", Gives::one(kind)).repeated(u32::from(!is_replaced && !is_in_pieces), most);
        Shape::Sequence(vec![body, own]).gives()
    }

    fn is_bracket(&self, kind: TypeId) -> bool {
        self.resolved.grammar.types[kind].kind == TypeKind::Bracket
    }

    fn note_contents(&mut self, kind: TypeId, shape: Shape) {
        if !self.found.contents[kind].contains(&shape) {
            self.found.contents[kind].push(shape);
        }
    }

    fn use_of(&self, function: FunctionId, outside: Nodes) -> Use {
        let (grammar, callee) = (&self.resolved.grammar, &self.resolved.grammar.functions[function]);
        let has_node = outside.shows(callee) && grammar.kind_of(callee) != Some(TypeKind::Internal);
        let node = callee.returns.as_ref().filter(|_| has_node).map(|name| name.type_id());
        let inside = outside.inside(callee);
        let inside = if has_node { inside.within_node_of(callee, grammar) } else { inside };
        Use { function, node, inside, args: Vec::new() }
    }

    fn body(&mut self, used: &Use, args: &[Shape]) -> Shape {
        let function = &self.resolved.grammar.functions[used.function];
        let Some(rule) = &function.rule else {
            self.found.has_actions = true;
            let mut shapes: Vec<_> = function.all_actions().map(|action| self.action(action)).collect();
            for row in function.all_rows() {
                if let Test::Attempt { call, peek: false, .. } = &row.test {
                    shapes.push(self.call_by_name(&call.name));
                }
            }
            return Shape::any_of(shapes);
        };
        let scope = Scope { function: used.function, rule, nodes: used.inside, args };
        if rule.kind == RuleKind::Operators { self.table(used, scope) } else { self.pattern(&rule.pattern, scope) }
    }

    fn call_by_name(&mut self, name: &Name) -> Shape {
        self.call(self.use_of(name.function(), Nodes::Shown), &[])
    }

    fn action(&mut self, action: &Action) -> Shape {
        let grammar = &self.resolved.grammar;
        let events = match &action.kind {
            ActionKind::Emit { event, .. } | ActionKind::EmitNamed(event) | ActionKind::EmitNumber { event, .. } => {
                vec![event]
            }
            ActionKind::Keywords { set, .. } => {
                grammar.keywords[set.keywords()].words.iter().map(|word| &word.event).collect()
            }
            _ => Vec::new(),
        };
        let mut shapes: Vec<_> =
            self.resolved.call_in(action).map(|it| self.call_by_name(&it.name)).into_iter().collect();
        for event in events {
            self.found.has_actions = true;
            let (Meaning::Type(kind) | Meaning::Half { bracket: kind, .. }) = event.meaning else { continue };
            if self.is_bracket(kind) {
                self.note_contents(kind, Shape::EMPTY);
            }
            let leaf = Shape::leaf(&grammar.types[kind].name.text, Gives::one(kind));
            shapes.push(if matches!(event.meaning, Meaning::Half { .. }) { leaf.repeated(0, Some(1)) } else { leaf });
        }
        if shapes.len() == 1 && !matches!(action.kind, ActionKind::Bounded { .. } | ActionKind::Keywords { .. }) {
            shapes.remove(0)
        } else {
            Shape::any_of(shapes)
        }
    }

    fn call(&mut self, mut used: Use, args: &[Shape]) -> Shape {
        let function = &self.resolved.grammar.functions[used.function];
        used.args = args.iter().map(Shape::gives).collect();
        let gives = self.look_up(used.clone());
        let is_table = function.rule.as_ref().is_some_and(|rule| rule.kind == RuleKind::Operators);
        let can_inline = self.inlinings_left > 0
            && self.inlining.len() < DEEPEST_INLINING
            && !self.inlining.contains(&used.function)
            && used.node.is_none()
            && !is_table;
        let has_labels = || function.rule.as_ref().is_some_and(|rule| labels::is_group(rule, &rule.pattern));
        if !can_inline || gives.most == 0 || (gives.most < MANY && args.is_empty() && !has_labels()) {
            return Shape::leaf(&function.name.text, gives);
        }
        self.inlinings_left -= 1;
        self.inlining.push(used.function);
        let shape = self.body(&used, args);
        self.inlining.pop();
        shape
    }

    fn patterns(&mut self, patterns: &[Pattern], scope: Scope) -> Vec<Shape> {
        patterns.iter().map(|pattern| self.pattern(pattern, scope)).collect()
    }

    fn pattern(&mut self, pattern: &Pattern, scope: Scope) -> Shape {
        match &pattern.kind {
            PatternKind::Name { name, patterns, .. } => self.name(name, patterns, scope),
            PatternKind::Sequence(parts) => Shape::Sequence(self.patterns(parts, scope)),
            PatternKind::Choice(parts) => self.choice(parts, scope),
            PatternKind::Repeat { body, count: Count::Fixed { least, most } } => {
                self.pattern(body, scope).repeated(*least, *most)
            }
            PatternKind::Repeat { body, count: Count::Computed(_) } => self.pattern(body, scope).repeated(0, None),
            PatternKind::Labelled { label, body } => self.labelled(label, body, scope),
            PatternKind::Do(actions) => Shape::Sequence(actions.iter().map(|action| self.action(action)).collect()),
            PatternKind::Text { .. }
            | PatternKind::Class(_)
            | PatternKind::Lookahead { .. }
            | PatternKind::Cut
            | PatternKind::Guard(_)
            | PatternKind::After(_) => Shape::EMPTY,
        }
    }

    fn name(&mut self, name: &Name, given: &[Pattern], scope: Scope) -> Shape {
        match name.meaning {
            Meaning::Param(index) => scope.args.get(index).cloned().unwrap_or(Shape::EMPTY),
            Meaning::Function(function) => {
                let used = self.use_of(function, scope.nodes);
                let args = self.patterns(given, Scope { nodes: used.inside, ..scope });
                self.call(used, &args)
            }
            Meaning::Pattern(BuiltinPattern::Push) => self.pattern(&given[0], scope),
            Meaning::Pattern(builtin @ (BuiltinPattern::List | BuiltinPattern::List1)) => {
                let [item, separator] = [0, 1].map(|index| self.pattern(&given[index], scope));
                let least = u32::from(builtin == BuiltinPattern::List1);
                if separator.gives().most == 0 {
                    return item.repeated(least, None);
                }
                let more = Shape::Sequence(vec![separator, item.clone()]).repeated(0, None);
                Shape::Sequence(vec![item, more]).repeated(least, Some(1))
            }
            _ => Shape::EMPTY,
        }
    }

    /// Shapes are those of valid input, so `recover` is no alternative.
    fn choice(&mut self, alternatives: &[Pattern], scope: Scope) -> Shape {
        let last = alternatives.last().and_then(|last| last.builtin());
        let count = alternatives.len() - usize::from(matches!(last, Some((BuiltinPattern::Recover, _))));
        let mut shape = Shape::Choice(self.patterns(&alternatives[..count], scope));
        let names: IndexSet<_> = shape.leaves().into_iter().map(|leaf| leaf.name.clone()).collect();
        if names.len() > 1 && shape.gives().most == 1 && !shape.has_labels() {
            let joined = (names.len() <= MOST_NAMES_JOINED).then(|| Vec::from_iter(names).join("_or_"));
            shape.name_choice(joined.as_deref().unwrap_or("item"));
        }
        shape
    }

    fn labelled(&mut self, label: &Name, body: &Pattern, scope: Scope) -> Shape {
        let shape = self.pattern(body, scope);
        let mut leaf = Leaf::new(&label.text, shape.gives());
        if scope.nodes != Nodes::Shown {
            return Shape::Leaf(leaf);
        }
        let is_group = labels::is_group(scope.rule, body);
        let new = || Label { name: label.clone(), function: scope.function, has_nodes: false, is_group };
        self.found.labels.entry(label.span).or_insert_with(new).has_nodes |= leaf.gives.most > 0;
        leaf.label = Some(label.span);
        if let Some(&kind) = self.resolved.label_types.get(&label.span) {
            let inside = std::mem::replace(&mut leaf.gives, Gives::one(kind));
            if self.is_bracket(kind) {
                leaf.inside = (!is_group).then_some(inside);
                self.note_contents(kind, shape);
            }
        }
        Shape::Leaf(leaf)
    }

    fn table(&mut self, used: &Use, scope: Scope) -> Shape {
        let mut shapes = vec![self.pattern(&scope.rule.pattern, scope)];
        if scope.nodes != Nodes::Shown {
            shapes.extend(scope.rule.levels.iter().map(|level| self.pattern(&level.pattern, scope)));
            return Shape::any_of(shapes);
        }
        let whole = self.look_up(used.clone());
        for level in &scope.rule.levels {
            let (operand, operator) = (|name| Shape::leaf(name, whole.clone()), self.operator(level, scope));
            let parts = match level.fixity {
                Fixity::Left | Fixity::Right => vec![operand("left"), operator, operand("right")],
                Fixity::Prefix => vec![operator, operand("operand")],
                Fixity::Postfix => vec![operand("operand"), operator],
            };
            let kind = level.node.type_id();
            self.note_contents(kind, Shape::Sequence(parts));
            shapes.push(Shape::leaf(&level.node.text, Gives::one(kind)));
        }
        Shape::Choice(shapes)
    }

    fn operator(&mut self, level: &Level, scope: Scope) -> Shape {
        let mut shapes = Vec::new();
        for operator in level.pattern.alternatives() {
            shapes.push(if is_plain_operator(operator) {
                Shape::leaf("operator", Gives::one(self.resolved.operator.expect("a plain operator implies its type")))
            } else if operator.as_name().is_some() && level.fixity != Fixity::Postfix {
                Shape::leaf("operator", self.pattern(operator, scope).gives())
            } else {
                self.pattern(operator, scope)
            });
        }
        Shape::Choice(shapes)
    }
}
