//! Copies a function for its constant arguments, so that a parameter in a class becomes a plain byte.

use std::collections::HashMap;

use super::drop_unused_functions;
use super::merge_blocks::tidy;
use crate::byte_set::ByteSet;
use crate::ir::{Exit, Expr, Function, FunctionId, Place, Program};

const MAX_COPIES: usize = 8;
/// A larger function is copied only for bytes that it matches.
const MAX_SIZE_FOR_FLAGS: usize = 400;

pub fn run(program: &mut Program) {
    program.functions.iter_mut().for_each(tidy);
    let wanted = worthwhile_params(program);
    let mut copies: Vec<HashMap<Vec<Option<i64>>, FunctionId>> = vec![HashMap::new(); wanted.len()];
    let originals = program.functions.clone();
    let mut id = 0;
    while id < program.functions.len() {
        for block in 0..program.functions[id].blocks.len() {
            let mut exit = program.functions[id].blocks[block].exit.clone();
            let Exit::Call { function, args, .. } = &mut exit else { continue };
            let constant = |(arg, wanted): (&Expr, &bool)| {
                if let (Expr::Const(value), true) = (arg, wanted) { Some(*value) } else { None }
            };
            let values: Vec<_> = args.iter().zip(&wanted[*function]).map(constant).collect();
            let copies = &mut copies[*function];
            if values.iter().all(Option::is_none) || (copies.len() == MAX_COPIES && !copies.contains_key(&values)) {
                continue;
            }
            let mut fixed = values.iter();
            args.retain(|_| fixed.next().is_some_and(Option::is_none));
            *function = *copies.entry(values).or_insert_with_key(|values| {
                program.functions.push(specialised(&originals[*function], values));
                program.functions.len() - 1
            });
            program.functions[id].blocks[block].exit = exit;
        }
        id += 1;
    }
    drop_unused_functions(program);
}

/// Parameters that are never assigned, and that are matched as bytes or only ever given constants.
fn worthwhile_params(program: &Program) -> Vec<Vec<bool>> {
    let for_params = |test: &dyn Fn(&Function, Place) -> bool| -> Vec<Vec<bool>> {
        let of_function =
            |function: &Function| (0..function.params).map(|param| test(function, Place::Local(param))).collect();
        program.functions.iter().map(of_function).collect()
    };
    let fixed =
        for_params(&|function, param| function.blocks.iter().all(|block| block.writes().all(|place| place != param)));
    let mut matched = for_params(&|function, param| {
        function.blocks.iter().any(
            |block| matches!(&block.exit, Exit::Branch { condition, .. } if condition.peeked() == Some(&param.into())),
        )
    });
    let mut constant = fixed.clone();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (id, function) in program.functions.iter().enumerate() {
            for block in &function.blocks {
                let Exit::Call { function: callee, ref args, .. } = block.exit else { continue };
                for (index, arg) in args.iter().enumerate() {
                    let own = if let Expr::Get(Place::Local(own)) = *arg {
                        Some(own).filter(|&own| own < function.params)
                    } else {
                        None
                    };
                    if !matches!(arg, Expr::Const(_)) && !own.is_some_and(|own| constant[id][own]) {
                        changed |= std::mem::take(&mut constant[callee][index]);
                    }
                    if let Some(own) = own.filter(|_| matched[callee][index]) {
                        changed |= !std::mem::replace(&mut matched[id][own], true);
                    }
                }
            }
        }
    }
    let wanted = |id: usize| {
        let is_small = program.functions[id].size() <= MAX_SIZE_FOR_FLAGS;
        (0..fixed[id].len())
            .map(|param| fixed[id][param] && (matched[id][param] || (is_small && constant[id][param])))
            .collect()
    };
    (0..fixed.len()).map(wanted).collect()
}

fn specialised(original: &Function, values: &[Option<i64>]) -> Function {
    let mut function = original.clone();
    fix_params(&mut function, values);
    let mut order: Vec<_> = (0..function.locals.len()).collect();
    order.sort_by_key(|&local| values.get(local).is_none_or(Option::is_some));
    let mut new_ids = order.clone();
    order.iter().enumerate().for_each(|(new, &old)| new_ids[old] = new);
    function.locals = order.iter().map(|&old| original.locals[old].clone()).collect();
    function.params -= values.iter().flatten().count();
    function.blocks.iter_mut().for_each(|block| block.renumber_locals(|old| new_ids[old]));
    function
}

/// Puts values in the place of parameters that are never assigned, and settles the tests that this decides.
pub fn fix_params(function: &mut Function, values: &[Option<i64>]) {
    let value = |leaf: &Expr| {
        if let Expr::Get(Place::Local(local)) = leaf { values.get(*local)?.map(Expr::Const) } else { None }
    };
    for block in &mut function.blocks {
        block.exprs_mut().for_each(|expr| *expr = expr.substitute(&value));
        let Exit::Branch { ref condition, yes, no, .. } = block.exit else { continue };
        if let Some(&Expr::Const(byte)) = condition.peeked() {
            let byte = ByteSet::of(u8::try_from(byte));
            block.exit = Exit::switch([(byte, yes), (ByteSet::BYTES - byte, no)], None);
        } else if matches!(condition, Expr::Const(_)) {
            block.exit = Exit::branch(condition.clone(), yes, no);
        }
    }
    tidy(function);
}
