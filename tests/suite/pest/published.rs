//! The grammars of pest's own crates, read from where cargo keeps them.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use descent_harness::checkout::{read, root, succeed};
use descent_harness::random::Dice;
use pest::Parser;
use pest_grammars::{http, json, sql, toml};
use serde_json::Value;

use super::sentences::{damaged, sentence};
use super::{Reference, Tree, import, optimised, tree_of_pairs};

const SENTENCES: usize = 40;
const DAMAGED_COPIES: usize = 6;

fn package_file(package: &str, path: &str) -> String {
    static METADATA: LazyLock<Value> = LazyLock::new(|| {
        let host = succeed(Command::new("rustc").args(["--print", "host-tuple"]));
        let args = ["metadata", "--format-version", "1", "--filter-platform", host.trim()];
        serde_json::from_str(&succeed(Command::new(env!("CARGO")).args(args).current_dir(root()))).unwrap()
    });
    let found = METADATA["packages"].as_array().unwrap().iter().find(|found| found["name"] == package).unwrap();
    read(PathBuf::from(found["manifest_path"].as_str().unwrap()).with_file_name(path))
}

/// `derived` is the parser that pest_derive has made of the grammar. It has to accept the examples.
fn agrees(source: &str, entry: &str, examples: &[&str], derived: impl Fn(&str) -> Tree) {
    let imported = import(source, &[]).unwrap();
    let entries = &imported.grammar.executable().entries;
    let index = entries.iter().position(|it| it.name == entry).unwrap();
    assert!(imported.text.lines().count() <= source.lines().count() + 10, "{}", imported.text);
    assert!(examples.iter().all(|example| derived(example).is_some()));

    let (rules, mut dice) = (optimised(source).unwrap(), Dice::new(1));
    let mut inputs: Vec<_> = (0..SENTENCES).map(|_| sentence(&rules, entry, &mut dice)).collect();
    inputs.extend(examples.iter().map(|&example| example.to_owned()));
    let mut refused = 0;
    for input in inputs {
        for input in (0..DAMAGED_COPIES).map(|_| damaged(&input, &mut dice)).chain([input.clone()]) {
            let wanted = derived(&input);
            refused += usize::from(wanted.is_none());
            assert_eq!(imported.tree(index, &input), wanted, "{input:?}");
        }
    }
    assert!((SENTENCES / 2..SENTENCES * DAMAGED_COPIES).contains(&refused), "{refused}");
}

fn grammar(name: &str) -> String {
    package_file("pest_grammars", &format!("src/grammars/{name}.pest"))
}

fn example(name: &str) -> String {
    package_file("pest_grammars", &format!("tests/examples.{name}"))
}

#[test]
fn json_gives_pests_tree() {
    let escapes = format!(r#""{}""#, r"\n".repeat(1100));
    let derived = |input: &str| json::JsonParser::parse(json::Rule::json, input).ok().map(tree_of_pairs);
    let roomy = std::thread::Builder::new().stack_size(64 << 20);
    let check = move || agrees(&grammar("json"), "json", &[&example("json"), &escapes], derived);
    roomy.spawn(check).unwrap().join().unwrap();
}

#[test]
fn toml_gives_pests_tree() {
    let derived = |input: &str| toml::TomlParser::parse(toml::Rule::toml, input).ok().map(tree_of_pairs);
    agrees(&grammar("toml"), "toml", &[&example("toml")], derived);
}

#[test]
fn http_gives_pests_tree() {
    let derived = |input: &str| http::HttpParser::parse(http::Rule::http, input).ok().map(tree_of_pairs);
    agrees(&grammar("http"), "http", &[&example("http")], derived);
}

#[test]
fn sql_gives_pests_tree() {
    let examples = [
        "select distinct a.b, count(*) as n from t left join (select * from u) v on a = 1 where not b is null group by a ;",
        r#"insert into "t" (a, b) values (1.5e3, 'x'), ($1, cast(? as varchar(9))) on conflict do nothing"#,
        "create table t (a int not null, b text, primary key (a)) distributed by (a, b) ",
    ];
    let derived = |input: &str| sql::SqlParser::parse(sql::Rule::Command, input).ok().map(tree_of_pairs);
    agrees(&grammar("sql"), "Command", &examples, derived);
}

#[test]
fn pests_own_syntax_gives_pests_tree() {
    use pest_meta::parser::{Rule, parse};
    let derived = |input: &str| parse(Rule::grammar_rules, input).ok().map(tree_of_pairs);
    let examples = [grammar("json"), package_file("pest_vm", "tests/grammar.pest")];
    agrees(&package_file("pest_meta", "src/grammar.pest"), "grammar_rules", &[&examples[0], &examples[1]], derived);
}

#[test]
fn every_rule_of_pest_vms_tests_gives_its_tree() {
    for name in ["grammar", "lists", "reporting"] {
        let source = package_file("pest_vm", &format!("tests/{name}.pest"));
        let (rules, mut dice) = (optimised(&source).unwrap(), Dice::new(2));
        let entries: Vec<_> = rules.iter().map(|rule| rule.name.as_str()).collect();
        let (imported, reference) = (import(&source, &entries).unwrap(), Reference::new(rules.clone()));
        for (index, entry) in entries.iter().enumerate() {
            for _ in 0..10 {
                let sentence = sentence(&rules, entry, &mut dice);
                for input in [damaged(&sentence, &mut dice), sentence] {
                    let Some(wanted) = reference.tree(entry, &input) else { continue };
                    assert_eq!(imported.tree(index, &input), wanted, "{name}: /{entry}, {input:?}");
                }
            }
        }
    }
}

/// pest only reads this one with `grammar-extras`, so the trees are written out here.
#[test]
fn a_pushed_literal_is_matched_later() {
    let imported = import(&package_file("pest_vm", "tests/surround.pest"), &[]).unwrap();
    assert_eq!(imported.tree(0, "(a>b)").unwrap(), "quotechars@1()4 ");
    assert_eq!(imported.tree(0, "<a)>").unwrap(), "quotechars@1()3 ");
    assert_eq!(imported.tree(0, "(a>"), None);
}
