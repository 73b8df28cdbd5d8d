//! What the compiler can tell of a rule or a function: what it starts with, what it emits, and whether it scans or backtracks.

use std::collections::{BTreeSet, HashMap};
use std::sync::OnceLock;

use descent_compiler::Compiled;
use descent_compiler::base::byte_set::ByteSet;
use descent_compiler::base::graph;
use descent_compiler::ir::analysis::lookahead::Lookahead;
use descent_compiler::ir::{BlockId, Exit, Function, FunctionId, Op, Program, edges};
use descent_compiler::optimise;
use descent_compiler::plan::{Explanation, Rules, explain};
use descent_compiler::resolve::Resolved;
use descent_compiler::syntax::ast::RuleKind;
use descent_compiler::targets::Target;
use descent_gen::{DEFAULT_TARGET, Grammar};

use super::hover::{code, plain};

const MOST_LISTED: usize = 12;

/// What takes a while to work out, and holds for all of one grammar.
#[derive(Default)]
pub struct Known {
    scanning: OnceLock<Option<BTreeSet<String>>>,
    explanations: OnceLock<Vec<Explanation>>,
}

/// A list in Markdown.
pub fn describe(grammar: &Grammar, known: &Known, name: &str) -> Option<String> {
    let compiled = grammar.compiled();
    let program = &compiled.program;
    let (resolved, mut lines) = (&compiled.resolved, Vec::new());
    let source = resolved.function_named(name)?;
    let is_rule = resolved.grammar.functions[source].rule.is_some();
    // A rule has a function for each way that it is used, and none if it is only copied into its callers.
    let own = program.functions.iter_enumerated().filter(|(_, own)| own.name == name && own.variant != "unused");
    let reached = graph::walk(&edges::of_calls(program), own.map(|(id, _)| id)).order;

    let first = if is_rule { first_of_rule(&compiled.plan.rules, source) } else { first_bytes(compiled, source) };
    if !first.is_empty() {
        lines.push(format!("Starts with {}", code(&format!("{first:?}"))));
    }
    let (mut events, errors) = emitted(program, &reached);
    if reached.is_empty() {
        events = types_named(resolved, source);
    }
    lines.push(format!("Emits {}", if events.is_empty() { "nothing".to_owned() } else { list(&events) }));
    if !errors.is_empty() {
        lines.push(format!("Can report {}", list(&errors)));
    }

    if is_rule {
        let explanations = known.explanations.get_or_init(|| explain(&compiled.resolved, &compiled.plan.rules));
        let text = &explanations.iter().find(|explanation| explanation.name == name)?.text;
        let reasons: Vec<_> = text.lines().map(|line| plain(line.trim())).collect();
        lines.push(format!("It {}", reasons.join("\n  - ")));
        return Some(bullets(&lines));
    }
    let reached_names = || reached.iter().map(|&id| program.functions[id].name.as_str());
    let scanning = known.scanning.get_or_init(|| scanning_functions(grammar)).as_ref()?;
    let scans = reached_names().filter(|name| scanning.contains(*name));
    lines.push(verdict(name, scans.collect(), "Scans", "Does not scan"));
    let backtracks = reached.iter().map(|&id| &program.functions[id]).filter(|function| goes_back(function));
    lines.push(verdict(name, backtracks.map(|function| &*function.name).collect(), "Backtracks", "Never backtracks"));
    Some(bullets(&lines))
}

fn bullets(lines: &[String]) -> String {
    lines.iter().map(|line| format!("- {line}\n")).collect()
}

fn first_of_rule(rules: &Rules, source: FunctionId) -> ByteSet {
    let instances = rules.instances.iter().filter(|instance| instance.source == source);
    let whole = instances.filter(|instance| !instance.is_part);
    whole.fold(ByteSet::EMPTY, |all, instance| all | rules.facts(instance.body).first) & ByteSet::BYTES
}

/// The types of a rule and of all that it calls, but for those inside tokens.
fn types_named(resolved: &Resolved, source: FunctionId) -> BTreeSet<&str> {
    let (mut types, mut seen, mut pending) = (BTreeSet::new(), BTreeSet::from([source]), vec![source]);
    while let Some(function) = pending.pop().map(|id| &resolved.grammar.functions[id]) {
        types.extend(function.returns.as_ref().map(|name| name.text.as_str()));
        if function.rule.as_ref().is_none_or(|rule| rule.kind != RuleKind::Token) {
            pending.extend(resolved.callees(function).into_iter().filter(|&id| seen.insert(id)));
        }
    }
    types
}

/// `doers` are the functions that do it, among this one and those that it calls.
fn verdict(name: &str, doers: BTreeSet<&str>, yes: &str, no: &str) -> String {
    if doers.contains(name) {
        yes.to_owned()
    } else if doers.is_empty() {
        no.to_owned()
    } else {
        format!("{yes} only in {}", list(&doers))
    }
}

fn list(names: &BTreeSet<&str>) -> String {
    let shown: Vec<_> = names.iter().take(MOST_LISTED).map(|name| code(name)).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// The bytes that can be the first that a call consumes, on the ways that report no error before it.
fn first_bytes(compiled: &Compiled, function: FunctionId) -> ByteSet {
    let lookahead = Lookahead::new(&compiled.program, Some(&compiled.map.rewinds));
    let mut first = ByteSet::EMPTY;
    // What can be next at each block that is reached with nothing consumed.
    let mut known = HashMap::<(FunctionId, BlockId), ByteSet>::new();
    let mut pending = vec![(function, BlockId::FIRST, lookahead.anything)];
    while let Some((function, id, next)) = pending.pop() {
        let so_far = known.entry((function, id)).or_default();
        if next.is_within(*so_far) {
            continue;
        }
        *so_far |= next;
        let block = &compiled.program.functions[function].blocks[id];
        match block.ops.iter().find(|op| op.does().advances || matches!(op, Op::Error { .. })) {
            Some(Op::Error { .. }) => continue,
            Some(_) => {
                first |= lookahead.first_bytes(next);
                continue;
            }
            None => {}
        }
        if let Exit::Run { set, .. } = block.exit {
            first |= lookahead.first_bytes(next) & set;
        }
        pending.extend(block.exit.callee().map(|callee| (callee, BlockId::FIRST, next)));
        pending.extend(lookahead.edges(function, id).iter().map(|edge| (function, edge.to, next & edge.keeps)));
    }
    first & ByteSet::BYTES
}

/// The names of the types and of the error codes, but for the limits that any parser has.
fn emitted<'p>(program: &'p Program, functions: &[FunctionId]) -> (BTreeSet<&'p str>, BTreeSet<&'p str>) {
    let (mut types, mut errors) = (BTreeSet::new(), BTreeSet::new());
    for op in functions.iter().flat_map(|&id| &program.functions[id].blocks).flat_map(|block| &block.ops) {
        if let Op::Emit { event, .. } = op {
            types.insert(program.types[program.events[*event].type_id].name.as_str());
        } else if let Op::Error { code, .. } = op {
            errors.insert(program.errors[*code].name.as_str());
        }
    }
    errors.retain(|code| !["TooDeep", "NoProgress", "BacktrackLimit"].contains(code));
    (types, errors)
}

fn goes_back(function: &Function) -> bool {
    function.blocks.iter().flat_map(|block| &block.ops).any(|op| op.does().rewinds)
}

/// Runs the optimiser without inlining, so that each scan is still in its own function.
fn scanning_functions(grammar: &Grammar) -> Option<BTreeSet<String>> {
    let (mut program, target) = (grammar.program(false), Target::built_in(DEFAULT_TARGET)?);
    for pass in optimise::PASSES.iter().filter(|pass| pass.name != "inline_calls") {
        (pass.run)(&mut program, &target.manifest);
    }
    let scans = |function: &Function| {
        let mut blocks = function.blocks.iter();
        blocks.any(|block| {
            matches!(block.exit, Exit::Run { .. }) || block.ops.iter().any(|op| matches!(op, Op::Skip { .. }))
        })
    };
    Some(program.functions.into_iter().filter(scans).map(|function| function.name).collect())
}
