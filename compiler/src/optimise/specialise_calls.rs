//! Copies a function for its constant arguments, so that a parameter in a class becomes a plain byte.
//!
//! `/record(',')` gets a copy of `record` in which `c[:separator]` is `c[',']`, so it can join a switch or a scan's
//! set. The copy's own calls then have constant arguments too, and are looked at in their turn. A parameter that is
//! only tested is fixed as well, but only in a small function and if all its arguments are constants.

use std::collections::HashMap;

use crate::base::byte_set::ByteSet;
use crate::base::{graph, naming};
use crate::ir::tidy::{drop_unused_functions, tidy};
use crate::ir::{Exit, Expr, Function, FunctionId, IndexVec, LocalId, Place, Program};
use crate::targets::Manifest;

/// For each function and each of its parameters.
type PerParam = IndexVec<FunctionId, Vec<bool>>;

pub fn run(program: &mut Program, manifest: &Manifest) {
    for function in &mut program.functions {
        tidy(function);
    }
    let (wanted, matched) = worthwhile_params(program, manifest.sizes.copy_for_flags);
    let originals = program.functions.clone();
    let mut copies = graph::filled(&originals, HashMap::<Vec<Option<i64>>, FunctionId>::new());

    // The list grows as copies are made.
    let mut id = FunctionId::new(0);
    while id < program.functions.next_idx() {
        for block in program.functions[id].blocks.indices() {
            let mut exit = program.functions[id].blocks[block].exit.clone();
            let Exit::Call { function, args, .. } = &mut exit else { continue };
            let original = *function;
            let values = args.iter().zip(&wanted[original]).map(|(arg, &wanted)| arg.constant().filter(|_| wanted));
            let (values, copies): (Vec<_>, _) = (values.collect(), &mut copies[original]);
            let has_room = copies.len() < manifest.sizes.copies || copies.contains_key(&values);
            if values.iter().all(Option::is_none) || !has_room {
                continue;
            }
            *args = args.drain(..).zip(&values).filter(|(_, value)| value.is_none()).map(|(arg, _)| arg).collect();
            *function = *copies.entry(values).or_insert_with_key(|values| {
                program.functions.push(specialised(&originals[original], values, &matched[original]))
            });
            program.functions[id].blocks[block].exit = exit;
        }
        id += 1;
    }
    drop_unused_functions(program);
}

/// The parameters that are worth fixing, and those that are matched as bytes, here or in a callee.
fn worthwhile_params(program: &Program, most_for_flags: usize) -> (PerParam, PerParam) {
    let per_param = |test: &dyn Fn(&Function, Place) -> bool| -> PerParam {
        let of_function = |function: &Function| function.params().map(|id| test(function, Place::Local(id))).collect();
        program.functions.iter().map(of_function).collect()
    };
    let never_assigned = per_param(&|function, param| !function.assigns(param));
    let mut matched = per_param(&|function, param| {
        let mut exprs = function.blocks.iter().flat_map(|block| block.exit.exprs());
        exprs.any(|condition| condition.peeked() == Some(&param.into()))
    });
    let mut always_constant = never_assigned.clone();
    while follow_arguments(program, &mut matched, &mut always_constant) {}

    let mut wanted = never_assigned;
    for (id, params) in wanted.iter_mut_enumerated() {
        let is_small = program.functions[id].size() <= most_for_flags;
        for (index, wanted) in params.iter_mut().enumerate() {
            *wanted &= matched[id][index] || (is_small && always_constant[id][index]);
        }
    }
    (wanted, matched)
}

/// Carries both facts across each call once, and says whether that changed anything.
fn follow_arguments(program: &Program, matched: &mut PerParam, always_constant: &mut PerParam) -> bool {
    let mut changed = false;
    for (caller, function) in program.functions.iter_enumerated() {
        for block in &function.blocks {
            let Exit::Call { function: callee, ref args, .. } = block.exit else { continue };
            for (index, arg) in args.iter().enumerate() {
                let passed_on =
                    arg.place().and_then(Place::local).map(LocalId::index).filter(|&own| own < function.params);
                let is_constant = arg.constant().is_some() || passed_on.is_some_and(|own| always_constant[caller][own]);
                if !is_constant && always_constant[callee][index] {
                    (always_constant[callee][index], changed) = (false, true);
                }
                if let Some(own) = passed_on.filter(|&own| matched[callee][index] && !matched[caller][own]) {
                    (matched[caller][own], changed) = (true, true);
                }
            }
        }
    }
    changed
}

fn specialised(original: &Function, values: &[Option<i64>], matched: &[bool]) -> Function {
    let mut function = original.clone();
    fix_params(&mut function, values);

    let word = |(value, &is_byte): (&Option<i64>, &bool)| {
        value.map(|value| match u8::try_from(value) {
            Ok(byte) if is_byte || byte.is_ascii_punctuation() => naming::of_byte(byte),
            _ if value == -1 => "none".to_owned(),
            _ => value.to_string().replace('-', "minus_"),
        })
    };
    function.variant = values.iter().zip(matched).filter_map(word).collect::<Vec<_>>().join("_");

    // The parameters that are left come first, and the fixed ones become locals that nothing uses.
    let mut order: Vec<_> = function.locals.indices().collect();
    order.sort_by_key(|local| values.get(local.index()).is_none_or(Option::is_some));
    let mut new_ids = graph::filled(&function.locals, LocalId::default());
    for (new, &old) in order.iter().enumerate() {
        new_ids[old] = LocalId::new(new);
    }
    function.locals = order.iter().map(|&old| original.locals[old].clone()).collect();
    function.params -= values.iter().flatten().count();
    for block in &mut function.blocks {
        block.renumber_locals(|old| new_ids[old]);
    }
    function
}

/// Puts values in the place of parameters that are never assigned, and settles the tests that this decides.
pub fn fix_params(function: &mut Function, values: &[Option<i64>]) {
    let value = |leaf: &Expr| values.get(leaf.place()?.local()?.index())?.map(Expr::Const);
    for block in &mut function.blocks {
        for expr in block.exprs_mut() {
            *expr = expr.substitute(&value);
        }
        let Exit::Branch { ref condition, yes, no, .. } = block.exit else { continue };
        if let Some(byte) = condition.peeked().and_then(Expr::constant) {
            let byte = ByteSet::of(u8::try_from(byte));
            block.exit = Exit::switch([(byte, yes), (ByteSet::BYTES - byte, no)], None);
        } else if condition.constant().is_some() {
            block.exit = Exit::branch(condition.clone(), yes, no);
        }
    }
    tidy(function);
}
