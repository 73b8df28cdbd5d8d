//! `descent import` gives pest's tree, and refuses the inputs that pest refuses.

mod command;
mod published;
mod random;
mod sentences;

use std::fmt::Write;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use descent_compiler::Lints;
use descent_compiler::interpret::{self, EventKind};
use descent_compiler::ir::Role;
use descent_gen::Grammar;
use descent_gen::reader::load;
use pest::RuleType;
use pest::error::ErrorVariant;
use pest::iterators::Pairs;
use pest_meta::optimizer::OptimizedRule;
use pest_vm::Vm;

use crate::cli::Folder;

/// The nodes on one line, such as `pair@0(key@0()1 value@2()3 )3 `, or nothing for an input that is refused.
type Tree = Option<String>;

/// A translated grammar.
struct Imported {
    text: String,
    grammar: Grammar,
}

/// Gives what the command has said if it fails.
fn import(source: &str, entries: &[&str]) -> Result<Imported, String> {
    let entries: String = entries.iter().map(|entry| format!(" --entry {entry}")).collect();
    let finished = Folder::with(&[("g.pest", source.as_bytes())]).descent(&format!("import g.pest{entries}"), b"");
    if finished.code != Some(0) {
        assert_eq!((finished.code, finished.out.as_str()), (Some(1), ""), "{source}\n{}", finished.err);
        return Err(finished.err);
    }
    let loaded = load("g.desc".as_ref(), Some(finished.out.as_bytes())).unwrap();
    let grammar = Grammar::compile_with(loaded, Lints::Errors).unwrap_or_else(|it| panic!("{}", it.render(false)));
    Ok(Imported { text: finished.out, grammar })
}

/// What a rule's name and its type's have in common.
fn plain_name(name: &str) -> String {
    name.trim_matches('"').trim_start_matches("r#").replace('_', "").to_lowercase().replace("rule", "")
}

impl Imported {
    fn tree(&self, entry: usize, input: &str) -> Tree {
        let (program, mut tree) = (self.grammar.executable(), String::new());
        for event in interpret::parse(program, entry, input.as_bytes()).0 {
            let EventKind::Declared(id) = event.kind else { return None };
            let declared = &program.events[id];
            if declared.role != Role::End {
                write!(tree, "{}@{}(", plain_name(&program.types[declared.type_id].name), event.span.start).unwrap();
            }
            if declared.role != Role::Start {
                write!(tree, "){} ", event.span.end).unwrap();
            }
        }
        Some(tree)
    }
}

fn tree_of_pairs<R: RuleType>(pairs: Pairs<R>) -> String {
    let node = |pair: pest::iterators::Pair<R>| {
        let (name, span) = (plain_name(&format!("{:?}", pair.as_rule())), pair.as_span());
        let inside = tree_of_pairs(pair.into_inner());
        if name == "eoi" { inside } else { format!("{name}@{}({inside}){} ", span.start(), span.end()) }
    };
    pairs.map(node).collect()
}

/// pest's own interpreter, which is stopped if it takes long.
struct Reference {
    vm: Vm,
    calls: Arc<AtomicUsize>,
}

impl Reference {
    const MOST_CALLS: usize = 3000;

    fn new(rules: Vec<OptimizedRule>) -> Reference {
        let calls = Arc::new(AtomicUsize::new(0));
        let counted = Arc::clone(&calls);
        let vm = Vm::new_with_listener(
            rules,
            Box::new(move |_, _| {
                if counted.fetch_add(1, Ordering::Relaxed) > Reference::MOST_CALLS {
                    resume_unwind(Box::new(()));
                }
                false
            }),
        );
        Reference { vm, calls }
    }

    /// Gives nothing if pest does not end, runs out of stack, or panics, as it does for a `POP` with nothing pushed.
    fn tree(&self, rule: &str, input: &str) -> Option<Tree> {
        self.calls.store(0, Ordering::Relaxed);
        match catch_unwind(AssertUnwindSafe(|| self.vm.parse(rule, input))).ok()? {
            Ok(pairs) => Some(Some(tree_of_pairs(pairs))),
            Err(error) => matches!(error.variant, ErrorVariant::ParsingError { .. }).then_some(None),
        }
    }
}

fn optimised(source: &str) -> Option<Vec<OptimizedRule>> {
    pest_meta::parse_and_optimize(source).ok().map(|(_, rules)| rules)
}
