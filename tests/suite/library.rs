//! A crate outside the workspace, made as the README says.

use descent_tests::checkout::{build_folder, finish, read, root};

use crate::cli::Folder;
use crate::manual::blocks;

#[test]
fn a_build_script_generates_the_parser_and_again_when_an_included_file_changes() {
    let readme = read(root().join("README.md"));
    let block = |info: &str| blocks(&readme).find(|(found, _)| *found == info).unwrap().1;
    let dependency = block("toml").replace("../descent", &root().to_string_lossy());
    let manifest = format!("[package]\nname = \"user\"\nedition = \"2024\"\n\n{dependency}\n");
    let folder = Folder::with(&[
        ("Cargo.toml", manifest.as_bytes()),
        ("Cargo.lock", read(root().join("Cargo.lock")).as_bytes()),
    ]);
    for name in ["build.rs", "src/main.rs"] {
        folder.write(name, block(&format!("rust {name}")).as_bytes());
    }
    folder.write("src/pairs.desc", b"|include 'rules.desc'\n");
    let run = |rules: &str| {
        folder.write("src/rules.desc", rules.as_bytes());
        finish(
            folder
                .command(env!("CARGO"))
                .args(["run", "--offline", "--target-dir"])
                .arg(build_folder().join("tmp/build")),
            b"",
        )
    };
    let grammar = block("desc pairs.desc");
    let first = run(grammar);
    assert!(first.out.contains("Value \"80\" @ 8..10"), "{first:?}");
    assert!(!read(folder.path("Cargo.lock")).contains("clap"));
    let second = run(&format!("{}\n|type[Spare] CONTENT\n", grammar.replace("Value", "Text")));
    assert!(second.out.contains("Text \"80\" @ 8..10") && second.err.contains("warning[unused-type]"), "{second:?}");
    let third = run(&grammar.replace("/key ", "/kee "));
    assert!(third.code == Some(101) && third.err.contains("undefined function `kee`"), "{third:?}");
}
