//! What `descent import` writes, and what it refuses.

use super::{Reference, import, optimised};
use crate::cli::Folder;

fn assert_agrees(source: &str, inputs: &[&str]) {
    let (imported, reference) = (import(source, &["a"]).unwrap(), Reference::new(optimised(source).unwrap()));
    for input in inputs {
        assert_eq!(Some(imported.tree(0, input)), reference.tree("a", input), "{input:?}\n{}", imported.text);
    }
}

#[test]
fn comments_line_breaks_and_tags_are_kept() {
    let source = r#"//! Lists.

/// The whole.
list = { SOI ~ #items = item* ~ EOI } // at the end

/* Two
   lines. */
item = _{
    // first
    ^"nil" // nothing
  | "'" ~ ('\u{e9}'..'\u{2028}' | GREEK){1, 2}
}
"#;
    let wanted = r"; Lists.

|parser g KEEP_BOM
|entry-point /list

; The whole.
|token[list:List] sof items:item* eof ; at the end

; Two
; lines.
; first
|rule[item] i'nil' ; nothing
  / '\'' ('é'-'\u2028' / \p{Greek}){1,2}
";
    let words = |text: &str| -> Vec<_> {
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
    };
    let (text, folder) = (import(source, &[]).unwrap().text, Folder::with(&[]));
    assert_eq!(words(&text), words(wanted));
    folder.write("g.desc", text.as_bytes());
    assert_eq!(folder.descent("fmt --check g.desc", b"").code, Some(0));
}

#[test]
fn comments_that_follow_each_other_stay_apart() {
    let text = import("a = { \"a\" /* one */ /* two */ ~ \"b\" } /* three */ // four\n// five", &[]).unwrap().text;
    let comments: Vec<_> = text.lines().filter_map(|line| Some(line.split_once("; ")?.1)).collect();
    assert_eq!(comments, ["one", "two", "three", "four", "five"]);
}

#[test]
fn long_lines_are_wrapped_and_slips_are_allowed() {
    let words: Vec<_> = (0..80).map(|number| format!("\"w; {number}\"")).collect();
    let remark = "a remark that goes on ".repeat(12);
    let source = format!("// {remark}\na = {{ \"(\" ~ ({}) ~ EOI }} // {remark}\nb = {{ \"b\" }}", words.join(" | "));
    assert_agrees(&source, &["(w; 7", "(w; 79", "(w;"]);
    let text = import(&source, &[]).unwrap().text;
    assert!(text.lines().all(|line| line.len() <= 120) && text.contains("allow(hidden-alternative)"), "{text}");
    assert_eq!(text.matches("remark").count(), 24);
    assert_eq!(Folder::with(&[("g.desc", text.as_bytes())]).descent("fmt --check g.desc", b"").code, Some(0));
}

#[test]
fn a_byte_order_mark_is_a_character_as_in_pest() {
    assert_agrees("a = { SOI ~ \"a\" }", &["a", "\u{feff}a"]);
    assert_agrees("a = { SOI ~ \"a\" } WHITESPACE = _{ \" \" }", &[" a", "\u{feff}a"]);
}

#[test]
fn several_files_make_one_grammar() {
    let base = b"// Space.\nWHITESPACE = _{ \" \" }\nword = @{ ASCII_ALPHA+ }\n// The end.";
    let folder = Folder::with(&[("base.pest", base), ("list.pest", b"// All.\nlist = { word* ~ EOI }\n")]);
    assert_eq!(folder.descent("import base.pest list.pest -o g.desc", b"").code, Some(0));
    let text = descent_harness::checkout::read(folder.path("g.desc"));
    assert!(text.starts_with("|parser list\n") && text.contains("; The end.\n\n; All.\n|rule[list:List]"), "{text}");
    assert_eq!(folder.descent("run g.desc", b"a b").out.matches("Word").count(), 2);

    folder.write("more.pest", b"\nword = { nothing }");
    let refused = folder.descent("import base.pest more.pest", b"").err;
    assert!(refused.contains("more.pest:2:10") && refused.contains("base.pest:3:1"), "{refused}");
}

/// By default pest reads `a+` as `a ~ a*`, which takes in the space after one `a`.
#[test]
fn a_grammar_that_needs_grammar_extras_repeats_as_that_does() {
    let source = "a = { b ~ \";\" } b = { \"x\"+ } WHITESPACE = _{ \" \" }";
    let [plain, extra] = ["", " c = { PUSH_LITERAL(\"c\") }"].map(|more| import(&format!("{source}{more}"), &["a"]));
    let (plain, extra) = (plain.unwrap(), extra.unwrap());
    assert_eq!(plain.tree(0, "x ;").unwrap(), "a@0(b@0()2 )3 ");
    assert_eq!(extra.tree(0, "x ;").unwrap(), "a@0(b@0()1 )3 ");
    assert_eq!(extra.tree(0, "x x ;").unwrap(), "a@0(b@0()3 )5 ");
}

#[test]
fn a_name_that_is_reserved_or_taken_gets_a_suffix() {
    let source = r#"a = { error ~ eof ~ EOI ~ a_start ~ key_word ~ KeyWord ~ WS ~ _1 ~ list ~ NEWLINE ~ s ~ i ~ "x" }
        error = { "e" }  eof = { "f" }  a_start = { "s" }  key_word = { "k" }  KeyWord = { "K" }  WS = { " " }
        _1 = { "1" }  list = { "l" }  NEWLINE = { "n" }  s = { "s" }  i = { "i" }"#;
    let text = import(source, &[]).unwrap().text;
    let declared = text.lines().filter_map(|line| Some(line.split_once('[')?.1.split_once(']')?.0));
    assert_eq!(
        declared.collect::<Vec<_>>().join(" "),
        "a:A error_rule:ErrorRule eof_rule:Eof a_start:AStartRule key_word:KeyWord KeyWord:KeyWordRule WS_rule:Ws \
         _1:Rule1 list:List NEWLINE:Newline s:S i:I"
    );
}

#[test]
fn the_entry_points_are_the_rules_that_no_other_uses() {
    let source = r#"a = { "a" ~ a? ~ b }  b = { "b" }  c = { "(" ~ d }  d = { c | ")" }  WHITESPACE = _{ " " }"#;
    let entries = |named: &[&str]| {
        let imported = import(source, named).unwrap();
        imported.grammar.executable().entries.iter().map(|entry| entry.name.clone()).collect::<Vec<_>>()
    };
    assert_eq!(entries(&[]), ["a", "c"]);
    assert_eq!(entries(&["d", "b", "d"]), ["d", "b"]);
}

#[test]
fn what_pests_optimiser_changes_is_changed() {
    let inputs = ["x", "x,", "x,x", "x,x,", "x,y", "x , x "];
    for rule in [
        r#"a = { (b ~ ",")* ~ b }"#,
        r#"a = { (b ~ ",")* ~ b ~ "," }"#,
        r#"a = { (b+ ~ ",")* ~ b ~ b* }"#,
        r#"a = { (b ~ ",")* ~ b | (b ~ ",")* ~ "y" }"#,
        r#"a = ${ ("x" ~ ",")* ~ "x" }"#,
        r#"a = @{ ("x" ~ ",")* ~ "x" }"#,
    ] {
        assert_agrees(&format!(r#"{rule} b = {{ "x" }} WHITESPACE = _{{ " " }}"#), &inputs);
    }
}

#[test]
fn counts_are_as_if_written_out() {
    for count in ["{,40}", "{2,40}", "{30}", "{3,2}"] {
        for (part, space) in [(r#""x""#, " "), (r#""x"?"#, " "), (r#""x"?"#, "")] {
            let skipped = if space.is_empty() { "" } else { r#"WHITESPACE = _{ " " }"# };
            let source = format!("a = {{ b{count} }} b = {{ {part} }} {skipped}");
            assert_agrees(&source, &["", " x", "x x ", "xxx", &"x ".repeat(41)]);
        }
    }
}

#[test]
fn the_stack_takes_long_texts_and_loops_that_only_drop() {
    let long = "x".repeat(5000);
    assert_agrees(
        r#"a = @{ PUSH((!"," ~ ANY)*) ~ "," ~ POP ~ EOI }"#,
        &[&format!("{long},{long}"), &format!("{long},x")],
    );
    assert_agrees(r#"a = { PUSH("x")+ ~ DROP* ~ PEEK_ALL ~ EOI }"#, &["xxx"]);
    assert_agrees(r#"a = { PUSH("x")+ ~ DROP{60} ~ "," ~ POP_ALL ~ EOI }"#, &[&format!("{},x", &long[..61]), "x,"]);
}

#[test]
fn every_unicode_rule_is_known() {
    let names: Vec<_> = pest::unicode::unicode_property_names().collect();
    let source: String = names.iter().map(|name| format!("a_{name} = {{ {name} }}\n")).collect();
    let said = import(&source, &[]).err().unwrap_or_default();
    assert!(!said.contains("undefined"), "{said}");
    // pest's tables can be of a later version of Unicode.
    assert!(said.matches("error[").count() < 20, "{said}");
    assert_agrees("a = { (UPPERCASE_LETTER | HAN | EMOJI | WHITE_SPACE)+ }", &["É漢😀\u{2003}é", "é"]);
}

#[test]
fn a_broken_grammar_gives_an_error_with_its_place_and_no_file() {
    let deep = format!("a = {{ {}ANY }}", "(".repeat(5000));
    for (source, place, cause) in [
        ("a = { \"x\" ~ }", "1:13", "expected an expression"),
        ("a = { \"x\" \n", "2:1", "found the end of input"),
        ("a = { \"\\q\" }", "1:9", "expected"),
        ("a = { \"\\u{d800}\" }", "1:7", "is no character"),
        ("a = { ANY{0} }", "1:10", "0 times"),
        ("a = { ANY{99999999999} }", "1:11", "too large"),
        ("a = { bee }\nbe = { ANY }", "1:7", "did you mean `be`?"),
        ("a = { ALPHA }", "1:7", "undefined rule"),
        ("a = { ANY }\na = { ANY }", "2:1", "duplicate rule"),
        ("ANY = { \"x\" }", "1:1", "keyword of pest"),
        ("a = { (\"x\"?)* }", "1:8", "for ever"),
        ("a = { ANY }\nWHITESPACE = { \" \"* }", "2:16", "for ever"),
        ("a = { \"x\"* | \"y\" }", "1:7", "cannot fail"),
        ("c = { a }\n\na = { b ~ \"x\" }\nb = { a }", "3:1", "called again"),
        ("a = { PUSH(ANY) ~ POP_ALL? }", "1:19", "no exact translation"),
        ("a = @{ WHITESPACE }\nWHITESPACE = !{ \" \" }", "2:1", "no exact translation"),
        ("// nothing", "1:1", "no rule"),
        (&deep, "1:", "too deeply"),
    ] {
        let folder = Folder::with(&[("g.pest", source.as_bytes())]);
        let finished = folder.descent("import g.pest -o g.desc", b"");
        let is_told = finished.err.contains(&format!("g.pest:{place}")) && finished.err.contains(cause);
        assert!(finished.code == Some(1) && is_told && !folder.path("g.desc").exists(), "{source}\n{}", finished.err);
    }
}

#[test]
fn a_wrong_command_line_is_refused() {
    let folder = Folder::with(&[("g.pest", b"list = { ANY }")]);
    for (args, cause) in
        [("g.pest --entry lsit", "did you mean `list`?"), ("g.pest -o g.pest", "itself"), ("h.pest", "h.pest")]
    {
        let finished = folder.descent(&format!("import {args}"), b"");
        assert!(finished.code == Some(2) && finished.err.contains(cause), "{args}: {}", finished.err);
    }
}

#[test]
fn another_command_points_to_import() {
    let refused = Folder::with(&[("g.pest", b"a = { \"a\" }\n")]).descent("validate g.pest", b"");
    assert!(refused.code == Some(1) && refused.err.ends_with("run `descent import g.pest`\n"), "{refused:?}");
}
