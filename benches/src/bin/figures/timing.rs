//! Times as ratios within one run.

use std::time::{Duration, Instant};

use anyhow::Result;
use descent_benches::inputs::root;
use descent_benches::{contests, shapes};
use xshell::{Shell, cmd};

use crate::instructions::per_byte;

pub fn seconds(run: impl FnOnce()) -> f64 {
    let start = Instant::now();
    run();
    start.elapsed().as_secs_f64()
}

/// The best time of each. They take turns, so that a noisy moment hits all alike.
pub fn best_times(count: usize, budget: Duration, run: impl Fn(usize)) -> Vec<f64> {
    let (mut best, start) = (vec![f64::MAX; count], Instant::now());
    while start.elapsed() < budget {
        for (index, best) in best.iter_mut().enumerate() {
            // A short one runs a few times, as the one before has left the caches and predictors cold.
            let turn = Instant::now();
            while turn.elapsed() < Duration::from_millis(10) {
                *best = best.min(seconds(|| run(index)));
            }
        }
    }
    best
}

pub fn best_time(budget: Duration, run: impl Fn()) -> f64 {
    best_times(1, budget, |_| run())[0]
}

/// Only the checks that `peers` makes before it times anything.
pub fn agree() -> Result<()> {
    for contest in contests::all() {
        for (sample, input) in contest.inputs() {
            println!("{}/{}", contest.format, sample.name);
            (contest.check)(&input);
        }
    }
    Ok(())
}

pub fn peers(only: &str) -> Result<()> {
    for contest in contests::all().into_iter().filter(|contest| contest.format.starts_with(only)) {
        let runs: Vec<_> = contest.runs().collect();
        let others: String = runs[1..].iter().map(|(name, _)| format!(" {name} |")).collect();
        println!("\n| {} | GiB/s | Instructions per byte |{others}", contest.format);
        println!("|---|--:|{}", "--:|".repeat(runs.len()));
        for (sample, input) in contest.inputs() {
            (contest.check)(&input);
            let times = best_times(runs.len(), Duration::from_secs(2), |index| input.run(runs[index].1));
            let speed = input.size() as f64 / times[0] / f64::from(1 << 30);
            let instructions = per_byte(contest.format, &sample.name, "descent")?;
            let ratios: String = times[1..].iter().map(|time| format!(" {:.2} |", time / times[0])).collect();
            println!("| {} | {speed:.2} | {instructions:.1} |{ratios}", sample.name);
        }
    }
    Ok(())
}

pub fn scaling() -> Result<()> {
    println!("| Shape | Sizes | Nanoseconds for each unit |\n|---|---|---|");
    for shape in shapes::all() {
        let mut per_unit = Vec::new();
        for &size in shape.sizes {
            let input = (shape.make)(size);
            let time = best_time(Duration::from_millis(100), || (shape.run)(&input));
            per_unit.push(format!("{:.1}", time * 1e9 / size as f64));
        }
        println!("| `` {} `` | {:?} | {} |", shape.name, shape.sizes, per_unit.join(", "));
    }
    Ok(())
}

/// How long it takes to generate the UDON parser, and to compile it.
pub fn generator() -> Result<()> {
    let (shell, folder) = (Shell::new()?, tempfile::tempdir()?);
    shell.change_dir(root());
    cmd!(shell, "cargo build -q --release -p descent-cli").quiet().run()?;
    let (descent, source) = (std::env::current_exe()?.with_file_name("descent"), folder.path().join("udon.rs"));
    let generate =
        || cmd!(shell, "{descent} generate grammars/udon.desc").quiet().ignore_stdout().run().expect("descent runs");
    println!("descent generate udon.desc: {:.0} ms", best_time(Duration::from_secs(2), generate) * 1e3);
    cmd!(shell, "{descent} generate grammars/udon.desc --main -o {source}").quiet().run()?;
    let _inside = shell.push_dir(folder.path());
    let compile = || cmd!(shell, "rustc --edition 2021 -C opt-level=3 udon.rs").quiet().run().expect("rustc runs");
    println!("release build of it with --main: {:.1} s", seconds(compile));
    Ok(())
}
