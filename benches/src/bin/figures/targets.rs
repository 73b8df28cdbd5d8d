//! The C and Python targets beside Rust, re2c and Lark. Needs a C compiler (`CC`), re2c, and Python with Lark.

use std::time::Duration;

use anyhow::{Context, Result};
use descent_benches::contests;
use descent_benches::inputs::{root, shared};
use descent_gen::{Grammar, Options};
use xshell::{Shell, cmd};

use crate::timing::best_time;

pub fn compare() -> Result<()> {
    let (shell, folder) = (Shell::new()?, tempfile::tempdir()?);
    shell.change_dir(folder.path());
    let (sources, cc) = (root().join("benches/targets"), std::env::var("CC").unwrap_or_else(|_| "cc".to_owned()));
    let generate = |name: &str, target: &str, file: &str| {
        Grammar::load(root().join(format!("grammars/{name}.desc")))?
            .generate(&Options::new().target(target).output(folder.path().join(file)))
    };
    cmd!(shell, "re2c -o tokens.c {sources}/tokens.re").quiet().run()?;
    for name in ["udon", "json", "c"] {
        generate(name, "c", &format!("{name}.c"))?;
    }
    cmd!(shell, "{cc} -O2 -I. {sources}/time.c udon.c json.c c.c tokens.c -o time").quiet().run()?;
    let time_c = |parser: &str| -> Result<(f64, u64)> {
        let line = cmd!(shell, "./time {parser} input").read()?;
        let (seconds, events) = line.split_once(' ').context("two numbers")?;
        Ok((seconds.parse()?, events.parse()?))
    };
    for contest in contests::all().into_iter().filter(|contest| ["udon", "json", "c"].contains(&contest.format)) {
        for (sample, input) in contest.inputs().filter(|(_, input)| input.repeats() == 1) {
            let file = &sample.name;
            shell.write_file("input", &input.text)?;
            // They take turns, so that a noisy moment hits both alike.
            let (mut rust, mut c, mut events) = (f64::MAX, f64::MAX, 0);
            for _ in 0..3 {
                rust = rust.min(best_time(Duration::from_millis(500), || (contest.ours)(&input)));
                let (seconds, count) = time_c(contest.format)?;
                c = c.min(seconds);
                events = count;
            }
            println!("{file}: C takes {:.2} times Rust's time", c / rust);
            if file == "headers" {
                let (c, _) = time_c("c")?;
                let (re2c, tokens) = time_c("re2c")?;
                println!("{file}: C is {:.2} times as fast as re2c ({events} and {tokens} tokens)", re2c / c);
            }
        }
    }
    generate("json", "python", "json_parser.py")?;
    let files = ["corpus/json/canada.json", "corpus/json/citm_catalog.json"].map(shared);
    Ok(cmd!(shell, "python3 {sources}/against_lark.py {files...}").env("PYTHONPATH", folder.path()).quiet().run()?)
}
