//! The manual's examples are run.
//!
//! A block with a file's name after its language is saved under that name. A `desc` block is a grammar; a `test` block
//! holds cases for the last grammar; a `console` block is a session in a folder that has the files so far, and the
//! bundled grammars.

use std::path::{Path, PathBuf};

use descent_harness::checkout::{files, finish, read, root};

use crate::cli::Folder;

/// Blocks that take more than a shell, and so are run by the tests of their subject.
const RUN_ELSEWHERE: [(&str, &str); 6] = [
    ("README.md", "rust build.rs"),
    ("README.md", "rust src/main.rs"),
    ("README.md", "toml"),
    ("editors.md", "lua"),
    ("editors.md", "toml"),
    ("javascript.md", "js"),
];

/// Each fenced block's info string and text.
pub fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap_or((block, "")))
}

/// The pages that have examples in Python, or the others.
fn pages(with_python: bool) -> Vec<PathBuf> {
    let mut pages = files(&root().join("docs"), "md");
    pages.push(root().join("README.md"));
    pages.retain(|page| read(page).contains("\n```python") == with_python);
    pages
}

#[test]
fn every_example_does_what_the_manual_says() {
    let checked: usize = pages(false).iter().map(|page| run_examples(page)).sum();
    assert!(checked > 20, "{checked}");
}

#[test]
#[cfg_attr(not(has = "python3"), ignore = "needs python3")]
fn so_do_those_in_python() {
    assert!(pages(true).iter().map(|page| run_examples(page)).sum::<usize>() > 0);
}

/// Gives how many blocks have been checked.
fn run_examples(page: &Path) -> usize {
    let (folder, text, page_name) = (Folder::with(&[]), read(page), page.file_name().unwrap().to_str().unwrap());
    for name in ["grammars/json.desc", "grammars/http.desc"] {
        folder.write(name, read(root().join(name)).as_bytes());
    }
    let expect_success = |args: String| {
        let finished = folder.descent(&args, b"");
        assert_eq!(finished.code, Some(0), "{page_name}: descent {args}\n{}{}", finished.out, finished.err);
    };
    let (mut grammar, mut checked) = ("example.desc", 0);
    for (info, block) in blocks(&text).filter(|&(info, _)| !RUN_ELSEWHERE.contains(&(page_name, info))) {
        match info.split_once(' ').unwrap_or((info, "")) {
            ("desc", name) => {
                grammar = if name.is_empty() { "example.desc" } else { name };
                folder.write(grammar, format!("{block}\n").as_bytes());
                crate::conformance::assert_is_udon(page_name, block);
                if block.contains("|parser") {
                    expect_success(format!("validate {grammar} --deny warnings"));
                }
            }
            ("test", _) => {
                folder.write(&grammar.replace(".desc", ".test"), block.as_bytes());
                expect_success(format!("test {grammar}"));
            }
            ("console", _) => run_session(&folder, block, page_name),
            // The first installs a program or starts a server, and the second is no code.
            ("sh" | "text", "") => continue,
            (_, "") => panic!("{page_name}: nothing runs this `{info}` block:\n{block}"),
            (_, name) => folder.write(name, format!("{block}\n").as_bytes()),
        }
        checked += 1;
    }
    checked
}

fn run_session(folder: &Folder, session: &str, page_name: &str) {
    for step in format!("\n{session}").split("\n$ ").skip(1) {
        let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
        let shown = finish(&mut folder.shell(&format!("exec 2>&1; {command}")), b"").out;
        assert_eq!(shown.trim_end(), expected.trim_end(), "{page_name}: {command}");
    }
}
