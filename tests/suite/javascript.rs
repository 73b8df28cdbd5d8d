//! What the JavaScript target promises besides the same events. Its programs are in `drivers/js/`.

use std::process::Command;

use descent_gen::{Grammar, Options};
use descent_harness::checkout::{BUNDLED, bundled, bundled_path, files, node, read, root, succeed};
use descent_harness::lab::{self, Feeding, Job, Subject, Toolchain};
use descent_harness::random::Sample;
use serde_json::json;

use crate::cli::Folder;
use crate::manual::blocks;

const TESTS: [&str; 4] = ["whole.test.mjs", "streams.test.mjs", "protocols.test.mjs", "typed.test.mjs"];

fn driver_grammar(path: &str) -> Grammar {
    Grammar::load(root().join("tests/drivers").join(path)).unwrap()
}

fn generate(grammar: &Grammar, options: Options, folder: &Folder, file: &str) {
    grammar.generate(&options.target("js").output(folder.path(file))).unwrap();
}

fn copy_into(folder: &Folder, from: &str, extension: &str) {
    let is_own = |path: &std::path::PathBuf| !path.iter().any(|part| part == "node_modules");
    for path in files(&root().join(from), extension).into_iter().filter(is_own) {
        folder.write(path.file_name().unwrap().to_str().unwrap(), read(&path).as_bytes());
    }
}

/// The hand-written programs, beside the parsers that they import.
fn programs() -> Folder {
    let folder = Folder::with(&[("package.json", br#"{ "type": "module" }"#)]);
    copy_into(&folder, "tests/drivers", "mjs");
    copy_into(&folder, "tests/drivers", "mts");
    // A program can be imported too.
    generate(bundled("json"), Options::new().main(true), &folder, "json.mjs");
    generate(bundled("udon"), Options::new(), &folder, "udon.mjs");
    generate(bundled("csv"), Options::new().no_stream(true), &folder, "csv.js");
    for name in ["http", "msgpack"] {
        generate(&Grammar::load(bundled_path(name)).unwrap(), Options::new(), &folder, &format!("{name}.mjs"));
    }
    generate(&driver_grammar("misuse.desc"), Options::new(), &folder, "sums.mjs");
    for name in ["names", "calc"] {
        generate(&driver_grammar(&format!("js/{name}.desc")), Options::new(), &folder, &format!("{name}.mjs"));
    }
    folder
}

/// A tool that `npm ci` has installed, to be run in the folder.
fn tool(folder: &Folder, name: &str) -> Command {
    let packages = root().join("tests/js/node_modules");
    succeed(folder.command("ln").arg("-sfn").arg(&packages).arg("node_modules"));
    folder.command(packages.join(".bin").join(name).to_str().unwrap())
}

#[test]
#[cfg_attr(not(has = "node"), ignore = "needs node")]
fn each_way_to_consume_events_works() {
    let folder = programs();
    for file in TESTS {
        let mut node = folder.command("node");
        let report = succeed(node.args(["--disallow-code-generation-from-strings", "--test-reporter=tap", file]));
        assert!(report.contains("\nok 1 ") && report.contains("# fail 0"), "{report}");
    }
}

/// Each `js` block prints the block that follows it.
#[test]
#[cfg_attr(not(has = "node"), ignore = "needs node")]
fn the_manuals_examples_print_what_it_says() {
    let (folder, page) = (Folder::with(&[]), read(root().join("docs/javascript.md")));
    for name in ["json", "http"] {
        generate(&Grammar::load(bundled_path(name)).unwrap(), Options::new(), &folder, &format!("{name}.mjs"));
    }
    let blocks: Vec<_> = blocks(&page).collect();
    let (_, sums) = blocks.iter().find(|(info, _)| *info == "desc sums.desc").unwrap();
    generate(&Grammar::parse("sums.desc", sums).unwrap(), Options::new(), &folder, "sums.mjs");
    let examples: Vec<_> = blocks.windows(2).filter(|pair| pair[0].0 == "js").collect();
    assert!(examples.len() >= 4);
    for pair in examples {
        folder.write("example.mjs", pair[0].1.as_bytes());
        assert_eq!(succeed(folder.command("node").arg("example.mjs")).trim_end(), pair[1].1);
    }
}

#[test]
#[cfg_attr(not(has = "node_modules"), ignore = "needs the packages of tests/js")]
fn the_declarations_and_their_users_pass_tsc() {
    let folder = programs();
    let strict = ["--strict", "--module", "nodenext", "--target", "es2022"];
    let users = ["sample.mts", "driver.mjs"].into_iter().chain(TESTS);
    let with_javascript = ["--types", "node", "--allowJs", "--checkJs", "--outDir", "out"];
    succeed(tool(&folder, "tsc").args(strict).args(with_javascript).args(users));
    let printed = succeed(&mut folder.shell("cp out/sample.mjs . && node sample.mjs"));
    assert_eq!(printed, "[[{\"é\":[1,true,null]}],[],22,[\"a\",\"b\"],3]\n");

    // They need the types of neither Node nor a browser.
    let declarations = ["json.d.mts", "http.d.mts", "msgpack.d.mts", "calc.d.mts", "names.d.mts", "csv.d.ts"];
    succeed(tool(&folder, "tsc").args(strict).args(["--noEmit", "--lib", "es2022"]).args(declarations));
    assert!(!folder.path("json.d.ts").exists() && !folder.path("csv.d.mts").exists());
}

#[test]
#[cfg_attr(not(has = "node_modules"), ignore = "needs the packages of tests/js")]
fn generated_and_hand_written_code_is_clean_under_eslint() {
    // No globals are declared, so nothing may count on those of Node or of a browser without saying so.
    let settings = b"import js from '@eslint/js';\nexport default [js.configs.recommended];\n";
    let folder = Folder::with(&[("eslint.config.mjs", settings)]);
    copy_into(&folder, "tests/drivers", "mjs");
    copy_into(&folder, "benches/js", "js");
    for (index, name) in BUNDLED.into_iter().enumerate() {
        let options = Options::new().main(index % 2 == 0).no_stream(index == 2).trace(index == 1);
        generate(bundled(name), options, &folder, &format!("{name}.mjs"));
    }
    for path in ["tests/drivers/js/calc.desc", "grammars/http.desc", "grammars/msgpack.desc"] {
        let file = format!("{}.mjs", path.replace('/', "_"));
        generate(&Grammar::load(root().join(path)).unwrap(), Options::new().main(true), &folder, &file);
    }
    for seed in 0..4 {
        let grammar = Grammar::parse("random.desc", Sample::new(seed).source).unwrap();
        generate(&grammar, Options::new().optimise(seed % 2 == 0), &folder, &format!("random{seed}.mjs"));
    }
    succeed(tool(&folder, "eslint").args(["--max-warnings", "0"]));
}

#[test]
#[cfg_attr(not(has = "node"), ignore = "needs node")]
fn integers_are_exact_where_numbers_end_and_wrap_at_64_bits() {
    let sizes = [0, 1, 3, 94_906_267, 1 << 32, (1 << 53) - 1, 1 << 53, (1 << 53) + 1, i64::MAX];
    let values: Vec<i64> = sizes.into_iter().flat_map(|size| [size, -size]).chain([i64::MIN]).collect();
    let mut jobs = Vec::new();
    for a in &values {
        for b in &values {
            jobs.push(Job::new(0, format!("{a} {b} ").as_bytes(), &[Feeding::Chunks(vec![7])]));
        }
    }
    lab::compare(Toolchain::JavaScript, &[Subject::new("arithmetic", &driver_grammar("js/arithmetic.desc"), &jobs)]);
}

#[test]
#[cfg_attr(not(all(has = "node_modules", has = "chromium")), ignore = "needs chromium and the packages of tests/js")]
fn a_browser_streams_a_fetch() {
    let code = bundled("json").generate(&Options::new().target("js")).unwrap().code;
    let chunks: [&[u8]; 3] = [b"[1,\"\xc3", b"\xa9\",tr", b"ue]"];
    let events = ["1: ArrayStart", "1: Number 1", "2: String é", "3: True true", "3: ArrayEnd"];
    let seen = node("fetch.js", &[], &json!({ "code": code, "chunks": chunks }));
    assert_eq!(seen, json!({ "events": events, "errors": ["TooDeep"], "texts": ["é", "é"] }));
}

#[test]
#[cfg_attr(not(has = "node"), ignore = "needs node")]
fn commonjs_can_be_required_and_run() {
    let folder = Folder::with(&[("in", b"true")]);
    generate(&Grammar::load(bundled_path("json_rules")).unwrap(), Options::new().main(true), &folder, "g.cjs");
    assert!(folder.path("g.d.cts").exists());
    let line = r#"node -p 'require("./g.cjs").typed.parse("12").text' && node g.cjs in"#;
    let printed = succeed(&mut folder.shell(line));
    assert!(printed.starts_with("12\n") && printed.contains("True"), "{printed}");
}

#[test]
#[cfg_attr(not(has = "node"), ignore = "needs node")]
fn a_main_that_is_bundled_leaves_the_application_alone() {
    for extension in ["mjs", "cjs"] {
        let (folder, file) = (Folder::with(&[]), format!("app.{extension}"));
        generate(bundled("json"), Options::new().main(true), &folder, &file);
        let bundle = read(folder.path(&file)) + "console.log(tree('1').roots[0].type);\n";
        folder.write(&file, bundle.as_bytes());
        assert_eq!(succeed(&mut folder.shell(&format!("node {file} --its-own-flag"))), "Number\n");
    }
}

#[test]
#[cfg_attr(not(has = "node"), ignore = "needs node")]
fn a_resumed_call_restores_an_argument_that_only_a_dead_assignment_reads() {
    let grammar = "|parser p\n|entry-point /f\n|function[f] | /g(1)\n|function[g] :n\n|state[:s]\n\
                   |default | -> | unread = n - POS |>>\n";
    let folder = Folder::with(&[("g.desc", grammar.as_bytes())]);
    succeed(&mut folder.shell("descent g.desc -t js -O0 --main -o g.mjs && printf abc | node g.mjs --chunk 1"));
}
