//! What a profile of one input gains on others.

use std::path::PathBuf;

use anyhow::{Context, Result};
use descent_benches::inputs::{root, shared};
use xshell::{Shell, cmd};

use crate::instructions::collected;

/// Each grammar, the file that is profiled, and the others.
fn trials() -> [(&'static str, PathBuf, Vec<PathBuf>); 6] {
    let corpus = |paths: &[&str]| paths.iter().map(|path| shared("corpus").join(path)).collect();
    [
        ("json", shared("corpus/json/citm_catalog.json"), corpus(&["json/messages.json", "json/canada.json"])),
        ("csv", shared("corpus/csv/nfl.csv"), corpus(&["csv/gtfs-mbta-stop-times.csv"])),
        (
            "udon",
            shared("corpus/udon/real/docbook-fo-table.udon"),
            corpus(&["udon/real/mathml-to-latex.udon", "udon/mixed.udon"]),
        ),
        ("c", "/usr/include/stdlib.h".into(), vec!["/usr/include/pthread.h".into()]),
        ("markdown", root().join("docs/language.md"), vec![shared("conformance/commonmark/spec.txt")]),
        ("desc", root().join("grammars/udon.desc"), vec![root().join("grammars/desc.desc")]),
    ]
}

pub fn compare() -> Result<()> {
    let (shell, folder) = (Shell::new()?, tempfile::tempdir()?);
    shell.change_dir(root());
    cmd!(shell, "cargo build -q -p descent-cli").quiet().run()?;
    let descent = std::env::current_exe()?.with_file_name("../debug/descent");
    shell.change_dir(folder.path());
    shell.copy_file(root().join("benches/targets/time.rs"), "time.rs")?;

    println!("| Grammar | Profiled | Parsed | Instructions | Time |\n|---|---|---|--:|--:|");
    for (name, sample, others) in trials() {
        let grammar = root().join(format!("grammars/{name}.desc"));
        cmd!(shell, "{descent} profile {grammar} {sample} -o profile").quiet().run()?;
        for (program, flags) in [("plain", &[][..]), ("tuned", &["--profile", "profile"])] {
            cmd!(shell, "{descent} generate {grammar} {flags...} -o parser.rs").quiet().run()?;
            cmd!(shell, "rustc --edition 2021 -C opt-level=3 time.rs -o {program}").quiet().run()?;
        }
        for file in others {
            let (mut counts, mut times) = ([0.0; 2], [f64::MAX; 2]);
            for (index, program) in ["./plain", "./tuned"].into_iter().enumerate() {
                let count = |times: &str| collected(&shell, &[program.as_ref(), file.as_os_str(), times.as_ref()]);
                counts[index] = count("3")?.0 - count("1")?.0;
            }
            // They take turns, so that a noisy moment hits both alike.
            for (index, program) in ["./plain", "./tuned"].into_iter().enumerate().cycle().take(20) {
                times[index] = times[index].min(cmd!(shell, "{program} {file} 100").read()?.parse()?);
            }
            let [sample, file] = [&sample, &file].map(|path| path.file_name().context("a file has a name"));
            let [count, time] = [counts, times].map(|[plain, tuned]| (tuned / plain - 1.0) * 100.0);
            println!("| {name} | {} | {} | {count:+.0}% | {time:+.0}% |", sample?.display(), file?.display());
        }
    }
    Ok(())
}
