//! The commands for a grammar's author: test, diff, fmt, diagram and new.

use descent_harness::checkout::{BUNDLED, bundled_path, files, finish, program, read, root, succeed};

use crate::cli::{Folder, starter};

#[test]
fn the_bundled_grammars_are_formatted_and_their_cases_take_nearly_every_row() {
    succeed(program("descent").args(["fmt", "--check"]).args(files(&root().join("grammars"), "desc")));
    for name in BUNDLED {
        let report = succeed(program("descent").args(["test", "--coverage"]).arg(bundled_path(name)));
        let percent: f64 = report.split(" rows (").nth(1).unwrap().split('%').next().unwrap().parse().unwrap();
        assert!(percent >= 95.0, "{report}");
    }
}

#[test]
fn the_starter_reads_a_file_however_it_was_saved() {
    let folder = Folder::with(&[]);
    succeed(&mut folder.shell("descent new g"));
    let events = |input: String| -> Vec<_> {
        let finished = folder.descent("run g.desc", input.as_bytes());
        assert_eq!(finished.code, Some(0), "{finished:?}");
        finished.out.lines().map(|line| line.split(" @ ").next().unwrap().to_owned()).collect()
    };
    let clean = "a = 1; # one\nb = 2;\n";
    for saved in [format!("\u{feff}{clean}"), clean.replace('\n', "\r\n"), clean.replace('\n', "\r")] {
        assert_eq!(events(saved), events(clean.to_owned()));
    }
}

#[test]
fn new_gives_a_grammar_that_passes_every_check_and_overwrites_nothing() {
    let folder = Folder::with(&[]);
    succeed(&mut folder.shell("descent new a/my-ini && cd a && descent test my-ini.desc && descent fmt --check my-ini.desc && descent validate my-ini.desc --deny warnings"));
    assert_eq!(["new a/my-ini", "new 9"].map(|args| folder.descent(args, b"").code), [Some(2); 2]);
}

#[test]
fn test_shows_a_diff_and_bless_records_only_what_changed() {
    let folder = starter();
    folder.write(
        "g.test",
        b"=== one\r\ninput \"a=\\x31\"\r\n; why\r\nPairStart\r\nKey \"b\"\r\n\r\n; next\r\n=== two\r\n",
    );
    let failed = folder.descent("test g.desc --coverage", b"");
    assert!(
        failed.code == Some(1)
            && ["g.test:1: FAILED one", "-Key \"b\"", "1 passed, 1 failed"]
                .iter()
                .all(|part| failed.out.contains(part)),
        "{failed:?}"
    );
    assert!(
        failed.out.contains("g.desc:23: no case takes `/error(expected_equals)`; try the input \"a\"\n"),
        "{}",
        failed.out
    );
    assert_eq!(["test g.desc --bless", "test g.desc"].map(|args| folder.descent(args, b"").code), [Some(0); 2]);
    let blessed = "=== one\ninput \"a=\\x31\"\n; why\nPairStart\nKey \"a\" @ 0..1\nValue \"1\" @ 2..3\nPairEnd @ 3..3\n\n; next\n=== two\n";
    assert_eq!(read(folder.path("g.test")), blessed.replace('\n', "\r\n"));
    let broken = b"=== one\ninput \"a\"\n=== two\ninput \"\\q\"\n";
    folder.write("g.test", broken);
    assert!(
        folder.descent("test g.desc --bless", b"").err.contains("g.test:4")
            && read(folder.path("g.test")).as_bytes() == broken
    );
}

#[test]
fn a_test_file_with_no_cases_fails() {
    let folder = starter();
    for text in ["", "\u{feff}\n", "; === a pair\n; input \"a=b\"\n"] {
        folder.write("g.test", text.as_bytes());
        for flags in ["", "--bless", "--coverage"] {
            let failed = folder.descent(&format!("test g.desc {flags}"), b"");
            assert!(failed.code == Some(1) && failed.err.contains("g.test:1: the file has no cases"), "{failed:?}");
            assert_eq!(failed.out.contains("try the input"), flags == "--coverage");
        }
    }
}

#[test]
fn diff_shows_declarations_code_and_the_shortest_input_that_differs() {
    let folder = starter();
    folder.write(
        "new.desc",
        read(folder.path("g.desc"))
            .replace("c['=']", "c['=:']")
            .replace("|type[Key]", "|type[Text] CONTENT\n|type[Key]")
            .as_bytes(),
    );
    folder.write("in", b"a:b");
    let searched = folder.descent("diff g.desc new.desc", b"");
    let parts = ["==\n+ event Text with content\n", "== generated code ==\n---", "== events on the input \"a:\" =="];
    assert!(searched.code == Some(1) && parts.iter().all(|part| searched.out.contains(part)), "{}", searched.out);
    assert!(folder.descent("diff g.desc new.desc in", b"").out.contains("+Value \"b\" @ 2..3"));
    assert_eq!(folder.descent("diff g.desc g.desc", b"").code, Some(0));
}

#[test]
fn fmt_aligns_keeps_comments_and_meaning_and_leaves_a_wrong_grammar_alone() {
    let folder = starter();
    let messy = "\n|parser p ;a\n|entry-point /f\n\n\n   |function[f]|MARK\n; b\n|state[:s]\n\t|c[']\t|->||x+=1;c\n\t\t|if[x]|return\n\t|default|return";
    let tidy = "|parser p ;a\n|entry-point /f\n\n|function[f] | MARK\n  ; b\n  |state[:s]\n    |c[']    | -> | x+=1 ;c\n      |if[x] | |return\n    |default | |return\n";
    folder.write("m.desc", messy.as_bytes());
    let before = folder.descent("m.desc", b"").out;
    assert_eq!(
        ["fmt --check m.desc", "fmt m.desc", "fmt --check m.desc"].map(|args| folder.descent(args, b"").code),
        [1, 0, 0].map(Some)
    );
    assert_eq!((read(folder.path("m.desc")), folder.descent("m.desc", b"").out), (tidy.to_owned(), before));
    for wrong in [messy.replace("/f", "/g"), messy.replace("if[x]", "if[x")] {
        folder.write("m.desc", wrong.as_bytes());
        assert_eq!((folder.descent("fmt m.desc", b"").code, read(folder.path("m.desc"))), (Some(1), wrong));
    }
}

#[test]
fn fmt_moves_patterns_and_keeps_their_text() {
    let long = "x".repeat(105);
    let messy = format!(
        "|skip   WS\n  |rule[a]   b  /  c ;one\n/ d\n ; two\n\te|.thing\n|token[longer:T] ('a'\n                 / 'b') ;three\n\
         |rule[w] '{long}'\n|rule[z]\n'a'\n/ 'b'\n|operators[e] a\n|left[B] '+'\n|prefix[Neg]    '-'\n"
    );
    let tidy = format!(
        "\
|skip WS
|rule[a]         b  /  c ;one
               / d
                 ; two
                 e | .thing
|token[longer:T] ('a'
                 / 'b') ;three
|rule[w] '{long}'
|rule[z]
    'a'
  / 'b'
|operators[e] a
  |left[B]     '+'
  |prefix[Neg] '-'
"
    );
    for line_end in ["\n", "\r\n"] {
        let folder = Folder::with(&[("m.desc", messy.replace('\n', line_end).as_bytes())]);
        assert_eq!(["fmt m.desc", "fmt --check m.desc"].map(|args| folder.descent(args, b"").code), [Some(0); 2]);
        assert_eq!(read(folder.path("m.desc")), tidy.replace('\n', line_end));
    }
}

/// Labels that take six columns: wide, half-width, with combining accents, and emoji of one character and of several.
const SIX_COLUMNS: [&str; 6] = ["abcdef", "日本語", "ｶﾀｶﾅｶﾅ", "e\u{301}e\u{301}abcd", "⌚⌚⌚", "👩\u{200d}🔬abcd"];

#[test]
fn fmt_aligns_by_width_on_a_screen() {
    // A part of a grammar, so that its rows need not make sense.
    let header = "|type[T] CONTENT\n|function[f]\n  |state[:s]\n";
    let (mut messy, mut tidy) = (header.to_owned(), header.to_owned());
    for text in SIX_COLUMNS {
        messy += &format!("    |s['{text}']|T({text})|return;a\n    |s['{text}']|T({text});b\n");
        tidy += &format!("    |s['{text}'] | T({text}) |return ;a\n    |s['{text}'] | T({text})         ;b\n");
    }
    let folder = Folder::with(&[("m.desc", messy.as_bytes())]);
    assert_eq!(folder.descent("fmt m.desc", b"").code, Some(0));
    assert_eq!(read(folder.path("m.desc")), tidy);
}

#[test]
fn an_svg_is_as_wide_as_its_labels_are_on_a_screen() {
    let root_elements = SIX_COLUMNS.map(|text| {
        let grammar = format!("|parser p\n|entry-point /f\n|function[f]\n|state[:s]\n|s['{text}'] |return\n");
        let folder = Folder::with(&[("d.desc", grammar.as_bytes())]);
        folder.descent("diagram d.desc --function f --format svg", b"").out.lines().next().unwrap().to_owned()
    });
    assert!(root_elements.iter().all(|element| *element == root_elements[0]), "{root_elements:#?}");
}

#[test]
fn labels_stay_text_in_every_diagram_format() {
    let folder = Folder::with(&[(
        "d.desc",
        b"|parser p\n|entry-point /f\n|function[f]\n|state[:s]\n|c['\"<|\\\\&'] |.x>y |return\n|default |return\n",
    )]);
    let expected = [
        ("mermaid", "|\"c['#34;#60;#124;#92;#92;#38;'] .x#62;y<br>default\"|"),
        ("dot", r#"label="c['\"<|\\\\&amp;'] .x>y""#),
        ("svg", r">c['&quot;&lt;|\\&amp;'] .x&gt;y</text>"),
    ];
    for (format, label) in expected {
        let picture = folder.descent(&format!("diagram d.desc --function f --format {format}"), b"").out;
        assert!(picture.contains(label), "{picture}");
    }
    assert!(starter().descent("diagram g.desc", b"").out.contains("n0([\"/file\"])\n    n1[\"/pair#58;Pair\"]"));
    assert_eq!(folder.descent("diagram d.desc --function g", b"").code, Some(2));
}

#[test]
fn the_pictures_in_the_manual_are_current() {
    let drawn = finish(
        program("descent").arg("diagram").arg(bundled_path("json")).args(["--function", "number", "--format", "svg"]),
        b"",
    );
    assert!(drawn.out == read(root().join("docs/number.svg")));

    let tutorial = read(root().join("docs/tutorial.md"));
    let (_, grammar) = crate::manual::blocks(&tutorial).find(|(_, block)| block.contains("|operators")).unwrap();
    let drawn =
        Folder::with(&[("g.desc", grammar.as_bytes())]).descent("diagram g.desc --function value --format svg", b"");
    assert!(drawn.out == read(root().join("docs/operators.svg")));
}
