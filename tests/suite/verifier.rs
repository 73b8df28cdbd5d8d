//! The verifier refuses IR that breaks each invariant, and a target is told what it lacks.

use descent_compiler::base::byte_set::ByteSet;
use descent_compiler::ir::verify::{Stage, verify};
use descent_compiler::ir::{Block, BlockId, Exit, Op, Program, Step};
use descent_gen::{Grammar, Options};
use descent_harness::checkout::{bundled, read, root, succeed};

use crate::cli::Folder;
use crate::language::PRELUDE;

const ROWS: &str = "|function[main:B]\n|state[:s]\n|s['ab'] | -> |>>\n|try[/word] |>>\n|default |return\n\
                    |function[word:X]\n|state[:s]\n|LETTER | -> |return\n| |fail";

/// What the verifier says once every block has been changed so.
fn complaint(damage: impl Fn(&mut Block)) -> String {
    let mut program: Program = Grammar::parse("test.desc", format!("{PRELUDE}{ROWS}")).unwrap().program(false);
    assert_eq!(verify(&program, Stage::Lowered), Ok(()));
    for block in program.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        damage(block);
    }
    verify(&program, Stage::Lowered).unwrap_err().cause
}

#[test]
fn a_byte_has_to_be_there() {
    let passes_more = complaint(|block| {
        for op in block.ops.iter_mut().filter(|op| **op == Op::advance(2)) {
            *op = Op::advance(3);
        }
    });
    assert!(passes_more.contains("may not be there"), "{passes_more}");
    let never_ends = complaint(|block| {
        if let Exit::Switch { end, .. } = &mut block.exit {
            *end = None;
        }
    });
    assert!(never_ends.contains("may not be there"), "{never_ends}");
}

#[test]
fn a_temporary_has_to_be_set() {
    let cause = complaint(|block| block.ops.retain(|op| op.writes().is_none_or(|place| place.local().is_none())));
    assert!(cause.contains("before it is assigned"), "{cause}");
}

#[test]
fn brackets_and_checkpoints_have_to_pair_up() {
    let unclosed = complaint(|block| block.ops.retain(|op| !matches!(op, Op::Checkpoint { step: Step::Commit, .. })));
    assert!(unclosed.contains("different brackets or checkpoints"), "{unclosed}");
    let unopened = complaint(|block| block.ops.retain(|op| *op != Op::bracket(0usize.into())));
    assert!(unopened.contains("open"), "{unopened}");
}

#[test]
fn a_scope_has_to_list_what_is_open() {
    assert!(complaint(|block| block.scope.brackets.clear()).contains("does not list"));
    assert!(complaint(|block| block.scope.pins.clear()).contains("pins no input"));
}

#[test]
fn exits_have_to_be_whole() {
    assert!(complaint(|block| block.exit.retarget(|_| BlockId::new(999))).contains("no block"));
    let gap = complaint(|block| {
        if let Exit::Switch { arms, .. } = &mut block.exit {
            arms[0].0 = arms[0].0 - ByteSet::of([0]);
        }
    });
    assert!(gap.contains("malformed"), "{gap}");
}

#[test]
fn a_printer_that_lacks_a_kind_fails_and_names_it() {
    let folder = Folder::with(&[]);
    succeed(folder.command("cp").arg("-r").arg(root().join("compiler/targets/c")).arg("copy"));
    let printer = read(folder.path("copy/printer.j2"));
    let error = |printer: String| {
        folder.write("copy/printer.j2", printer.as_bytes());
        bundled("json").generate(&Options::new().target(folder.path("copy"))).unwrap_err().to_string()
    };
    assert!(error(printer.replace("macro advance(", "macro other(")).contains("no macro `advance(by)`"));
    assert!(error(printer.replace("advance(by)", "advance(by, far)")).contains("asks for `far`"));

    folder.write("copy/target.toml", b"data_version = 2\nlayuot = \"labels\"");
    assert!(error(printer.clone()).contains("target.toml: unknown field `layuot`"));
    folder.write("copy/target.toml", b"data_version = 1");
    assert!(error(printer).contains("for data version 1, but descent gives 2"));
}
