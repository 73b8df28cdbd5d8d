//! The commands that generate, check and run a grammar, end to end.

use std::path::PathBuf;
use std::process::Command;

use descent_harness::checkout::{Finished, bundled_path, finish, program, read, root};

/// A scratch folder to run commands in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn command(&self, name: &str) -> Command {
        let mut command = Command::new(name);
        command.current_dir(&self.0);
        command
    }

    /// A line for `sh`, which finds `descent` on its path.
    pub fn shell(&self, line: &str) -> Command {
        let (mut command, descent) = (self.command("sh"), PathBuf::from(program("descent").get_program()));
        command
            .args(["-c", line])
            .env("PATH", format!("{}:{}", descent.parent().unwrap().display(), std::env::var("PATH").unwrap()));
        command
    }

    pub fn descent(&self, args: &str, input: &[u8]) -> Finished {
        finish(program("descent").args(args.split_whitespace()).current_dir(&self.0), input)
    }
}

/// A folder with a small grammar of states as `g.desc`, its cases, and a grammar with an error.
pub fn starter() -> Folder {
    let [grammar, cases] =
        ["desc", "test"].map(|extension| read(root().join("tests/cases/pairs").with_extension(extension)));
    Folder::with(&[
        ("g.desc", grammar.as_bytes()),
        ("g.test", cases.as_bytes()),
        ("bad.desc", grammar.replace("/key", "/kee").as_bytes()),
    ])
}

const COMMANDS: [&str; 9] =
    ["G", "generate G", "validate G", "debug G", "run G", "test G", "diff g.desc G", "fmt G", "diagram G"];

#[test]
fn every_command_names_a_missing_file_and_the_place_of_an_error() {
    let folder = starter();
    for command in COMMANDS {
        let missing = folder.descent(&command.replace('G', "missing.desc"), b"");
        assert!(missing.code == Some(2) && missing.err.contains("missing.desc"), "{command}: {missing:?}");
        let wrong = folder.descent(&command.replace('G', "bad.desc"), b"");
        assert!(
            wrong.code == Some(1) && wrong.err.contains("bad.desc:19:25") && wrong.err.contains("did you mean `key`?"),
            "{command}: {wrong:?}"
        );
    }
    assert_eq!(folder.descent("run g.desc missing.txt", b"").code, Some(2));
    assert_eq!(folder.descent("g.desc -t cobol", b"").code, Some(2));
}

#[test]
fn every_command_is_quiet_on_a_closed_pipe() {
    let folder = starter();
    for command in
        COMMANDS.into_iter().chain(["run G g.test --entry file --format tree", "completions bash", "new fresh"])
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let args = command.replace('G', "g.desc");
        let output =
            program("descent").args(args.split(' ')).current_dir(folder.path("")).stdout(writer).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && !errors.contains("pipe"), "{command}: {errors}");
    }
}

#[test]
fn help_and_version_work() {
    let folder = starter();
    assert!(
        folder.descent("--help", b"").out.contains("validate")
            && folder.descent("run --help", b"").out.contains("--chunk")
    );
    assert_eq!(folder.descent("--version", b"").out, format!("descent {}\n", env!("CARGO_PKG_VERSION")));
    assert!(folder.descent("completions zsh", b"").out.contains("#compdef descent"));
}

#[test]
fn generate_replaces_its_file_whole_or_not_at_all_and_check_finds_a_stale_one() {
    let folder = starter();
    let code = folder.descent("generate g.desc", b"").out;
    assert_eq!((folder.descent("-o out.rs g.desc", b"").code, read(folder.path("out.rs"))), (Some(0), code.clone()));
    assert_eq!(folder.descent("generate g.desc --check -o out.rs", b"").code, Some(0));
    let stale = folder.descent("generate g.desc --check --safe -o out.rs", b"");
    assert!(stale.code == Some(1) && stale.out.contains("@@"));
    assert_eq!((folder.descent("bad.desc -o out.rs", b"").code, read(folder.path("out.rs"))), (Some(1), code));
    assert_eq!(
        [folder.descent("g.desc -o g.desc", b"").code, folder.descent("g.desc -o no/out.rs", b"").code],
        [Some(2); 2]
    );
    assert!(
        !folder.descent("g.desc --safe", b"").out.contains("unsafe")
            && !folder.descent("g.desc --no-stream", b"").out.contains("StreamingParser")
    );
    assert!(
        folder.descent("g.desc -t c -o p.c", b"").code == Some(0) && read(folder.path("p.h")).contains("starter_parse")
    );
}

#[test]
fn validate_denies_warnings_on_request_and_speaks_json() {
    let folder = starter();
    folder.write("w.desc", b"|include 'g.desc'\n|type[Spare] CONTENT\n");
    assert_eq!(
        ["validate w.desc", "validate w.desc --deny warnings"].map(|args| folder.descent(args, b"").code),
        [Some(0), Some(1)]
    );
    let found: serde_json::Value =
        serde_json::from_str(&folder.descent("validate w.desc --format json", b"").out).unwrap();
    assert_eq!(
        ["severity", "name", "file", "line", "column"].map(|key| found[key].to_string()).join(" "),
        r#""warning" "unused-type" "w.desc" 2 7"#
    );
}

#[test]
fn an_included_file_is_read_once_and_its_errors_show_both_places() {
    let folder = starter();
    folder.write("lib/a.desc", b"|include '../g.desc'\n");
    folder.write("twice.desc", b"|include 'lib/a.desc'\n|include 'g.desc'\n");
    assert_eq!(folder.descent("validate twice.desc", b"").code, Some(0));
    folder.write("lib/a.desc", b"|include '../twice.desc'\n");
    let cycle = folder.descent("validate twice.desc", b"").err;
    assert!(["error[cycle]", "lib/a.desc:1:10", "twice.desc:1:10"].iter().all(|part| cycle.contains(part)), "{cycle}");
}

#[test]
fn debug_shows_each_stage() {
    let folder = starter();
    let shows = |flags: &str| {
        ["LineStart @ 0..0", "\"functions\"", "function file(", "run <"]
            .map(|part| folder.descent(&format!("debug g.desc {flags}"), b"").out.contains(part))
    };
    assert_eq!(shows(""), [true, true, true, false]);
    assert_eq!(shows("--tokens"), [true, false, false, false]);
    assert_eq!(shows("--ir --after find_runs"), [false, false, true, true]);
}

#[test]
fn debug_prints_one_json_document_whatever_the_stages() {
    use serde_json::{Value, json};
    let folder = starter();
    let debug = |args: &str| -> Value {
        serde_json::from_str(&folder.descent(&format!("debug --format json {args}"), b"").out).expect(args)
    };
    let [tokens, ast, ir] = ["g.desc --tokens", "g.desc --ast", "g.desc --ir"].map(debug);
    assert!(ast["functions"].is_array() && ir["entries"].is_array());
    assert!(debug("g.desc") == json!({ "tokens": tokens, "ast": ast, "ir": ir }));
    assert!(debug("g.desc --ast --ir") == json!({ "ast": ast, "ir": ir }));

    folder.write("wrong.desc", "|parser p\n|c['é\"'] ?\n".as_bytes());
    let mut run = program("descent");
    let events =
        finish(run.args(["run", "--format", "json"]).arg(bundled_path("desc")).arg(folder.path("wrong.desc")), b"");
    let events: Value = events.out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).collect();
    let wrong = debug("wrong.desc");
    assert_eq!((&wrong["tokens"], wrong["ast"].is_object(), wrong.get("ir")), (&events, true, None));
    assert_eq!(folder.descent("debug wrong.desc --format json", b"").code, Some(1));
}

#[test]
fn run_prints_three_formats_and_explains_an_error() {
    let folder = starter();
    let run = |flags: &str| folder.descent(&format!("run g.desc {flags}"), b"a=\xff\n \xc3\x97\n");
    assert_eq!(
        run("--chunk 1").out,
        "PairStart @ 0..0\nKey \"a\" @ 0..1\nValue \"\\xff\" @ 2..3\nPairEnd @ 3..3\nError ExpectedKey @ 5..5\n"
    );
    assert_eq!(
        run("- --format tree").out,
        "Pair @ 0..3\n  Key \"a\" @ 0..1\n  Value \"\\xff\" @ 2..3\nError ExpectedKey @ 5..5\n"
    );
    let json = run("--format json");
    assert!(
        json.out
            .contains("{\"event\":\"Value\",\"hex\":\"ff\",\"span\":[2,3]}\n{\"event\":\"PairEnd\",\"span\":[3,3]}\n")
    );
    assert!(
        json.code == Some(1)
            && ["error[ExpectedKey]", "<stdin>:2:2", "g.desc:16:20"].iter().all(|part| json.err.contains(part)),
        "{}",
        json.err
    );
    assert!(folder.descent("run g.desc", b"\xff\xfea\0").err.contains("<stdin> starts with a UTF-16 byte-order mark"));
    folder.write("short.desc", b"|parser p\n|entry-point /f\n|function[f] | ->\n");
    assert_eq!([&b"a"[..], b"ab"].map(|input| folder.descent("run short.desc", input).code), [Some(0), Some(1)]);
}

/// Reports an error at each `!` and after each `?` and the byte that follows it.
const ALARMS: &[u8] = b"|parser p\n|entry-point /f\n|function[f]\n|state[:s]
|c['!'] | /error | -> |>>\n|c['?'] | ->(2) | /error |>>\n|default | -> |>>\n";

/// Each `LINE:COLUMN` in the input that the diagnostics name.
fn places(diagnostics: &str, input_name: &str) -> Vec<String> {
    let prefix = format!(" {input_name}:");
    diagnostics.lines().filter_map(|line| Some(line.split_once(&prefix)?.1.to_owned())).collect()
}

#[test]
fn run_counts_lines_that_end_in_cr_lf_or_both() {
    let folder = Folder::with(&[("g.desc", ALARMS)]);
    for flags in ["", "--chunk 1"] {
        let run = |input: &str| folder.descent(&format!("run g.desc {flags}"), input.as_bytes()).err;
        let only_cr = run("one\rtwo !\r\ré!\r");
        assert_eq!(places(&only_cr, "<stdin>"), ["2:5", "4:2"]);
        assert!(only_cr.contains("2 | two !\n"), "{only_cr}");
        assert_eq!(places(&run("\u{feff}!\r\n!\n\r!\r\r\n !"), "<stdin>"), ["1:1", "2:1", "4:1", "6:2"]);
        assert_eq!(places(&run("?\r\n?\ra?\r"), "<stdin>"), ["1:3", "3:1", "4:1"]);
    }
}

#[test]
fn run_counts_the_lines_that_a_stream_has_dropped() {
    // A file is read 64 KiB at a time. The first read ends between a CR and its LF, and the second after a CR alone.
    let mut input = format!("{}?\r\n", "\r".repeat(65_534));
    input += &format!("{}?\rx", "\n".repeat(65_533));
    input += &"a\rbc\r\nd\n".repeat(40_000);
    input += &format!("{}!", "é".repeat(100_000));
    let folder = Folder::with(&[("g.desc", ALARMS), ("in", input.as_bytes())]);
    let expected = ["65535:3", "131070:1", "251070:100001"];
    assert_eq!(places(&folder.descent("run g.desc in", b"").err, "in"), expected);
    assert_eq!(places(&folder.descent("run g.desc --chunk 999", input.as_bytes()).err, "<stdin>"), expected);
}

#[test]
fn run_places_a_furthest_failure_that_a_stream_has_dropped() {
    let grammar = "|parser p\n|entry-point /f\n|function[f] | ->(3)\n|try[/x] |return\n| | ->['!'] | /error |return
|function[x]\n|state[:s]\n|c['x'] | -> |return\n| |fail\n";
    let folder = Folder::with(&[("g.desc", grammar.as_bytes())]);
    let input = format!("a\nb{}!", "c\n".repeat(100_000));
    assert_eq!(places(&folder.descent("run g.desc", input.as_bytes()).err, "<stdin>"), ["100002:1", "2:2"]);
}

#[test]
fn run_prints_events_while_its_input_is_still_open() {
    use std::io::{BufRead, Write};
    let (folder, piped) = (starter(), std::process::Stdio::piped);
    let mut child =
        program("descent").arg("run").arg(folder.path("g.desc")).stdin(piped()).stdout(piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"a=").unwrap();
    assert_eq!(
        std::io::BufReader::new(child.stdout.as_mut().unwrap()).lines().nth(1).unwrap().unwrap(),
        "Key \"a\" @ 0..1"
    );
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_template_error_names_its_file_and_line() {
    let folder = starter();
    folder.write("mine/main.j2", b"fine\n{% include 'part.j2' %}\n");
    folder.write("mine/part.j2", b"\n\n{{ nonsense }}\n");
    let failed = folder.descent("g.desc -t mine -o out", b"");
    assert!(
        failed.code == Some(1) && failed.err.contains("mine/part.j2:3") && !folder.path("out").exists(),
        "{failed:?}"
    );
}
