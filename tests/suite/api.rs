//! Every documented call, command and flag, used as a user would. The programs and what they print are in `tests/api/`.

use descent_harness::checkout::{Finished, finish, read, root, succeed};

use crate::cli::Folder;

/// A scratch folder with those programs and the stored grammars.
fn programs() -> Folder {
    let folder = crate::stored::stored();
    succeed(folder.command("cp").arg("-R").arg(root().join("tests/api/.")).arg("."));
    succeed(&mut folder.shell("descent fix *.desc"));
    folder
}

fn assert_prints(folder: &Folder, line: &str, expected: &str) {
    assert_eq!(succeed(&mut folder.shell(line)), read(folder.path(expected)), "{line}");
}

/// Each `$` line is followed by its standard output, and by its exit code unless that is 0.
#[test]
fn every_command_and_flag_works() {
    let folder = programs();
    let session = format!("\n{}", read(folder.path("commands.txt")));
    let steps: Vec<_> = session.split("\n$ ").skip(1).collect();
    assert!(!steps.is_empty());
    for step in steps {
        let (line, expected) = step.split_once('\n').unwrap_or((step, ""));
        let Finished { code, mut out, err } = finish(&mut folder.shell(line), b"");
        if code != Some(0) {
            out += &format!("[exit {}]", code.unwrap());
        }
        assert_eq!(out.trim_end(), expected.trim_end(), "{line}\n{err}");
    }
}

#[test]
fn the_rust_program_works() {
    let folder = programs();
    succeed(&mut folder.shell("descent sums.desc -o sums.rs && rustc --edition 2024 --emit metadata calls.rs"));
    assert_prints(&folder, "rustc --edition 2021 calls.rs && ./calls", "calls.rs.out");
}

#[test]
#[cfg_attr(not(all(has = "gcc", has = "g++")), ignore = "needs gcc and g++")]
fn the_c_program_works() {
    let folder = programs();
    succeed(&mut folder.shell("descent sums.desc -t c -o sums.c"));
    succeed(&mut folder.shell("gcc -std=c11 -Wall -Wextra -Werror -DSUMS_NO_VECTORS -c sums.c"));
    let in_c = "gcc -std=c11 -Wall -Wextra -Werror calls.c sums.o && ./a.out";
    assert_prints(&folder, in_c, "calls.c.out");
    assert_prints(&folder, &in_c.replace("gcc -std=c11", "g++"), "calls.c.out");
}

#[test]
#[cfg_attr(not(has = "python3"), ignore = "needs python3")]
fn the_python_program_works() {
    assert_prints(&programs(), "descent sums.desc -t python -o sums.py && python3 calls.py", "calls.py.out");
}

#[test]
fn the_library_works() {
    let folder = programs();
    let printed = succeed(folder.command(env!("CARGO_BIN_EXE_library-user")).env("OUT_DIR", folder.path("")));
    let (for_cargo, others): (Vec<_>, Vec<_>) = printed.lines().partition(|line| line.starts_with("cargo:"));
    assert_eq!(others, read(folder.path("library.rs.out")).lines().collect::<Vec<_>>());
    assert!(for_cargo.iter().any(|line| line.ends_with(":rerun-if-changed=outline.desc")), "{for_cargo:?}");
}
