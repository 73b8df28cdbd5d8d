//! No test passes for want of its tool or its data.

use descent_harness::checkout::{root, shared, succeed};

use crate::cli::Folder;

#[test]
fn only_what_is_there_counts_as_there_unless_this_is_ci() {
    let folder = Folder::with(&[("checkout/tests/Cargo.toml", b""), ("bin/gcc", b"")]);
    succeed(folder.command("rustc").args(["--edition", "2024", "-o", "probe"]).arg(root().join("tests/build.rs")));
    let found = |ci: &str| -> Vec<String> {
        let mut probe = std::process::Command::new(folder.path("probe"));
        probe.env("CARGO_MANIFEST_DIR", folder.path("checkout/tests")).env("PATH", folder.path("bin")).env("CI", ci);
        let printed = succeed(&mut probe);
        let names = printed.lines().filter_map(|line| line.strip_prefix("cargo::rustc-cfg=has="));
        names.map(|name| name.trim_matches('"').to_owned()).collect()
    };
    assert_eq!(found(""), ["gcc"]);
    let in_ci = found("true");
    for name in ["shared", "node_modules", "clang"] {
        assert!(in_ci.contains(&name.to_owned()), "{in_ci:?}");
    }
    folder.write("shared/conformance/cases", b"");
    assert_eq!(found(""), ["gcc", "shared"]);
}

#[test]
#[should_panic(expected = "is missing or empty")]
fn missing_data_is_a_failure_and_not_an_empty_list() {
    shared("conformance/no-such-set");
}
