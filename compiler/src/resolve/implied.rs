//! Declares what rules imply: their types, a rule for `skip`, and one for each row's `match[…]`.

use std::collections::HashSet;

use super::operators::{OPERATOR, is_plain_operator};
use crate::base::naming::Namer;
use crate::syntax::ast::*;

/// Gives the index of the rule that stands for the `skip` lines.
pub fn declare(grammar: &mut Grammar) -> Option<FunctionId> {
    let mut namer = Namer::without(grammar.functions.iter().map(|function| &function.name.text));
    let added = rules_of_rows(grammar, &mut namer);
    grammar.functions.extend(added);
    declare_types(grammar);

    let span = grammar.skips.first()?.pattern.span;
    let kind = PatternKind::Choice(grammar.skips.iter().map(|skip| skip.pattern.clone()).collect());
    Some(grammar.functions.push(tight_rule(Name::new(namer.name("skip"), span), Pattern { span, kind })))
}

fn tight_rule(name: Name, pattern: Pattern) -> Function {
    Function { name, rule: Some(Rule::new(RuleKind::Tight, pattern)), ..Function::default() }
}

fn rules_of_rows(grammar: &mut Grammar, namer: &mut Namer) -> Vec<Function> {
    let mut added = Vec::new();
    let mut replace = |owner: &Name, row: &mut Row| {
        if let Test::Pattern(pattern) = &row.test {
            let name = Name::new(namer.name(&format!("{}_match", owner.text)), pattern.span);
            added.push(tight_rule(name.clone(), pattern.clone()));
            row.test = Test::Attempt { peek: false, target: None, call: Call { name, args: Vec::new() } };
        }
    };
    for Template { name, rows, .. } in &mut grammar.templates {
        for row in rows {
            replace(name, row);
        }
    }
    for Function { name, rows, states, .. } in &mut grammar.functions {
        for row in rows.iter_mut().chain(states.iter_mut().flat_map(|state| &mut state.rows)) {
            replace(name, row);
        }
    }
    added
}

/// The first rule to name a type decides its kind.
fn declare_types(grammar: &mut Grammar) {
    let mut known: HashSet<_> = grammar.types.iter().map(|declared| declared.name.text.clone()).collect();
    let mut imply = |name: &Name, kind| {
        if known.insert(name.text.clone()) {
            grammar.types.push(Type { name: name.clone(), kind });
        }
    };
    for function in &grammar.functions {
        let Some(rule) = &function.rule else { continue };
        if let Some(name) = &function.returns {
            imply(name, if rule.kind == RuleKind::Token { TypeKind::Content } else { TypeKind::Bracket });
        }
        for level in &rule.levels {
            imply(&level.node, TypeKind::Bracket);
            if let Some(plain) = level.pattern.alternatives().iter().find(|operator| is_plain_operator(operator)) {
                imply(&Name::new(OPERATOR.to_owned(), plain.span), TypeKind::Content);
            }
        }
    }
}
