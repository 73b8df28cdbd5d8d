//! stage0 generates a reader, that reader generates itself, and both must be the one that is committed.
//!
//! Reader A comes from the hand-written stage0, so it owes nothing to the committed reader, which may be stale or
//! missing. Reader B comes from a copy of stage1 that is built with A. Both go through the same compiler, so they are
//! equal only if stage0 and the generated reader take `desc.desc` to mean the same.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use descent_compiler::emit::{Options, render};
use descent_compiler::optimise::{PASSES, optimise};
use descent_compiler::syntax::diagnostic::Report;
use descent_compiler::syntax::source::Origin;
use descent_compiler::targets::Target;
use xshell::{Shell, cmd};

use crate::{cargo, executable, print_diff, scratch};

const GRAMMAR: &str = "grammars/desc.desc";
const READER: &str = "stage1/src/reader/generated.rs";

/// Generates a grammar with stage1's library, with the flags of the committed reader.
const DRIVER: &str = r#"
fn main() -> Result<(), descent_gen::Error> {
    let grammar = descent_gen::Grammar::load(std::env::args_os().nth(1).unwrap_or_default())?;
    print!("{}", grammar.generate(&descent_gen::Options::new().safe(true).no_stream(true))?.code);
    Ok(())
}
"#;

pub fn run(shell: &Shell, bless: bool) -> Result<()> {
    println!("1. stage0 reads {GRAMMAR} and renders reader A");
    let a = render_with_stage0(&shell.read_file(GRAMMAR)?)?;
    println!("2. stage1, built with A, reads it and renders reader B");
    let b = render_with_stage1(shell, &a)?;
    println!("3. A, B and {READER} are compared");
    if a != b {
        print_diff(("reader A", &a), ("reader B", &b));
        bail!("stage0 and stage1 read {GRAMMAR} differently");
    }
    let committed = String::from_utf8_lossy(&shell.read_binary_file(READER).unwrap_or_default()).into_owned();
    if committed != a {
        if !bless {
            print_diff((READER, &committed), ("reader A", &a));
            bail!("the committed reader is stale; run `cargo run -p bootstrap -- --bless`");
        }
        let new = scratch(shell).join("blessed.rs");
        shell.write_file(&new, &a)?;
        fs::rename(new, shell.current_dir().join(READER)).context(READER)?;
        println!("wrote {READER}");
    }
    println!("the fixpoint holds");
    Ok(())
}

fn render_with_stage0(text: &str) -> Result<String> {
    let grammar = descent_stage0::read(text).map_err(|descent_stage0::Error { line, column, expected }| {
        let source = text.lines().nth(line - 1).unwrap_or_default();
        anyhow!("{GRAMMAR}:{line}:{column}: stage0 does not read this syntax; it expected {expected}\n{source}")
    })?;
    let mut report = Report::default();
    report.sources.add(GRAMMAR, text.to_owned(), Origin::Root);
    let compiled = descent_compiler::compile(&grammar, descent_compiler::Lints::All, &mut report);
    eprint!("{}", report.render(false));
    let mut program = compiled.with_context(|| format!("{GRAMMAR} has errors"))?.finished();
    let target = Target::built_in("rust").context("there is no Rust target")?;
    optimise(&mut program, PASSES, &target.manifest);
    let options = Options { flags: vec!["safe"], no_stream: true, ..Options::default() };
    Ok(render(&target, program, &options)?.code)
}

/// Builds a copy of stage1, in a workspace of its own that shares the real compiler.
fn render_with_stage1(shell: &Shell, reader: &str) -> Result<String> {
    let (root, copy) = (shell.current_dir(), scratch(shell).join("stage1"));
    shell.remove_path(&copy)?;
    copy_folder(&root.join("stage1"), &copy.join("stage1"))?;
    shell.write_file(copy.join(READER), reader)?;
    shell.write_file(copy.join("stage1/examples/regenerate.rs"), DRIVER)?;
    shell.copy_file("Cargo.lock", &copy)?;
    shell.write_file(copy.join("Cargo.toml"), manifest_for_copy(&shell.read_file("Cargo.toml")?))?;

    let build = shell.var_os("CARGO_TARGET_DIR").map_or(root.join("target"), |folder| root.join(folder));
    let (cargo, manifest) = (cargo(), copy.join("Cargo.toml"));
    cmd!(shell, "{cargo} build -q --manifest-path {manifest} --target-dir {build} --example regenerate")
        .quiet()
        .run()
        .context("stage1 does not build with reader A")?;
    let driver = executable(&build, "examples/regenerate");
    let output = cmd!(shell, "{driver} {GRAMMAR}").ignore_status().output()?;
    if !output.status.success() {
        bail!("stage1 cannot read {GRAMMAR}:\n{}", String::from_utf8_lossy(&output.stderr));
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// The workspace's manifest with stage1 as its only member, and the way back to the real compiler.
fn manifest_for_copy(manifest: &str) -> String {
    let mut lines = Vec::new();
    // The copy reads one grammar, which takes far less time than optimising the compiler would.
    for line in manifest.lines().filter(|line| !line.contains("opt-level")) {
        if line.starts_with("members") {
            lines.push(r#"members = ["stage1"]"#.to_owned());
        } else {
            lines.push(line.replace(r#"path = "compiler""#, r#"path = "../../../compiler""#));
        }
    }
    lines.join("\n")
}

fn copy_folder(from: &Path, to: &Path) -> std::io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (original, copy) = (entry.path(), to.join(entry.file_name()));
        if original.is_dir() {
            copy_folder(&original, &copy)?;
        } else {
            fs::write(copy, fs::read(original)?)?;
        }
    }
    Ok(())
}
