//! The manual's examples are run. A `desc` block is a grammar; a `test` block holds cases for the last grammar; a
//! `console` block is a session in a folder that has the files that `desc`, `jinja` and `rust` blocks name.

use descent_tests::checkout::{files, finish, read, root};

use crate::cli::Folder;

/// Each fenced block's info string and text.
pub fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap_or((block, "")))
}

#[test]
fn every_example_does_what_the_manual_says() {
    let mut checked = 0;
    for page in files(&root().join("docs"), "md").into_iter().chain([root().join("README.md")]) {
        let (folder, text, mut grammar) = (Folder::with(&[]), read(&page), "example.desc");
        let expect_success = |args: String| {
            let finished = folder.descent(&args, b"");
            assert_eq!(finished.code, Some(0), "{}: descent {args}\n{}{}", page.display(), finished.out, finished.err);
        };
        for (info, block) in blocks(&text) {
            let (kind, name) = info.split_once(' ').unwrap_or((info, "example.desc"));
            match kind {
                "desc" => {
                    grammar = name;
                    folder.write(name, format!("{block}\n").as_bytes());
                    crate::conformance::assert_is_udon(&page.to_string_lossy(), block);
                    if block.contains("|parser") {
                        expect_success(format!("validate {name} --deny warnings"));
                    }
                }
                "jinja" | "rust" => folder.write(name, format!("{block}\n").as_bytes()),
                "test" => {
                    folder.write(&grammar.replace(".desc", ".test"), block.as_bytes());
                    expect_success(format!("test {grammar}"));
                }
                "console" => {
                    for (command, expected) in format!("\n{block}")
                        .split("\n$ ")
                        .skip(1)
                        .map(|step| step.split_once('\n').unwrap_or((step, "")))
                    {
                        let shown = finish(&mut folder.shell(&format!("exec 2>&1; {command}")), b"").out;
                        assert_eq!(shown.trim_end(), expected.trim_end(), "{}: {command}", page.display());
                    }
                }
                _ => continue,
            }
            checked += 1;
        }
    }
    assert!(checked > 20, "{checked}");
}
