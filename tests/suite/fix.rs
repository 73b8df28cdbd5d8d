//! Slips, which every command refuses, and `descent fix`.

use descent_compiler::syntax::diagnostic::Code;
use descent_harness::checkout::read;

use crate::cli::Folder;
use crate::diagnostics::{cases, variant};

const HEAD: &str = "|parser g\n|entry-point /main\n";

#[test]
fn each_slip_stops_every_command_until_it_is_allowed() {
    let slips: Vec<_> = Code::ALL.iter().filter(|code| code.is_slip()).map(|code| code.name()).collect();
    assert_eq!(slips.len(), 8);
    for (name, text) in cases().filter(|(name, _)| slips.contains(name)) {
        let folder = Folder::with(&[("g.desc", &variant(text, false))]);
        for command in ["generate g.desc", "run g.desc", "validate g.desc", "diagram g.desc"] {
            let refused = folder.descent(command, b"");
            assert!(refused.code != Some(0) && refused.err.contains(&format!("error[{name}]")), "{refused:?}");
        }
        assert_eq!(folder.descent("fix g.desc", b"").code, Some(0), "{text}");
        let fixed = read(folder.path("g.desc"));
        assert!(fixed.contains(&format!("; allow({name})")), "{fixed}");
        assert_eq!(folder.descent("generate g.desc", b"").code, Some(0), "{fixed}");
        assert_eq!(folder.descent("fix g.desc", b"").out, "");
    }
}

#[test]
fn a_constant_called_pos_is_renamed_in_every_file_and_each_keeps_its_encoding() {
    let main = format!("\u{feff}{HEAD}|const[POS] 2\n|include 'part.desc'").replace('\n', "\r\n");
    let part = "|type[X] CONTENT\n|function[main:X] | ->(POS) ; POS\n  |state[:s]\n    | |return\n";
    let utf16 = |text: &str| Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes));
    let folder = Folder::with(&[("g.desc", main.as_bytes()), ("part.desc", &utf16(part))]);
    assert!(folder.descent("run g.desc", b"ab").err.contains("`POS`"));

    assert_eq!(folder.descent("fix g.desc", b"").code, Some(0));
    assert_eq!(read(folder.path("g.desc")), main.replace("POS", "POS_"));
    assert_eq!(std::fs::read(folder.path("part.desc")).unwrap(), utf16(&part.replace("(POS)", "(POS_)")));
    assert_eq!(folder.descent("run g.desc", b"ab").out, "X \"ab\" @ 0..2\n");
}

#[test]
fn a_keyword_that_looks_like_a_rule_stays_a_keyword() {
    let table = "|type[T] CONTENT\n|keywords[k]\n  |rule[a] => T\n";
    let main = "|function[main] | MARK | ->[' '] | KEYWORDS(k)\n  |state[:s]\n    | |return\n";
    let folder = Folder::with(&[("g.desc", format!("{HEAD}{table}{main}").as_bytes())]);
    assert_eq!(folder.descent("fix g.desc", b"").code, Some(0));
    assert!(folder.descent("run g.desc", b"rule[a] ").out.starts_with("T "));
}

#[test]
fn a_parameter_that_a_template_may_read_is_not_renamed() {
    let source = format!(
        "{HEAD}|rows[r]\n| | ->(POS) |return\n|function[main] | /g(3)\n|function[g] :POS\n|state[:a]\n|use[r]\n"
    );
    let folder = Folder::with(&[("g.desc", source.as_bytes())]);
    assert_eq!(folder.descent("fix g.desc", b"").code, Some(1));
    assert_eq!(read(folder.path("g.desc")), source);
}

#[test]
fn a_guess_is_never_applied() {
    let source = format!("{HEAD}|rule[main] wrod eof\n|token[word] LETTER+\n");
    let folder = Folder::with(&[("g.desc", source.as_bytes())]);
    let finished = folder.descent("fix g.desc", b"");
    assert!(finished.code == Some(1) && finished.err.contains("did you mean `word`"), "{finished:?}");
    assert_eq!(read(folder.path("g.desc")), source);
}
