//! The parts of a grammar that the page lights and dims.

use descent_compiler::interpret::{Event, EventKind};
use descent_compiler::ir::FunctionId;
use descent_compiler::syntax::ast::Function;
use descent_compiler::syntax::source::Span;
use descent_gen::Grammar;

fn rule_named_at(grammar: &Grammar, name: Span) -> Option<&Function> {
    let mut functions = grammar.compiled().resolved.grammar.functions.iter();
    functions.find(|function| function.rule.is_some() && function.name.span == name)
}

/// The action that gave an event, or else the name of its rule or function.
pub fn maker(grammar: &Grammar, event: &Event) -> Span {
    let (site, program) = (grammar.compiled().map.span(event.site), grammar.executable());
    let (Some(running), EventKind::Declared(id)) = (rule_named_at(grammar, site), event.kind) else { return site };
    let type_name = &program.types[program.events[id].type_id].name;
    let has_type = |function: &Function| function.returns.as_ref().is_some_and(|name| name.text == *type_name);

    // A small rule is copied into its callers, so the maker is the nearest rule with the type.
    let resolved = &grammar.compiled().resolved;
    let reached = resolved.reached_from(resolved.function_named(&running.name.text));
    let nearest = reached.into_iter().map(|id| &resolved.grammar.functions[id]).find(|function| has_type(function));
    let is_table = running.rule.iter().flat_map(|rule| &rule.levels).any(|level| level.node.text == *type_name);
    nearest.filter(|_| !is_table).map_or(site, |function| function.name.span)
}

/// All the text of what the source map lists as a row: the rest of a row's line, a whole rule, or an alternative.
pub fn extent(grammar: &Grammar, function: FunctionId, span: Span) -> Span {
    let sources = &grammar.report().sources;
    let to_line_end = |last: Span| {
        let (start, line) =
            sources.line(span.file, sources.line_number(Span { start: last.end, ..last })).unwrap_or_default();
        Span { end: (start + line.len()) as u32, ..span }
    };
    let declared = grammar.compiled().resolved.grammar.functions.get(function.index());
    if declared.is_some_and(|declared| declared.rule.is_none()) {
        return to_line_end(span);
    }
    let last_pattern = rule_named_at(grammar, span).and_then(|function| function.rule.as_ref()?.top_patterns().last());
    // The rules that `skip` and `match` stand for have their pattern as their name.
    last_pattern.filter(|last| last.span != span).map_or(span, |last| to_line_end(last.span))
}
