//! The reader generates itself, and the language grows by editing its grammar.

use std::process::Command;

use descent_harness::checkout::{build_folder, bundled_path, finish, program, read, root, succeed};

#[test]
fn stage0_and_stage1_read_desc_desc_alike() {
    let stage1 = descent_gen::reader::load(&bundled_path("desc"), None).unwrap().grammar;
    let stage0 = descent_stage0::read(&read(bundled_path("desc"))).unwrap();
    stage0.functions.iter().zip(&stage1.functions).for_each(|(zero, one)| assert_eq!(zero, one));
    assert!(stage0 == stage1);
}

#[test]
fn a_new_spelling_takes_no_rust_and_a_stale_or_missing_reader_is_caught() {
    // The same folder each time, so that cargo can keep what it has built.
    let copy = build_folder().join("tmp/checkout");
    let _ = std::fs::remove_dir_all(&copy);
    std::fs::create_dir_all(copy.join("bootstrap")).unwrap();
    succeed(
        Command::new("cp")
            .args(["-rp", "Cargo.toml", "Cargo.lock", "README.md", "grammars", "stage1"])
            .arg(&copy)
            .current_dir(root()),
    );
    // With the real compiler, one build of that serves the tests of build scripts too.
    let manifest =
        read(copy.join("Cargo.toml")).replace("path = \"compiler\"", &format!("path = {:?}", root().join("compiler")));
    std::fs::write(copy.join("Cargo.toml"), manifest).unwrap();
    let bootstrap = |args: &[&str]| {
        finish(
            program("bootstrap")
                .args(args)
                .env("CARGO_MANIFEST_DIR", copy.join("bootstrap"))
                .env("CARGO_TARGET_DIR", build_folder().join("tmp/build"))
                .env("CARGO_INCREMENTAL", "0"),
            b"",
        )
    };
    let (grammar, reader) = (copy.join("grammars/desc.desc"), copy.join("stage1/src/reader/generated.rs"));
    let (source, committed) = (read(&grammar), read(&reader));

    std::fs::write(&reader, committed.replacen("pos += 1", "pos += 2", 1)).unwrap();
    let stale = bootstrap(&[]);
    assert!(stale.code == Some(1) && stale.out.contains("@@") && stale.out.contains("pos += 2"), "{stale:?}");
    std::fs::remove_file(&reader).unwrap();
    assert!(bootstrap(&["--bless"]).code == Some(0) && read(&reader) == committed);

    std::fs::write(&grammar, format!("{source}|class[AB] <'a'>\n")).unwrap();
    assert!(
        bootstrap(&["--bless"]).err.contains(&format!("desc.desc:{}:", source.lines().count() + 1))
            && read(&reader) == committed
    );

    std::fs::write(&grammar, source.replace("|keywords[alone]\n", "|keywords[alone]\n  | else => Default\n")).unwrap();
    assert_eq!(bootstrap(&["--bless"]).code, Some(0));
    let [with_else, with_default] = ["else", "default"].map(|word| {
        std::fs::write(
            copy.join("g.desc"),
            format!("|parser p\n|entry-point /f\n|function[f]\n|state[:s]\n|{word} | -> |>>\n"),
        )
        .unwrap();
        succeed(Command::new(build_folder().join("tmp/build/debug/examples/regenerate")).arg(copy.join("g.desc")))
    });
    assert!(with_else == with_default);
}
