//! Each diagram format, put to the program that draws it: Graphviz, Mermaid in Chromium, and Chromium itself.

use std::path::PathBuf;
use std::process::Command;

use descent_compiler::syntax::ast::{State, Transition};
use descent_harness::checkout::{BUNDLED, bundled, bundled_path, finish, node, program, succeed};
use serde_json::{Value, json};

use crate::cli::Folder;

/// Strings that mean something to one of those programs.
const AWKWARD: &[&str] = &[
    "direction TB",
    "direction  LR",
    "fa:fa-car",
    "a   b",
    "  ",
    "style:#",
    "classDef x:&",
    "accTitle: x",
    "%%{init}%%",
    "http://a.b/c www.d.ef g@h.ij",
    "**a** _b_ `c` ~~d~~ [e](f)",
    "$$x$$",
    "<br> <b>",
    "&amp; #35; #quot;",
    r"\\n\\N\\l",
    "\"|",
    "--> ---",
    "ﬂ°°35¶ß",
    "日本語 e\u{301} 😀",
];

/// Characters in a grammar, and how they are shown.
const INVISIBLE: [(&str, &str); 4] =
    [("\t", r"\t"), ("\u{a0}", r"\u{a0}"), ("\u{200b}", r"\u{200b}"), ("\u{202e}", r"\u{202e}")];

/// A grammar, and one of its functions or its call graph.
#[derive(Debug)]
struct Diagram(PathBuf, Option<String>);

impl Diagram {
    fn source(&self, format: &str) -> String {
        let mut command = program("descent");
        command.args(["diagram", "--format", format]).arg(&self.0);
        if let Some(function) = &self.1 {
            command.args(["--function", function]);
        }
        succeed(&mut command)
    }
}

/// The diagram of a function `/f` with this body.
fn function(body: &str) -> (Folder, Diagram) {
    let folder = Folder::with(&[("d.desc", format!("|parser p\n|entry-point /f\n|function[f]\n{body}").as_bytes())]);
    let diagram = Diagram(folder.path("d.desc"), Some("f".to_owned()));
    (folder, diagram)
}

/// The lines of text that the format's reader draws for each source, sorted.
fn draw(format: &str, sources: &[String]) -> Vec<Vec<String>> {
    let mut pictures = Vec::new();
    if format == "dot" {
        pictures.extend(sources.iter().map(|source| draw_with_graphviz(source)));
    } else {
        let drawn = node("draw.js", &[format], &json!(sources));
        for (picture, source) in drawn.as_array().unwrap().iter().zip(sources) {
            assert_eq!(picture["faults"], json!([]), "{source}");
            pictures.push(serde_json::from_value(picture["texts"].clone()).unwrap());
        }
    }
    assert_eq!(pictures.len(), sources.len());
    for texts in &mut pictures {
        texts.sort();
    }
    pictures
}

fn draw_with_graphviz(source: &str) -> Vec<String> {
    let drawn = finish(Command::new("dot").arg("-Tjson"), source.as_bytes());
    assert_eq!(drawn.code, Some(0), "{}", drawn.err);
    let graph: Value = serde_json::from_str(&drawn.out).unwrap();
    let mut texts = Vec::new();
    for item in [&graph["objects"], &graph["edges"]].into_iter().filter_map(Value::as_array).flatten() {
        for operation in item["_ldraw_"].as_array().into_iter().flatten() {
            texts.extend(operation["text"].as_str().map(str::to_owned));
        }
    }
    texts
}

/// Every row is a loop on one state.
fn assert_shows_awkward_rows_as_written(format: &str) {
    let mut body = "|state[:s_1]\n".to_owned();
    let mut expected = vec!["/f".to_owned(), ":s_1".to_owned()];
    for (written, shown) in AWKWARD.iter().map(|&text| (text, text)).chain(INVISIBLE) {
        body += &format!("|s['{written}'] | -> |>>\n");
        expected.push(format!("s['{shown}']"));
    }
    expected.sort();
    let (_folder, diagram) = function(&body);
    assert_eq!(draw(format, &[diagram.source(format)]), [expected]);
}

#[test]
#[cfg_attr(not(has = "dot"), ignore = "needs dot")]
fn graphviz_shows_awkward_rows_as_written() {
    assert_shows_awkward_rows_as_written("dot");
}

#[test]
#[cfg_attr(not(all(has = "node_modules", has = "chromium")), ignore = "needs tests/js/node_modules and chromium")]
fn mermaid_shows_awkward_rows_as_written() {
    assert_shows_awkward_rows_as_written("mermaid");
}

#[test]
#[cfg_attr(not(all(has = "node_modules", has = "chromium")), ignore = "needs tests/js/node_modules and chromium")]
fn an_svg_shows_awkward_rows_as_written() {
    assert_shows_awkward_rows_as_written("svg");
}

#[test]
#[cfg_attr(not(has = "dot"), ignore = "needs dot")]
fn graphviz_shows_a_class_of_thousands_of_characters() {
    let class = format!("c['{}']", ('\u{4e00}'..).take(7000).collect::<String>());
    let (_folder, diagram) = function(&format!("|state[:s]\n|{class} |return\n"));
    assert!(draw_with_graphviz(&diagram.source("dot")).concat().contains(&class));
}

#[test]
#[cfg_attr(not(has = "dot"), ignore = "needs dot")]
fn the_start_state_follows_the_guards_only_if_none_is_sure_to_be_taken() {
    let (_folder, unsure) = function("|if[POS] |fail\n");
    assert_eq!(draw("dot", &[unsure.source("dot")]), [["/f", "fail", "if[POS]", "otherwise", "return"]]);
    let (_folder, sure) = function("|if[POS] |fail\n| |stop\n");
    assert_eq!(draw("dot", &[sure.source("dot")]), [["/f", "fail", "if[POS]", "otherwise", "stop"]]);
}

/// Drawing takes long, so these are the call graphs, and the functions that have several loops on a state.
fn bundled_diagrams() -> Vec<Diagram> {
    let mut diagrams = Vec::new();
    for name in BUNDLED {
        diagrams.push(Diagram(bundled_path(name), None));
        for function in &bundled(name).compiled().resolved.grammar.functions {
            if function.states.iter().any(has_several_loops) {
                diagrams.push(Diagram(bundled_path(name), Some(function.name.text.clone())));
            }
        }
    }
    assert!(diagrams.len() > 30);
    // Mermaid takes about a second for each.
    diagrams.into_iter().step_by(3).collect()
}

fn has_several_loops(state: &State) -> bool {
    state.rows.iter().filter(|row| matches!(row.transition, None | Some(Transition::Stay))).count() > 1
}

#[test]
#[cfg_attr(
    not(all(has = "dot", has = "node_modules", has = "chromium")),
    ignore = "needs dot, tests/js/node_modules and chromium"
)]
fn every_format_shows_the_same_rows_of_the_bundled_grammars() {
    let diagrams = bundled_diagrams();
    let draw_all = |format| draw(format, &diagrams.iter().map(|diagram| diagram.source(format)).collect::<Vec<_>>());
    let expected = draw_all("dot");
    for format in ["mermaid", "svg"] {
        for (index, texts) in draw_all(format).iter().enumerate() {
            assert_eq!(*texts, expected[index], "{format}: {:?}", diagrams[index]);
        }
    }
}

#[test]
#[cfg_attr(not(all(has = "node_modules", has = "chromium")), ignore = "needs tests/js/node_modules and chromium")]
fn a_diagram_that_mermaid_refuses_gets_a_warning() {
    let state = |id: usize| format!("|state[:s{id}]\n|default | -> |>> :s{}\n", (id + 1) % 500);
    let many_edges: String = (0..500).map(state).collect();
    let long_label = format!("|state[:s]\n|s['{}'] |return\n", "é".repeat(50_000));
    let mut sources = Vec::new();
    for (body, cause) in [(many_edges, "501 edges"), (long_label, "at most 50000")] {
        let (folder, _) = function(&body);
        let warned = folder.descent("diagram d.desc --function f", b"");
        assert!(warned.code == Some(0) && warned.err.contains(cause), "{}", warned.err);
        sources.push(warned.out);
    }
    let refusals = node("draw.js", &["mermaid"], &json!(sources));
    assert!(refusals[0].to_string().contains("Edge limit exceeded"), "{}", refusals[0]);
    assert!(refusals[1].to_string().contains("Maximum text size"), "{}", refusals[1]);
}

const RULES: &str = "\
|parser p
|entry-point /f
|rule[f]      'a' list(g, ',' '<b>') (x:'c' / y:('d' 'e')+ / !'&' ANY{2,3})? e
|rule[g:Item] 'g'
|operators[e] g
  |left[Sum]    '+' / '-'
  |prefix[Sign] '~'
";

#[test]
#[cfg_attr(
    not(all(has = "dot", has = "node_modules", has = "chromium")),
    ignore = "needs dot, tests/js/node_modules and chromium"
)]
fn every_format_shows_each_part_of_a_rule_once() {
    let folder = Folder::with(&[("d.desc", RULES.as_bytes())]);
    let diagrams = [Some("f"), Some("e"), None].map(|name| Diagram(folder.path("d.desc"), name.map(str::to_owned)));
    let expected: [&[&str]; 3] = [
        &["!'&'", "','", "'<b>'", "'a'", "'d'", "'e'", "2 to 3 times", "ANY", "e", "f", "g", "x:'c'", "y"],
        &["'+'", "'-'", "'~'", "1: left Sum", "2: prefix Sign", "e", "g"],
        &["e", "f", "g:Item"],
    ];
    for format in ["dot", "mermaid", "svg"] {
        let pictures = draw(format, &diagrams.each_ref().map(|diagram| diagram.source(format)));
        for (texts, expected) in pictures.iter().zip(expected) {
            // A graph has nodes for the end, for junctions and for captions.
            let parts = texts.iter().filter(|text| *text != "end" && *text != "•");
            let mut parts: Vec<_> = parts.map(|text| text.trim_matches(['(', ')'])).collect();
            parts.sort_unstable();
            assert_eq!(parts, expected, "{format}");
        }
    }
}

#[test]
fn a_rules_graph_has_just_the_paths_of_its_pattern() {
    let folder =
        Folder::with(&[("d.desc", b"|parser p\n|entry-point /f\n|rule[f] 'a'? list1('b', 'c') ('d' / 'e')\n")]);
    let text = folder.descent("diagram d.desc --function f", b"").out;
    let edges: Vec<_> = text.lines().filter_map(|line| line.trim().split_once(" --> ")).collect();
    // The nodes are f, a, b, c, d, e and the end.
    let expected = [(0, 1), (0, 2), (1, 2), (2, 3), (2, 4), (2, 5), (3, 2), (4, 6), (5, 6)];
    let edges: Vec<(u8, u8)> =
        edges.iter().map(|(from, to)| (from[1..].parse().unwrap(), to[1..].parse().unwrap())).collect();
    assert_eq!(edges, expected);
}

#[test]
fn a_part_of_a_rule_is_shown_with_its_closing_bracket() {
    let parts = ["if[POS > 1]", "s['a']", "do[MARK]", "c[a-z]", "g[2]"];
    let grammar = format!("|parser p\n|entry-point /f\n|rule[f] {}?\n|rule[g] :n 'g'{{n}}\n", parts.join(" "));
    let drawn =
        Folder::with(&[("d.desc", grammar.as_bytes())]).descent("diagram d.desc --function f --format dot", b"");
    for part in parts {
        assert!(drawn.out.contains(part), "{part}: {drawn:?}");
    }
}
