//! Typed trees: what their accessors give, and that they build for any grammar.

use descent_gen::{Grammar, Options};
use descent_harness::checkout::{finish, read, root, succeed};

use crate::cli::Folder;

fn file(name: &str) -> String {
    read(root().join("tests/trees").join(name))
}

fn generate(folder: &Folder, source: &str, options: Options, output: &str) {
    Grammar::parse("g.desc", source).unwrap().generate(&options.output(folder.path(output))).unwrap();
}

/// A folder with the walker of one target, and the parsers that it uses.
fn walker(target: &str, extension: &str) -> Folder {
    let program = format!("walk.{extension}");
    let folder = Folder::with(&[(&program, file(&program).as_bytes())]);
    for name in ["parts", "mixed"] {
        let options = Options::new().target(target).safe(target == "rust");
        generate(&folder, &file(&format!("{name}.desc")), options, &format!("{name}.{extension}"));
    }
    folder
}

/// In `walk.txt`, a line that starts with `>` is an input, and the rest is what it gives.
fn assert_walks(folder: &Folder, command: &str) {
    let expected = file("walk.txt");
    let inputs: Vec<_> = expected.lines().filter_map(|line| line.strip_prefix("> ")).collect();
    let finished = finish(&mut folder.shell(command), inputs.join("\n").as_bytes());
    assert_eq!(finished.out, expected, "{}", finished.err);
}

/// Each start of a valid program, and each copy of it that lacks one byte.
fn assert_survives_damage(folder: &Folder, command: &str) {
    let valid =
        "let a = -f(1, b) * 2; use a as b; for a, b; set a, b = 1, 2; if a: b,; is !1 < 2; box [a] 1 2 c; \"{a}\"";
    let damaged = (0..valid.len()).map(|at| format!("program {0}\nprogram {0}{1}\n", &valid[..at], &valid[at + 1..]));
    let finished = finish(&mut folder.shell(command), damaged.collect::<String>().as_bytes());
    assert_eq!(finished.code, Some(0), "{}", finished.err);
    assert!(finished.out.matches("expected").count() > valid.len());
}

#[test]
fn rust_finds_every_part() {
    let folder = walker("rust", "rs");
    succeed(&mut folder.shell("rustc --edition 2024 -Dwarnings walk.rs"));
    assert_walks(&folder, "./walk");
    assert_survives_damage(&folder, "./walk");
}

#[test]
#[cfg_attr(not(has = "python3"), ignore = "needs python3")]
fn python_finds_every_part() {
    let folder = walker("python", "py");
    assert_walks(&folder, "python3 walk.py");
    assert_survives_damage(&folder, "python3 walk.py");
}

#[test]
#[cfg_attr(not(has = "python3"), ignore = "needs python3")]
fn a_label_gives_what_it_matched_in_random_patterns() {
    let folder = Folder::with(&[("shapes.py", file("shapes.py").as_bytes())]);
    let grammar = succeed(&mut folder.shell("python3 shapes.py grammar"));
    generate(&folder, &grammar, Options::new().target("python"), "random_shapes.py");
    succeed(&mut folder.shell("python3 shapes.py check"));
}

/// A grammar whose types, labels and rules are called what a target or the typed module uses.
fn clashing_names() -> String {
    let types = "Option Result Some None Ok Err Self String Vec Box Iterator Sized Copy Clone Debug Range T E Node Tree \
                 Event Entry Part Root SyntaxNode SyntaxView SyntaxTree SyntaxErrors True Union TypeAlias Exception";
    let labels = "type fn self crate super match loop class def from None span text syntax list property typed cast \
                  node new wrap clone support core entry str int _ __init__ _1 fooBar foo_bar Error x";
    let mut grammar = "|parser names\n|entry-point /all\n|entry-point /self\n|entry-point /parse\n".to_owned();
    let types: Vec<_> = types.split_whitespace().collect();
    for (index, name) in types.iter().enumerate() {
        grammar += &format!("|rule[r{index}:{name}] '{index:02}' word?\n");
    }
    let choice: Vec<_> = (0..types.len()).map(|index| format!("r{index}")).collect();
    let parts: Vec<_> = labels.split_whitespace().map(|label| format!("{label}:option* ';'")).collect();
    grammar += &format!("|rule[option] {}\n|rule[all:All] {}\n", choice.join(" / "), parts.join(" "));
    grammar + "|token[word:Word] 'w'\n|rule[self] word+\n|rule[parse] word / r0\n"
}

const NO_TYPES: &str = "|parser bare\n|entry-point /main\n|rule[main] 'a'+\n";

#[test]
fn rust_takes_any_name_and_needs_no_std() {
    let folder = Folder::with(&[("lib.rs", b"#![no_std]\n#![forbid(unsafe_code)]\npub mod names;\npub mod bare;\n")]);
    for (source, output) in [(&clashing_names()[..], "names.rs"), (NO_TYPES, "bare.rs")] {
        generate(&folder, source, Options::new().no_std(true).safe(true).no_stream(true), output);
    }
    succeed(&mut folder.shell("rustc --edition 2021 -Dwarnings --crate-type lib --emit metadata lib.rs"));
}

#[test]
#[cfg_attr(not(all(has = "ruff", has = "mypy")), ignore = "needs ruff and mypy")]
fn mypy_checks_code_that_walks_a_tree() {
    let folder = walker("python", "py");
    for (source, output) in [(&clashing_names()[..], "names.py"), (NO_TYPES, "bare.py")] {
        generate(&folder, source, Options::new().target("python"), output);
    }
    succeed(&mut folder.shell("ruff check --isolated --target-version py39 parts.py mixed.py names.py bare.py"));
    succeed(&mut folder.shell("python3 names.py && python3 bare.py"));

    folder.write("wrong.py", b"from parts import typed\n\nprint(typed.parse_alias('').value.left)\n");
    let report = finish(&mut folder.shell("mypy --strict ."), b"").out;
    let mut errors = report.lines().filter(|line| line.contains(": error:")).peekable();
    assert!(errors.peek().is_some() && errors.all(|line| line.starts_with("wrong.py:3")), "{report}");
}

#[test]
fn a_label_is_a_node_only_where_it_has_to_be() {
    let cases = [
        ("a:x b:x", ""),
        ("a:x b:x?", ""),
        ("a:x (',' b:x)*", ""),
        ("x{2} b:x*", ""),
        ("a:y* ',' b:x*", ""),
        ("a:(x / y) b:x", ""),
        ("a:x (b:x c:x?)?", ""),
        ("a:'q'+ same(a) x", ""),
        ("a:x? ',' b:x?", "A B"),
        ("a:x* ',' x", "A"),
        ("'1' a:x / '2' b:x", "A B"),
        ("(a:x ',' b:x)*", "A B"),
        ("a:'q' x", "A"),
        ("a:(b:x c:y)*", "A"),
        ("x:y? ',' error:y?", "MainX MainError"),
    ];
    for (pattern, expected) in cases {
        let source =
            format!("|parser g\n|entry-point /main\n|rule[main:Main] {pattern}\n|token[x:X] 'x'\n|token[y:Y] 'y'\n");
        let folder = Folder::with(&[]);
        generate(&folder, &source, Options::new().target("python"), "g.py");
        let code = read(folder.path("g.py"));
        let types = code.lines().filter_map(|line| line.split_once("A node of the type `")?.1.split('`').next());
        assert_eq!(types.skip(3).collect::<Vec<_>>().join(" "), expected, "{pattern}");
    }
}

const PAIRS: &str = "|parser pairs\n|entry-point /file\n|skip WS\n|rule[file] pair*\n|rule[pair:Pair] name '=' value ';'\n\
                     |token[name:Name] LETTER+\n|token[value:Value] DIGIT+ / '\"' (!'\"' BYTE)* '\"'\n";

/// Each program prints the errors of a tree whose entry rule has no `eof`, the pairs and the length of the prefix, and a
/// text that is not UTF-8.
fn assert_takes_all_or_a_prefix(target: &str, extension: &str, command: &str) {
    let program = format!("rest.{extension}");
    let folder = Folder::with(&[(&program, file(&program).as_bytes())]);
    generate(&folder, PAIRS, Options::new().target(target), &format!("pairs.{extension}"));
    let expected = "5 expected a name or the end of input, found `?`\n7 expected a value, found `x`\n1 5\n\
                    \"caf\u{fffd} au lait\"\n";
    assert_eq!(succeed(&mut folder.shell(command)), expected);
}

#[test]
fn a_tree_in_rust_covers_all_of_its_input() {
    assert_takes_all_or_a_prefix("rust", "rs", "rustc --edition 2021 -Dwarnings rest.rs && ./rest");
}

#[test]
#[cfg_attr(not(has = "python3"), ignore = "needs python3")]
fn a_tree_in_python_covers_all_of_its_input() {
    assert_takes_all_or_a_prefix("python", "py", "python3 rest.py");
}

#[test]
#[cfg_attr(not(has = "node"), ignore = "needs node")]
fn a_tree_in_javascript_covers_all_of_its_input() {
    assert_takes_all_or_a_prefix("js", "mjs", "node rest.mjs");
}
