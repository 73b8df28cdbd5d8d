//! Generated code can be reviewed: it is small, it has the grammar's names, and an edit changes little of it.

use descent_gen::{Grammar, Options};
use descent_harness::checkout::{bundled, bundled_path, files, read, root};

use crate::cli::Folder;

fn code(grammar: &Grammar, target: &str) -> String {
    grammar.generate(&Options::new().target(target)).unwrap().code
}

#[test]
fn the_default_rust_stays_small() {
    for (name, most) in [("json", 142_000), ("udon", 350_000)] {
        let size = code(bundled(name), "rust").len();
        assert!(size <= most, "{name} gives {size} bytes");
    }
}

#[test]
fn each_state_can_be_found_by_its_name() {
    for target in ["rust", "c"] {
        let code = code(bundled("json"), target);
        for function in &bundled("json").compiled().resolved.grammar.functions {
            let states: String = function.states.iter().map(|state| format!(" {}", state.name.text)).collect();
            assert!(code.contains(&format!("/{}{states}", function.name.text)), "{target}: {}", function.name.text);
        }
    }
    assert!(code(bundled("json"), "c").contains("case ']':"));
}

/// How many lines change in each target when a row is added above a `default` row, for every `step`th of those.
fn changed_lines(name: &str, step: usize) -> Vec<[usize; 2]> {
    let folder = Folder::with(&[]);
    let paths = bundled(name).files();
    let copy_of =
        |path: &std::path::Path| path.strip_prefix(root().join("grammars")).unwrap().to_str().unwrap().to_owned();
    for path in paths {
        folder.write(&copy_of(path), read(path).as_bytes());
    }
    let generate = || {
        let grammar = Grammar::load(folder.path(&copy_of(&bundled_path(name)))).unwrap();
        ["rust", "c"].map(|target| code(&grammar, target))
    };
    let (before, mut counts) = (generate(), Vec::new());
    for path in paths {
        let text = read(path);
        for (at, _) in text.match_indices("|default").step_by(step) {
            let line_start = text[..at].rfind('\n').unwrap() + 1;
            let row = format!("{}|c['\\x7f'] | -> | /error |stop\n", &text[line_start..at]);
            folder.write(&copy_of(path), [&text[..line_start], &row, &text[line_start..]].concat().as_bytes());
            let after = generate();
            counts.push([0, 1].map(|target| {
                let diff = similar::TextDiff::from_lines(&before[target], &after[target]);
                diff.iter_all_changes().filter(|change| change.tag() != similar::ChangeTag::Equal).count()
            }));
        }
        folder.write(&copy_of(path), text.as_bytes());
    }
    counts
}

/// With `EVERY_ROW` set, it tries all rows of the larger grammars too, and prints the figures.
#[test]
fn one_more_row_changes_few_lines() {
    let step = if std::env::var_os("EVERY_ROW").is_some() { 1 } else { 4 };
    let mut all = Vec::new();
    for (name, step) in [("json", 1), ("csv", 1), ("c", step), ("udon", step)] {
        let counts = changed_lines(name, step);
        println!("{name}: {} rows, with the medians {:?} in Rust and C", counts.len(), medians(&counts));
        all.extend(counts);
    }
    println!("all: {:?}", medians(&all));
    assert!(medians(&all).iter().all(|&median| median <= 60), "{all:?}");
}

fn medians(pairs: &[[usize; 2]]) -> [usize; 2] {
    [0, 1].map(|target| {
        let mut counts: Vec<_> = pairs.iter().map(|pair| pair[target]).collect();
        counts.sort_unstable();
        counts[counts.len() / 2]
    })
}

#[test]
fn templates_keep_to_120_columns() {
    let mut too_long = Vec::new();
    for path in ["j2", "toml"].into_iter().flat_map(|extension| files(&root().join("compiler/targets"), extension)) {
        let text = read(&path);
        let long_lines = (1..).zip(text.lines()).filter(|(_, line)| line.chars().count() > 120);
        too_long.extend(long_lines.map(|(number, _)| format!("{}:{number}", path.display())));
    }
    assert!(too_long.is_empty(), "{too_long:#?}");
}

#[test]
fn every_unsafe_block_says_why_it_holds() {
    for path in files(&root().join("compiler/targets/rust"), "j2") {
        let text = read(&path);
        let lines: Vec<_> = text.lines().collect();
        for (index, _) in lines.iter().enumerate().filter(|(_, line)| line.contains("unsafe {")) {
            let mut comment = lines[..index].iter().rev().take_while(|line| line.trim_start().starts_with("//"));
            assert!(comment.any(|line| line.contains("SAFETY:")), "{}:{}", path.display(), index + 1);
        }
    }
}
