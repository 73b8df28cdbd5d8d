//! What each pass does to the IR. That they keep the events is tested on random grammars.

use descent_compiler::ir::Op;
use descent_compiler::optimise::{named, optimise};
use descent_gen::{Grammar, Options};
use descent_harness::lab::RUST;

use crate::language::PRELUDE;

/// The IR after the other passes, and after the last one too.
fn before_and_after(passes: &[&str], rows: &str) -> [String; 2] {
    let mut program = Grammar::parse("test.desc", format!("{PRELUDE}{rows}")).unwrap().program(false);
    let passes: Vec<_> = passes.iter().map(|name| named(name).unwrap()).collect();
    let (earlier, last) = passes.split_at(passes.len() - 1);
    [earlier, last].map(|passes| {
        optimise(&mut program, passes, &RUST.target().manifest);
        program.to_string()
    })
}

/// The snapshot is the grammar, and the whole IR as a diff across the last pass.
macro_rules! assert_ir {
    ($passes:expr, $rows:expr $(,)?) => {{
        let rows: &str = $rows;
        let [before, after] = before_and_after($passes, rows);
        let diff = similar::TextDiff::from_lines(&before, &after);
        let lines: String = diff.iter_all_changes().map(|line| format!("{}{line}", line.tag())).collect();
        insta::assert_snapshot!(format!("{rows}\n\n{lines}"));
    }};
}

#[test]
fn specialise_calls_turns_a_parameter_into_a_byte() {
    assert_ir!(&["specialise_calls"], "|function[main] | /f('a') | /f('b')\n|function[f] :p | ->[:p]");
}

#[test]
fn merge_blocks_merges_equal_rows() {
    assert_ir!(
        &["merge_blocks"],
        "|function[main]\n|state[:s]\n|c[a] | -> | X |return\n|c[b] | -> | X |return\n|default |return"
    );
}

#[test]
fn thread_jumps_tests_a_byte_once_across_states_and_calls() {
    let rows = "|function[main]\n|state[:s]\n|c[a] |>> :t\n|default |return\n|state[:t]\n|LETTER | /f |return\n|function[f] | -> | X";
    assert_ir!(&["merge_blocks", "thread_jumps"], rows);
}

#[test]
fn find_runs_finds_plain_and_counting_loops_but_none_that_emit() {
    let rows = "|function[main]\n|state[:a]\n|DIGIT | ->\n| |>> :b\n|state[:b]\n|c[' '] | -> | n += 1\n| |>> :c\n|state[:c]\n|c[x] | -> | X\n| |return";
    assert_ir!(&["merge_blocks", "find_runs"], rows);
}

#[test]
fn find_runs_skips_repeats_of_a_parameter_unless_they_are_counted() {
    let rows = "|function[main] | /f(POS) | /g(POS)\n|function[f] :p | ->[NOT :p]\n|function[g] :p\n|state[:s]\n|c[:p] | -> | n += 1\n| | ->(n) |return";
    assert_ir!(&["merge_blocks", "find_runs"], rows);
}

#[test]
fn simplify_captures_knows_where_a_capture_ends_and_when_it_has_a_prefix() {
    assert_ir!(&["simplify_captures"], "|function[main] | MARK | PREPEND(a) | X(USE_MARK) | TERM | Y(USE_MARK)",);
}

#[test]
fn drop_dead_code_drops_marks_that_nothing_reads() {
    assert_ir!(&["drop_dead_code"], "|function[main] | MARK | -> | /f | MARK\n|function[f:X] | ->");
}

#[test]
fn inline_calls_inlines_all_but_the_call_that_recurses() {
    let rows = "|function[main] | /f | /f | /g\n|function[f] | X\n|function[g]\n|state[:s]\n|c[a] | -> | /g |return\n| |return";
    assert_ir!(&["inline_calls"], rows);
}

#[test]
fn pass_depth_leaves_no_counting() {
    let rows = "|function[main] | /g\n|function[g]\n|state[:s]\n|c[a] | -> | /g |return\n| |return";
    assert_ir!(&["pass_depth"], rows);
}

#[test]
fn structure_loops_lets_a_loop_with_two_ways_in_be_nested() {
    let state =
        |name: &str, other: &str| format!("|state[:{name}]\n|c[{name}] | -> | X({name}) |>> :{other}\n| |return\n");
    let source = format!("{PRELUDE}|function[main]\n|if[COL > 1] |>> :b\n{}{}", state("a", "b"), state("b", "a"));
    let grammar = Grammar::parse("test.desc", source).unwrap();
    let is_nested =
        |passes: &[_]| !grammar.generate(&Options::new().passes(passes)).unwrap().code.contains("match arm");
    assert_eq!([is_nested(&[]), is_nested(&[named("structure_loops").unwrap()])], [false, true]);
}

#[test]
fn a_grammar_pays_nothing_for_features_that_it_does_not_use() {
    let code = descent_harness::checkout::bundled("json").generate(&Default::default()).unwrap().code;
    assert_eq!(["checkpoint", "Held", "prefix", "cells", "fn expect"].map(|part| code.contains(part)), [false; 5]);
}

#[test]
fn find_runs_passes_whole_characters_but_not_one_that_a_string_starts_with() {
    let rows = "|function[main]\n|state[:s]\n|LETTER | -> |>>\n| |return";
    assert_ir!(&["merge_blocks", "find_runs"], rows);
    let rows = rows.replace("|LETTER", "|s['é!'] |return\n|LETTER");
    assert_ir!(&["merge_blocks", "find_runs"], &rows);
}

#[test]
fn find_runs_passes_words_and_blanks_at_once_where_the_blanks_are_trimmed() {
    let rows = "|function[main:X]\n|state[:s]\n|c[' '] | -> |>>\n|c[a-z] | -> | TERM |>>\n| |return";
    assert_ir!(&["merge_blocks", "find_runs"], rows);
}

#[test]
fn find_runs_sees_past_guards_unless_a_round_changes_them() {
    let rows = |action: &str| {
        format!("|function[main] | n = POS\n|state[:s]\n|if[n > 3] |return\n|DIGIT | -> | {action} |>>\n| |return")
    };
    assert_ir!(&["merge_blocks", "find_runs"], &rows("m += 1"));
    assert_ir!(&["merge_blocks", "find_runs"], &rows("n += 1"));
    let later = "|function[main] | n = POS\n|state[:s]\n|c[a] |return\n|if[n > 3] |return\n|default | -> |>>";
    assert_ir!(&["merge_blocks", "thread_jumps", "find_runs"], later);
}

#[test]
fn a_loop_round_a_call_becomes_a_scan_once_that_is_inlined() {
    let rows = "|function[main]\n|state[:s]\n|DIGIT | /one |>>\n| |return\n|function[one] | ->";
    let code = Grammar::parse("test.desc", format!("{PRELUDE}{rows}")).unwrap().generate(&Options::new()).unwrap().code;
    assert!(code.contains("in_main_s: b'0'..=b'9'"));
}

#[test]
fn simplify_captures_knows_the_end_that_an_attempt_puts_back() {
    let rows = "|function[main] | MARK\n|peek[/f] | X(USE_MARK)\n|function[f] | -> | TERM";
    assert_ir!(&["simplify_captures"], rows);
}

#[test]
fn simplify_captures_ends_a_capture_before_its_closer_is_passed() {
    let rows = |back: u8| format!("|function[main]\n|state[:s]\n|s['ab'] | -> | TERM(-{back}) | KEEP |>>");
    let passes = ["merge_blocks", "simplify_captures"];
    assert_ir!(&passes, &rows(2));
    // This one goes back further than the row has come, so it may reach the start.
    assert_ir!(&passes, &rows(3));
}

#[test]
fn an_attempt_does_not_undo_a_row_that_is_switched_off() {
    let callees = "|function[g] | KEEP\n|function[h] | ->";
    for row in [" | KEEP", " | /g", "\n  |try[/h] |return"] {
        let has_checkpoint = |guard: u8| {
            let rows = format!("|function[main]\n|peek[/f] | X(USE_MARK)\n|function[f]\n|if[{guard}]{row}\n{callees}");
            let program = Grammar::parse("test.desc", format!("{PRELUDE}{rows}")).unwrap().program(false);
            let mut ops = program.functions[0].blocks.iter().flat_map(|block| &block.ops);
            ops.any(|op| matches!(op, Op::Checkpoint { .. }))
        };
        assert_eq!([0, 1].map(has_checkpoint), [false, true], "{row}");
    }
}

#[test]
fn a_carriage_return_is_not_taken_to_be_rare() {
    let rows =
        "|function[main]\n|state[:s]\n|c['\\r'] | X |return\n|c['\\0'] | Y |return\n|c[a] | -> |return\n| |return";
    let code = Grammar::parse("test.desc", format!("{PRELUDE}{rows}")).unwrap().generate(&Options::new()).unwrap().code;
    assert!(code.contains("b'\\x00' => { cold();") && !code.contains("b'\\r' => { cold();"));
}
