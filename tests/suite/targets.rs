//! The bundled grammars in every target and mode, and what each target promises besides.

use descent_gen::{Grammar, Options};
use descent_harness::checkout::{
    BUNDLED, bundled, bundled_path, files, finish, json_lines, read, root, shared, succeed, unhex,
};
use descent_harness::lab::{self, Feeding, Job, Subject, Toolchain};
use descent_harness::random::agree_in_every_way;

use crate::cli::Folder;

/// Each conformance input, split at every byte and in chunks of several sizes.
fn small_jobs(name: &str, every_split: bool) -> Vec<Job> {
    let texts = |cases: Vec<serde_json::Value>, key: &str| {
        cases.iter().map(|case| case[key].as_str().unwrap().into()).collect::<Vec<Vec<u8>>>()
    };
    let inputs = match name {
        "udon" => texts(crate::conformance::udon_cases(), "input"),
        "markdown" => texts(crate::markdown::examples(), "markdown"),
        "json" => json_lines(&shared("conformance/json/cases.jsonl"))
            .into_iter()
            .map(|case| unhex(case["hex"].as_str().unwrap()))
            .collect(),
        "csv" => files(&shared("conformance/csv"), "csv").into_iter().map(|path| read(path).into()).collect(),
        "c" => {
            [crate::conformance::C_SAMPLE.to_owned(), crate::conformance::C_SAMPLE.replace(['+', '%', '*'], "%\\\r\n")]
                .map(Vec::from)
                .into()
        }
        _ => vec![read(bundled_path("csv")).into()],
    };
    let job = |entry: usize, input: &[u8]| {
        let mut feedings = vec![Feeding::Whole, Feeding::Chunks(vec![0, 1])];
        if every_split && entry == 0 {
            feedings.extend([2, 3, 7, 4096].map(|size| Feeding::Chunks(vec![size])));
            feedings.extend(
                (1..input.len().min(300))
                    .map(|first| Feeding::Chunks(vec![first, input.len()]))
                    .chain([Feeding::Pulled]),
            );
        }
        Job::new(entry, input, &feedings)
    };
    let entries = bundled(name).compiled().program.entries.len();
    let other_entries =
        inputs.iter().enumerate().filter(|_| entries > 1).map(|(index, input)| job(1 + index % (entries - 1), input));
    inputs.iter().map(|input| job(0, input)).chain(other_entries).collect()
}

fn corpus_jobs(name: &str) -> Vec<Job> {
    let paths = match name {
        "markdown" => vec![shared("conformance/commonmark/spec.txt")],
        _ => files(&shared("corpus"), name),
    };
    paths
        .iter()
        .map(|path| Job::new(0, read(path).as_bytes(), &[Feeding::Whole, Feeding::Chunks(vec![4096, 7])]))
        .collect()
}

fn compare_bundled(toolchain: Toolchain, every_split: bool, with_corpus: bool) {
    let jobs = BUNDLED
        .map(|name| [small_jobs(name, every_split), if with_corpus { corpus_jobs(name) } else { Vec::new() }].concat());
    let subjects = BUNDLED.into_iter().zip(&jobs).map(|(name, jobs)| Subject::new(name, bundled(name), jobs));
    lab::compare(toolchain, &subjects.collect::<Vec<_>>());
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn rust_gives_the_interpreters_events_however_the_input_is_split() {
    compare_bundled(lab::RUST, true, true);
}

#[test]
#[cfg_attr(not(all(has = "shared", has = "gcc", has = "clang")), ignore = "needs ../shared, gcc and clang")]
fn c_gives_the_interpreters_events() {
    compare_bundled(lab::GCC, true, true);
    compare_bundled(lab::SANITIZED_CLANG, false, true);
}

#[test]
#[cfg_attr(
    not(all(has = "shared", has = "aarch64-linux-gnu-gcc", has = "qemu-aarch64")),
    ignore = "needs ../shared, aarch64-linux-gnu-gcc and qemu-aarch64"
)]
fn c_with_neon_gives_the_interpreters_events() {
    compare_bundled(lab::NEON_GCC, false, false);
}

#[test]
#[cfg_attr(not(all(has = "shared", has = "python3")), ignore = "needs ../shared and python3")]
fn python_gives_the_interpreters_events() {
    compare_bundled(Toolchain::Python, false, true);
}

#[test]
#[cfg_attr(not(all(has = "shared", has = "node")), ignore = "needs ../shared and node")]
fn javascript_gives_the_interpreters_events() {
    compare_bundled(Toolchain::JavaScript, false, true);
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn the_conformance_inputs_pass_with_each_pass_alone() {
    for name in BUNDLED {
        agree_in_every_way(&bundled(name).program(false), &small_jobs(name, false), name);
    }
}

#[test]
#[cfg_attr(not(has = "every_target"), ignore = "needs the tools of every target")]
fn main_and_trace_print_what_descent_run_does_in_every_target() {
    let folder = Folder::with(&[
        ("g.desc", read(bundled_path("csv")).replace("| KEEP | ->", "| .é \"{{ | KEEP | ->").as_bytes()),
        ("in", b"a;\"b\"\"\x01\"\r\n\xff;\"c"),
    ]);
    let expected = folder.descent("run g.desc in --format json --trace --entry semicolon", b"");
    let traces =
        |err: &str| err.lines().filter(|line| line.starts_with("trace:")).map(str::to_owned).collect::<Vec<_>>();
    assert!(
        traces(&expected.err).contains(&"trace: 5 '\"' record:after_quote .é \"{{ line 54".to_owned()),
        "{}",
        expected.err
    );
    let builds = [
        ("rust", "g.rs", "rustc --edition 2021 -Dwarnings g.rs", "./g"),
        ("c", "g.c", "gcc -std=c11 -Wall -Wextra -Werror g.c -o g", "./g"),
        ("python", "g.py", "python3 --version", "python3 g.py"),
        ("js", "g.mjs", "node --check g.mjs", "node g.mjs"),
    ];
    for ((target, file, build, run), flags) in
        builds.into_iter().flat_map(|build| ["", "--no-stream -O0 --safe"].map(|flags| (build, flags)))
    {
        assert_eq!(folder.descent(&format!("g.desc -t {target} --main --trace -o {file} {flags}"), b"").code, Some(0));
        succeed(&mut folder.shell(build));
        let actual = finish(&mut folder.shell(&format!("{run} --entry semicolon --chunk 1 < in")), b"");
        assert_eq!(
            (actual.code, &actual.out, traces(&actual.err)),
            (Some(1), &expected.out, traces(&expected.err)),
            "{target} {flags}"
        );
        assert_eq!(finish(&mut folder.shell(&format!("{run} missing")), b"").code, Some(2));
        let closed = finish(
            &mut folder.shell(&format!("yes | head -c 300000 | ({run} 2>/dev/null; echo $? >&2) | head -1")),
            b"",
        );
        assert_eq!(closed.err, "0\n", "{target} {flags}");
    }
}

#[test]
fn generated_rust_builds_where_lints_are_forbidden() {
    let mut library = "#![forbid(missing_docs, unused_must_use)]\n//! Parsers.\n".to_owned();
    let folder = Folder::with(&[]);
    for name in ["json", "json_rules", "http", "msgpack", "toml"] {
        let options = Options::new().no_stream(name == "toml").output(folder.path(&format!("{name}.rs")));
        Grammar::load(bundled_path(name)).unwrap().generate(&options).unwrap();
        library += &format!("/// A parser.\npub mod {name};\n");
    }
    folder.write("lib.rs", library.as_bytes());
    succeed(&mut folder.shell("rustc --edition 2024 --crate-type lib --emit metadata -Dwarnings lib.rs"));
}

#[test]
fn generated_rust_is_clean_as_a_module_and_included_in_both_editions_and_without_std() {
    let library = "#![no_std]\n#![deny(missing_docs, unreachable_pub)]\n//! Parsers.\nmod udon;\n/// JSON.\n#[forbid(unsafe_code)]\npub mod json { include!(\"json.rs\"); }\n";
    let folder = Folder::with(&[("lib.rs", library.as_bytes())]);
    bundled("udon").generate(&Options::new().no_std(true).output(folder.path("udon.rs"))).unwrap();
    bundled("json").generate(&Options::new().no_std(true).safe(true).output(folder.path("json.rs"))).unwrap();
    for edition in ["2021", "2024"] {
        succeed(folder.command("clippy-driver").args([
            "--edition",
            edition,
            "--crate-type",
            "lib",
            "--emit",
            "metadata",
            "-Dwarnings",
            "lib.rs",
        ]));
    }
}

#[test]
#[cfg_attr(
    not(all(has = "gcc", has = "g++", has = "clang", has = "clang++")),
    ignore = "needs gcc, g++, clang and clang++"
)]
fn two_c_parsers_link_together_from_cpp_and_report_a_failed_allocation() {
    let folder = Folder::with(&[("main.cpp", include_bytes!("../drivers/linking.cpp"))]);
    for name in ["json", "csv"] {
        bundled(name).generate(&Options::new().target("c").output(folder.path(&format!("{name}.c")))).unwrap();
    }
    for (cc, cxx) in [("gcc", "g++"), ("clang", "clang++")] {
        let warnings = lab::WARNINGS.join(" ");
        succeed(&mut folder.shell(&format!("{cc} -std=c11 -O2 {warnings} -Drealloc=test_realloc -c csv.c && {cxx} {warnings} -x c++ -c json.c && {cxx} {warnings} main.cpp json.o csv.o")));
        assert_eq!(succeed(&mut folder.shell("./a.out")), "stopped at 2 after 2 events; out of memory\n");
    }
}

#[test]
#[cfg_attr(not(all(has = "ruff", has = "mypy")), ignore = "needs ruff and mypy")]
fn generated_python_is_clean_under_ruff_and_mypy() {
    let folder = Folder::with(&[]);
    for (index, name) in BUNDLED.into_iter().enumerate() {
        let options = Options::new().target("python").main(index % 2 == 0).no_stream(index == 2).trace(index == 1);
        bundled(name).generate(&options.output(folder.path(&format!("{name}_parser.py")))).unwrap();
    }
    succeed(
        &mut folder.shell("ruff check --isolated --target-version py39 --output-format concise . && mypy --strict ."),
    );
}

#[test]
fn a_copy_of_a_built_in_target_gives_the_same_and_the_compiler_names_none() {
    let folder = Folder::with(&[]);
    succeed(folder.command("cp").arg("-r").arg(root().join("compiler/targets/c")).arg("copy"));
    let [built_in, copy] = ["c".into(), folder.path("copy")]
        .map(|target| bundled("udon").generate(&Options::new().target(target)).unwrap());
    assert!(built_in == copy);
    for text in files(&root().join("compiler/src"), "rs").iter().map(read) {
        assert!(
            !text.split(|character: char| !character.is_alphanumeric()).any(|word| [
                "C",
                "Python",
                "python",
                "JavaScript",
                "js"
            ]
            .contains(&word))
                && !text.contains("\"c\"")
        );
    }
}
