//! No name in a grammar clashes with one that a target's templates use, or that its language keeps for itself.

use std::collections::BTreeSet;
use std::path::Path;

use descent_compiler::Lints;
use descent_gen::reader::load;
use descent_gen::{Grammar, Options};
use descent_harness::checkout::{files, read, root, succeed};
use descent_harness::lab::{self, Feeding, Job, Subject, Toolchain};

use crate::cli::Folder;

/// Compilers take long over one huge function.
const CALLS_IN_A_FUNCTION: usize = 20;

/// Every word of a target's folder, and every ending of one, as a prefix such as `parse_` could be put before that.
fn words(target: &str) -> BTreeSet<String> {
    let folder = root().join("compiler/targets").join(target);
    let mut words = BTreeSet::new();
    for text in ["j2", "toml"].into_iter().flat_map(|extension| files(&folder, extension)).map(read) {
        let text = printable(&text);
        let code =
            text.lines().filter(|line| !["//", "/*", "* ", "#:"].iter().any(|mark| line.trim().starts_with(mark)));
        for word in code.flat_map(|line| line.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')) {
            words.extend([word].into_iter().chain(word.split_once('_').map(|(_, ending)| ending)).map(str::to_owned));
        }
    }
    words.retain(|word| word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_'));
    words
}

/// What a template can print: its text, and the strings in its tags.
fn printable(template: &str) -> String {
    let (mut text, mut rest) = (String::new(), template);
    while let Some((start, close)) = next_tag(rest) {
        let (tag, after) = rest[start..].split_once(close).unwrap_or((&rest[start..], ""));
        text += &rest[..start];
        for string in tag.split(['"', '\'']).skip(1).filter(|_| close != "#}") {
            text.extend([" ", string]);
        }
        text += " ";
        rest = after;
    }
    text + rest
}

/// Where it starts, and what ends it.
fn next_tag(text: &str) -> Option<(usize, &'static str)> {
    let tags = [("{{", "}}"), ("{%", "%}"), ("{#", "#}")].into_iter();
    tags.filter_map(|(open, close)| Some((text.find(open)?, close))).min()
}

/// Uses a word as each sort of name that it can be. The function can recurse and wait, so nothing of it is left out.
fn uses(word: &str, as_type: bool) -> String {
    let (declaration, emit) =
        if as_type { (format!("|type[{word}] CONTENT\n"), word) } else { (String::new(), "Word0") };
    format!(
        "{declaration}|function[{word}] :{word} | SAVE({word})\n|state[:{word}]\n\
         |c['('] | .{word} | -> | /{word}(:{word} + 1) | {emit}(USE_SAVED({word})) |>>\n\
         |DIGIT | -> |>>\n|if[:{word} == 1] | /error({word}) |return\n|default |return\n"
    )
}

fn grammar(words: &BTreeSet<String>) -> Grammar {
    let head = "|parser test\n|entry-point /main0\n|type[Word0] CONTENT\n";
    // Looking for warnings would take longer than all the rest.
    let compile =
        |text: String| Grammar::compile_with(load(Path::new("g.desc"), Some(text.as_bytes())).unwrap(), Lints::Errors);
    let is_allowed =
        |word: &str, as_type| compile(format!("{head}|function[main0] | /{word}(0)\n{}", uses(word, as_type))).is_ok();
    let (mut callers, mut functions, mut count) = (String::new(), String::new(), 0);
    for word in words {
        let can_be_type = word.starts_with(char::is_uppercase);
        if let Some(as_type) = [can_be_type, false].into_iter().find(|&as_type| is_allowed(word, as_type)) {
            if count % CALLS_IN_A_FUNCTION == 0 {
                callers += &format!("\n|function[calls{}]", count / CALLS_IN_A_FUNCTION);
            }
            callers += &format!(" | -> | /{word}(POS % 2)");
            functions += &uses(word, as_type);
            count += 1;
        }
    }
    assert!(count * 10 > words.len() * 9, "only {count} of {} words are names", words.len());
    let main: String = (0..count.div_ceil(CALLS_IN_A_FUNCTION)).map(|index| format!(" | /calls{index}")).collect();
    compile(format!("{head}|function[main0]{main}{callers}\n{functions}")).unwrap()
}

fn compare(toolchain: Toolchain) {
    let words = words(&toolchain.target().name);
    let jobs = [Job::new(0, "a(1".repeat(words.len()).as_bytes(), &[Feeding::Whole, Feeding::Chunks(vec![1])])];
    lab::compare(toolchain, &[Subject::new("every word", &grammar(&words), &jobs)]);
}

#[test]
fn rust_takes_any_name() {
    compare(lab::RUST);
}

#[test]
#[cfg_attr(not(has = "every_target"), ignore = "needs the tools of every target")]
fn the_other_targets_take_any_name() {
    for &toolchain in &lab::EVERY_TARGET[1..] {
        compare(toolchain);
    }
}

#[test]
#[cfg_attr(not(has = "gcc"), ignore = "needs gcc")]
fn a_parser_can_be_called_what_private_names_start_with() {
    let folder = Folder::with(&[]);
    let rows = "|entry-point /main\n|type[Event] CONTENT\n|function[main] | /feed(1)\n\
                |function[feed:Event] :parse\n|state[:event]\n|c['('] | ->(parse) | /feed(POS) |>>";
    for name in ["dsc", "Dsc", "DscParse", "dsc_parse", "at", "v", "p", "core", "program", "self", "_"] {
        let grammar = Grammar::parse("g.desc", format!("|parser {name}\n{rows}")).unwrap();
        for (target, file) in [("c", "g.c"), ("rust", "g.rs")] {
            let options = Options::new().target(target).main(true).output(folder.path(file));
            grammar.generate(&options).unwrap();
        }
        succeed(&mut folder.shell("gcc -Wall -Werror -fsyntax-only g.c && rustc --edition 2021 --emit metadata g.rs"));
    }
}
