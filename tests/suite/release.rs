//! What was written against the release still works. The examples are frozen in `tests/released/`.
//!
//! They meet descent only as users do, through its command and its public API, and only behaviour is compared.

use std::process::Command;

use descent_harness::checkout::{Finished, files, finish, read, root, succeed};

use crate::cli::Folder;

#[path = "../released/programs/bundled.rs"]
mod bundled;

const GRAMMARS: [&str; 7] = ["class_names", "classes", "constant_names", "names", "outline", "rows", "sums"];

/// A scratch copy of the frozen folder.
fn released() -> Folder {
    let folder = Folder::with(&[]);
    succeed(folder.command("cp").arg("-R").arg(root().join("tests/released/.")).arg("."));
    folder
}

fn shell(folder: &Folder, line: &str) -> String {
    succeed(&mut folder.shell(line))
}

/// A case of a frozen test file.
#[derive(Debug, Default)]
struct Case {
    entry: Option<String>,
    input: Vec<u8>,
    /// The line that says so, if the parse ends early.
    unread: String,
}

fn cases(grammar: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for line in read(root().join(format!("tests/released/grammars/{grammar}.test"))).lines() {
        if line.starts_with("===") {
            cases.push(Case::default());
        } else if let Some(function) = line.strip_prefix("entry /") {
            cases.last_mut().unwrap().entry = Some(function.to_owned());
        } else if let Some(quoted) = line.strip_prefix("input \"") {
            cases.last_mut().unwrap().input.extend(unescape(quoted.strip_suffix('"').unwrap()));
        } else if line.starts_with("unread") {
            cases.last_mut().unwrap().unread = format!("{line}\n");
        }
    }
    assert!(!cases.is_empty());
    cases
}

fn unescape(mut text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let Some((plain, escape)) = text.split_once('\\') {
        bytes.extend(plain.bytes());
        let (letter, rest) = escape.split_at(1);
        text = rest;
        match letter {
            "n" => bytes.push(b'\n'),
            "r" => bytes.push(b'\r'),
            "t" => bytes.push(b'\t'),
            "0" => bytes.push(0),
            "x" => {
                bytes.push(u8::from_str_radix(&rest[..2], 16).unwrap());
                text = &rest[2..];
            }
            "u" => {
                let (digits, after) = rest[1..].split_once('}').unwrap();
                let character = char::from_u32(u32::from_str_radix(digits, 16).unwrap()).unwrap();
                bytes.extend(character.to_string().bytes());
                text = after;
            }
            itself => bytes.extend(itself.bytes()),
        }
    }
    bytes.extend(text.bytes());
    bytes
}

impl Case {
    fn entry_flag(&self) -> String {
        self.entry.as_ref().map(|function| format!("--entry {function}")).unwrap_or_default()
    }

    /// The reference for generated parsers. The test files hold the interpreter to what the release gave.
    fn interpret(&self, folder: &Folder, grammar: &str, format: &str) -> Finished {
        folder.descent(&format!("run grammars/{grammar}.desc --format {format} {}", self.entry_flag()), &self.input)
    }
}

#[test]
fn the_grammars_pass_their_test_files_in_every_encoding() {
    fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(to_bytes).collect()
    }
    let folder = released();
    shell(&folder, "descent test grammars/*.desc");
    for path in files(&folder.path("grammars"), "test") {
        std::fs::write(&path, read(&path).replace('\n', "\r\n")).unwrap();
    }
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
    ];
    let frozen = root().join("tests/released");
    for encode in encodings {
        for path in files(&frozen.join("grammars"), "desc") {
            folder.write(path.strip_prefix(&frozen).unwrap().to_str().unwrap(), &encode(&read(&path)));
        }
        shell(&folder, "descent test grammars/*.desc");
    }
}

#[test]
fn a_test_file_is_read_to_its_last_line() {
    let folder = released();
    for grammar in GRAMMARS {
        let name = format!("grammars/{grammar}.test");
        let whole = read(folder.path(&name));
        let (all_but_the_last_line, _) = whole.trim_end().rsplit_once('\n').unwrap();
        folder.write(&name, all_but_the_last_line.as_bytes());
        assert_eq!(folder.descent(&format!("test grammars/{grammar}.desc"), b"").code, Some(1), "{grammar}");
    }
}

/// Runs each `$` line of a frozen session, and compares what follows it.
fn assert_session(name: &str) {
    let folder = released();
    let session = format!("\n{}", read(folder.path(name)));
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
fn every_command_and_flag_works() {
    assert_session("commands.txt");
}

#[test]
fn templates_get_all_of_data_version_1() {
    assert_session("templates.txt");
}

fn assert_prints(folder: &Folder, line: &str, expected: &str) {
    assert_eq!(shell(folder, line), read(folder.path(expected)), "{line}");
}

#[test]
fn the_rust_program_works() {
    let folder = released();
    shell(&folder, "descent grammars/sums.desc -o programs/sums.rs");
    shell(&folder, "rustc --edition 2024 --emit metadata programs/calls.rs");
    assert_prints(&folder, "rustc --edition 2021 programs/calls.rs && ./calls", "programs/calls.rs.out");
}

#[test]
#[cfg_attr(not(all(has = "gcc", has = "g++")), ignore = "needs gcc and g++")]
fn the_c_program_works() {
    let folder = released();
    shell(&folder, "descent grammars/sums.desc -t c -o programs/sums.c");
    shell(&folder, "gcc -std=c11 -Wall -Wextra -Werror -DSUMS_NO_VECTORS -c programs/sums.c");
    let in_c = "gcc -std=c11 -Wall -Wextra -Werror programs/calls.c sums.o && ./a.out";
    assert_prints(&folder, in_c, "programs/calls.c.out");
    assert_prints(&folder, &in_c.replace("gcc -std=c11", "g++"), "programs/calls.c.out");
}

#[test]
#[cfg_attr(not(has = "python3"), ignore = "needs python3")]
fn the_python_program_works() {
    let line = "descent grammars/sums.desc -t python -o programs/sums.py && python3 programs/calls.py";
    assert_prints(&released(), line, "programs/calls.py.out");
}

#[test]
fn the_library_works() {
    let folder = released();
    let printed = succeed(folder.command(env!("CARGO_BIN_EXE_released-library")).env("OUT_DIR", folder.path("")));
    let (for_cargo, others): (Vec<_>, Vec<_>) = printed.lines().partition(|line| line.starts_with("cargo:"));
    assert_eq!(others, read(folder.path("programs/library.rs.out")).lines().collect::<Vec<_>>());
    assert!(for_cargo.iter().any(|line| line.ends_with(":rerun-if-changed=grammars/outline.desc")), "{for_cargo:?}");
}

#[test]
fn the_bundled_parsers_keep_their_enums_and_calls() {
    assert_eq!(bundled::c("x+1"), "Identifier Punctuator Number / Identifier Punctuator Number");
    assert_eq!(bundled::csv("a;b,\""), "RecordStart Field Field UnclosedQuote RecordEnd / Record");
    assert_eq!(bundled::json("[null]"), "ArrayStart Null ArrayEnd / Array");
    assert_eq!(bundled::udon("|a"), "ElementStart Name ElementEnd / Element");
    assert_eq!(bundled::markdown_syntax("a\n="), "ParagraphStart Line Underline ParagraphEnd / Paragraph");
    let expected = [
        "h1 @ 0..16",
        "/u t @ 2..13",
        "a @ 3..4",
        "/inline @ 2..13",
        "<b> @ 13..16",
        "/h1 @ 0..16",
        "<h1><a href=\"/u\" title=\"t\">a</a><b></h1>\n",
        "<h1><a href=\"/u\" title=\"t\">a</a>&lt;b&gt;</h1>\n",
    ];
    assert_eq!(bundled::markdown("# [a](/u 't')<b>"), expected);
}

/// Builds `replay.rs`, which matches every enum exhaustively, and runs each case whole and byte by byte.
fn assert_rust_replays(flags: &str) {
    let folder = released();
    for grammar in GRAMMARS {
        shell(&folder, &format!("descent grammars/{grammar}.desc {flags} -o programs/{grammar}.rs"));
    }
    shell(&folder, "rustc --edition 2024 programs/replay.rs");
    for grammar in GRAMMARS {
        for case in cases(grammar) {
            let expected = case.interpret(&folder, grammar, "events").out + &case.unread;
            for chunk_size in ["0", "1"] {
                let args = [grammar, case.entry.as_deref().unwrap_or_default(), chunk_size];
                let replayed = finish(Command::new(folder.path("replay")).args(args), &case.input);
                assert_eq!((replayed.code, &replayed.out), (Some(0), &expected), "{args:?}: {}", replayed.err);
            }
        }
    }
}

#[test]
fn generated_rust_has_the_released_variants_and_events() {
    assert_rust_replays("");
}

#[test]
fn the_released_rust_templates_give_working_parsers() {
    assert_rust_replays("-t templates/rust");
}

#[test]
fn the_released_rust_templates_give_working_parsers_with_no_optimiser_and_no_unsafe() {
    assert_rust_replays("-t templates/rust -O0 --safe");
}

/// `build` makes a program with `--main` from `$grammar`, and `run` starts it.
fn assert_main_works(grammars: &[&str], build: &str, run: &str) {
    let folder = released();
    for grammar in grammars {
        shell(&folder, &format!("grammar=grammars/{grammar}.desc; {build}"));
        for case in cases(grammar) {
            let expected = case.interpret(&folder, grammar, "json");
            let found = finish(&mut folder.shell(&format!("{run} {}", case.entry_flag())), &case.input);
            assert_eq!((found.code, found.out), (expected.code, expected.out), "{grammar}: {case:?}: {}", found.err);
        }
    }
}

#[test]
fn a_main_in_rust_prints_what_run_does() {
    let build = "descent $grammar --main -o main.rs && rustc --edition 2021 main.rs";
    assert_main_works(&["sums"], build, "cat > input && ./main input --chunk 2");
}

#[test]
#[cfg_attr(not(has = "gcc"), ignore = "needs gcc")]
fn a_main_in_c_prints_what_run_does() {
    let build = "descent $grammar -t c --main -o main.c && gcc -std=c11 -Wall -Wextra -Werror main.c";
    assert_main_works(&GRAMMARS, build, "./a.out - --chunk 1");
}

#[test]
#[cfg_attr(not(has = "python3"), ignore = "needs python3")]
fn a_main_in_python_prints_what_run_does_also_from_the_released_templates() {
    // A launcher on the path can take longer to start than a case takes to run.
    let python = succeed(Command::new("python3").args(["-c", "import sys; print(sys.executable)"]));
    for target in ["python", "templates/python"] {
        let build = format!("descent $grammar -t {target} --main -o main.py");
        assert_main_works(&GRAMMARS, &build, &format!("'{}' -S main.py --chunk 1", python.trim()));
    }
}
