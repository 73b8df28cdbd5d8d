//! Checks that what a rule's patterns name exists and stands where it can.

use super::bodies::Body;
use super::members::builtin_names;
use super::operators::{OPERATOR, is_plain_operator};
use super::symbols::{names, table};
use crate::syntax::ast::*;
use crate::syntax::diagnostic::Code;

/// Each with how it is written, and the fewest and the most patterns that it takes.
pub const BUILTINS: [(&str, BuiltinPattern, &str, [usize; 2]); 16] = [
    ("eof", BuiltinPattern::Eof, "eof", [0, 0]),
    ("ANY", BuiltinPattern::Any, "ANY", [0, 0]),
    ("BYTE", BuiltinPattern::Byte, "BYTE", [0, 0]),
    ("list", BuiltinPattern::List, "list(item, separator)", [2, 2]),
    ("list1", BuiltinPattern::List1, "list1(item, separator)", [2, 2]),
    ("recover", BuiltinPattern::Recover, "recover(until)` or `recover(until, whole)", [1, 2]),
    ("same", BuiltinPattern::Same, "same(label)", [1, 1]),
    ("sof", BuiltinPattern::Sof, "sof", [0, 0]),
    ("push", BuiltinPattern::Push, "push(pattern)", [1, 1]),
    ("push_text", BuiltinPattern::PushText, "push_text('text')", [1, 1]),
    ("top", BuiltinPattern::Top, "top", [0, 0]),
    ("pop", BuiltinPattern::Pop, "pop", [0, 0]),
    ("drop", BuiltinPattern::Drop, "drop", [0, 0]),
    ("top_all", BuiltinPattern::TopAll, "top_all", [0, 0]),
    ("pop_all", BuiltinPattern::PopAll, "pop_all", [0, 0]),
    ("pushed", BuiltinPattern::Pushed, "pushed`, `pushed[from]` or `pushed[from, to]", [0, 0]),
];

impl Body<'_> {
    pub(super) fn rule(&mut self, function: &Function, rule: &Rule) {
        table("parameter", &rule.params, self.report);
        if let Some(name) = &function.returns {
            if rule.kind == RuleKind::Operators {
                self.report
                    .add(Code::Misplaced, name.span, "an operator table has no type of its own")
                    .help("its lines name the types; for a node around the whole, write a rule that calls it");
            } else if self.type_kind(name) == Some(TypeKind::Internal) {
                self.report.add(
                    Code::TypeKind,
                    name.span,
                    format!("`{}` is INTERNAL, but a rule has no value", name.text),
                );
            }
        }
        if let (RuleKind::Operators, Some(param)) = (rule.kind, function.params.first()) {
            self.report.add(Code::Misplaced, param.span, "an operator table takes no integers");
        }
        for level in &rule.levels {
            self.require_kind(&level.node, TypeKind::Bracket, "an operator's node holds its operands");
            for operator in level.pattern.alternatives().iter().filter(|operator| is_plain_operator(operator)).take(1) {
                let name = self.symbols.type_named(OPERATOR, operator.span);
                self.require_kind(&name, TypeKind::Content, "it is the type of an operator's text");
            }
        }
        for pattern in rule.top_patterns() {
            self.pattern(rule, pattern, None);
        }
    }

    fn require_kind(&mut self, name: &Name, wanted: TypeKind, reason: &str) {
        if self.type_kind(name).is_some_and(|kind| kind != wanted) {
            let wanted = if wanted == TypeKind::Bracket { "BRACKET" } else { "CONTENT" };
            self.report.add(Code::TypeKind, name.span, format!("`{}` has to be {wanted}: {reason}", name.text));
        }
    }

    /// `parent` is the pattern directly around it.
    fn pattern(&mut self, rule: &Rule, pattern: &Pattern, parent: Option<&Pattern>) {
        match &pattern.kind {
            PatternKind::Class(class) | PatternKind::After(class) => self.class(class),
            PatternKind::Guard(value) | PatternKind::Repeat { count: Count::Computed(value), .. } => self.expr(value),
            PatternKind::Name { name, patterns, values } => self.name_in_pattern(rule, name, patterns, values),
            PatternKind::Cut if !parent.is_some_and(|parent| matches!(parent.kind, PatternKind::Sequence(_))) => {
                self.report.add(Code::Misplaced, pattern.span, "`^` stands between the parts of a sequence");
            }
            _ => {}
        }
        match pattern.builtin() {
            Some((BuiltinPattern::Same, [label])) => return self.saved_label(rule, label),
            Some((BuiltinPattern::PushText, [text]))
                if !matches!(text.kind, PatternKind::Text { ignore_case: false, .. }) =>
            {
                self.report
                    .add(Code::BadValue, text.span, "`push_text` takes a string")
                    .help("to push what a pattern matches, write `push(…)`");
            }
            Some((BuiltinPattern::Recover, _)) => {
                let siblings = parent.map_or(&[][..], Pattern::alternatives);
                if siblings.len() < 2 || !std::ptr::eq(pattern, &siblings[siblings.len() - 1]) {
                    self.report
                        .add(Code::Misplaced, pattern.span, "`recover` is the last alternative of a choice")
                        .help("it catches the failure of those before it, as in `statement / recover(';')`");
                }
            }
            _ => {}
        }
        for part in pattern.parts() {
            self.pattern(rule, part, Some(pattern));
        }
    }

    fn saved_label(&mut self, rule: &Rule, argument: &Pattern) {
        let labels = rule.all_patterns().filter_map(|pattern| match &pattern.kind {
            PatternKind::Labelled { label, .. } => Some(label.text.as_str()),
            _ => None,
        });
        let labels: Vec<_> = labels.collect();
        match argument.as_name() {
            Some(name) if self.damaged || labels.contains(&name.text.as_str()) => {}
            Some(name) => {
                let diagnostic = self.report.undefined("label", name, labels);
                diagnostic.help.get_or_insert_with(|| format!("label a part of this rule, as in `{}:name`", name.text));
            }
            None => drop(self.report.add(Code::BadValue, argument.span, "`same` takes the label of a part")),
        }
    }

    fn name_in_pattern(&mut self, rule: &Rule, name: &Name, patterns: &[Pattern], values: &[Expr]) {
        let (form, [fewest, most]) = match name.meaning {
            Meaning::Function(id) => return self.call_in_pattern(id, name, patterns, values),
            Meaning::Param(_) | Meaning::Class => (name.text.as_str(), [0, 0]),
            Meaning::Pattern(BuiltinPattern::Pushed) if patterns.is_empty() && values.len() <= 2 => {
                for value in values {
                    self.expr(value);
                }
                return;
            }
            Meaning::Pattern(builtin) => {
                let known = BUILTINS.iter().find(|known| known.1 == builtin).expect("every built-in is listed");
                (known.2, known.3)
            }
            _ => {
                let builtins =
                    BUILTINS.iter().map(|builtin| builtin.0).chain(builtin_names()).map(|name| -> &str { name });
                let params = rule.params.iter().map(|param| param.text.as_str());
                let diagnostic =
                    self.report.undefined("rule", name, names(&self.symbols.functions).chain(params).chain(builtins));
                if ["rule", "token", "operators"].contains(&name.text.as_str()) {
                    diagnostic
                        .suggest(None)
                        .help("a declaration starts with `|`; a line with none continues the pattern above it");
                }
                return;
            }
        };
        if !(fewest..=most).contains(&patterns.len()) || !values.is_empty() {
            let diagnostic = self.report.add(Code::ArgumentCount, name.span, format!("expected `{form}`"));
            if most == 0 && values.is_empty() {
                diagnostic.help("for a group that follows it, put a space before `(`");
            }
        }
    }

    fn call_in_pattern(&mut self, id: FunctionId, name: &Name, patterns: &[Pattern], values: &[Expr]) {
        let callee = &self.grammar.functions[id];
        let (wanted, given) = (callee.rule.as_ref().map_or(0, |rule| rule.params.len()), patterns.len());
        if wanted != given && !callee.damaged {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("`{}` takes {wanted} pattern{plural}, but gets {given}", name.text);
            let diagnostic = self.report.add(Code::ArgumentCount, name.span, message);
            diagnostic.related(callee.name.span, "declared here");
            if wanted == 0 {
                diagnostic.help("for a group that follows it, put a space before `(`; integers go in `[…]`");
            }
        }
        self.arguments(id, &Call { name: name.clone(), args: values.to_vec() });
    }
}
