//! Any bytes as a grammar give diagnostics, or a parser that the optimiser does not change.
#![no_main]

use descent_compiler::interpret::Machine;
use descent_compiler::ir::Program;
use descent_compiler::lower::runtime::expand;
use descent_compiler::optimise::{PASSES, optimise};
use descent_compiler::targets::Target;
use descent_gen::{Grammar, Options};

fn events(program: &Program, input: &[u8]) -> Option<Vec<String>> {
    let program = &expand(program.clone());
    let (mut machine, mut events) = (Machine::new(program, 0), Vec::new());
    machine.fuel = 20_000;
    machine.finish(input, &mut events);
    machine.is_done().then(|| events.iter().map(|event| event.format_line(program)).collect())
}

libfuzzer_sys::fuzz_target!(|source: &[u8]| {
    // An include would have the fuzzer open any file of the machine.
    if descent_gen::reader::decode(source).is_ok_and(|text| text.contains("include")) {
        return;
    }
    let Ok(grammar) = Grammar::parse("fuzz.desc", source) else { return };
    grammar.warnings();
    grammar.generate(&Options::new()).unwrap();
    let mut program = grammar.program(false);
    let before = events(&program, source);
    optimise(&mut program, PASSES, &Target::built_in("rust").unwrap().manifest);
    if let (Some(before), Some(after)) = (before, events(&program, source)) {
        assert_eq!(before, after);
    }
});
