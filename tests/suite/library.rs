//! A crate outside the workspace, made as the README says.

use descent_harness::checkout::{Finished, build_folder, finish, read, root};

use crate::cli::Folder;
use crate::manual::blocks;

fn readme_block(info: &str) -> String {
    blocks(&read(root().join("README.md"))).find(|(found, _)| *found == info).unwrap().1.to_owned()
}

/// Crates of different names can share a build folder.
fn user_crate(name: &str) -> Folder {
    let dependency = readme_block("toml").replace("../descent", &root().to_string_lossy());
    let manifest = format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n\n{dependency}\n");
    Folder::with(&[("Cargo.toml", manifest.as_bytes()), ("Cargo.lock", read(root().join("Cargo.lock")).as_bytes())])
}

fn cargo_run(folder: &Folder) -> Finished {
    let mut cargo = folder.command(env!("CARGO"));
    // As in the bootstrap's test, with which this shares the build of the compiler.
    cargo.env("CARGO_INCREMENTAL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false");
    finish(cargo.args(["run", "--offline", "--target-dir"]).arg(build_folder().join("tmp/build")), b"")
}

#[test]
fn a_build_script_generates_the_parser_and_again_when_an_included_file_changes() {
    let folder = user_crate("user");
    for name in ["build.rs", "src/main.rs"] {
        folder.write(name, readme_block(&format!("rust {name}")).as_bytes());
    }
    folder.write("src/calc.desc", b"|include 'rules.desc'\n");
    let run = |rules: &str| {
        folder.write("src/rules.desc", rules.as_bytes());
        cargo_run(&folder)
    };
    let grammar = readme_block("desc calc.desc");
    let first = run(&grammar);
    assert!(first.out.contains("Number \"80\" @ 8..10"), "{first:?}");
    assert!(!read(folder.path("Cargo.lock")).contains("clap"));
    let second = run(&format!("{}\n|type[Spare] CONTENT\n", grammar.replace("Number", "Text")));
    assert!(second.out.contains("Text \"80\" @ 8..10") && second.err.contains("warning[unused-type]"), "{second:?}");
    let third = run(&grammar.replace("/program", "/programme"));
    assert!(third.code == Some(101) && third.err.contains("undefined function `programme`"), "{third:?}");
}

#[test]
fn a_build_script_names_its_outputs_for_their_targets_and_loses_none() {
    let folder = user_crate("outputs");
    for name in ["a", "b"] {
        folder.write(
            &format!("{name}/g.desc"),
            format!("|parser {name}\n|entry-point /f\n|function[f] | ->\n").as_bytes(),
        );
    }
    folder.write("mine/main.j2", b"mine");
    folder.write("src/main.rs", br#"fn main() { print!("{}", env!("OUT_DIR")); }"#);
    let run = |calls: &str| {
        let script = format!("use descent_gen::*;\nfn main() {{ let new = Options::new; {calls} }}\n");
        folder.write("build.rs", script.as_bytes());
        cargo_run(&folder)
    };

    // The build folder outlives this test, so the script starts by emptying its own part.
    let built = run(r#"
        std::fs::remove_dir_all(std::env::var("OUT_DIR").unwrap()).unwrap();
        build_with("a/g.desc", &new().target("mine"));
        build_with("a/g.desc", &new().target("mine"));
        build_with("a/g.desc", &new().target("c"));
        build_with("a/g.desc", &new().target("python"));
        build_with("b/g.desc", &new().output("b/g.rs"));
    "#);
    assert_eq!(built.code, Some(0), "{}", built.err);
    for (name, part) in [("g.rs", "mine"), ("g.c", "a_parse"), ("g.h", "a_parse"), ("g.py", "def "), ("b/g.rs", "`b`")]
    {
        assert!(read(format!("{}/{name}", built.out)).contains(part), "{name}");
    }

    let clash = run(r#"build("a/g.desc"); build_with("b/g.desc", &new().output("b/../g.rs"));"#);
    let message = "g.rs: the parser of b/g.desc would replace that of a/g.desc";
    assert!(clash.code == Some(101) && clash.err.contains(message), "{clash:?}");

    assert_eq!(folder.descent("a/g.desc -o kept.rs", b"").code, Some(0));
    let checked = run(&format!(r#"build_with("a/g.desc", &new().check(true).output({:?}));"#, folder.path("kept.rs")));
    assert_eq!(checked.code, Some(0), "{}", checked.err);
    folder.write("kept.rs", b"edited");
    assert!(cargo_run(&folder).err.contains("kept.rs is stale"));
}
