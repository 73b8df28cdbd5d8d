//! Instructions per input byte: callgrind's count for three parses less its count for one, over twice the size.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use descent_benches::contests;
use descent_benches::inputs::{SYSTEM_HEADERS, root};
use xshell::{Shell, cmd};

const MOST_GROWTH: f64 = 1.05;

fn baseline_path() -> PathBuf {
    root().join(format!("benches/baseline-{}.txt", std::env::consts::ARCH))
}

/// What callgrind runs.
pub fn repeat(format: &str, file: &str, run: &str, times: usize) -> Result<()> {
    let contest = contests::all().into_iter().find(|contest| contest.format == format).context("no such format")?;
    let (_, input) = contest.inputs().find(|(name, _)| *name == file).context("no such file")?;
    let (_, run) = contest.runs().find(|(name, _)| *name == run).context("no such parser")?;
    (0..times).for_each(|_| run(&input));
    Ok(())
}

pub fn per_byte(format: &str, file: &str, run: &str, size: usize) -> Result<f64> {
    let (shell, this) = (Shell::new()?, std::env::current_exe()?);
    let count = |times: &str| -> Result<f64> {
        let log = cmd!(
            shell,
            "valgrind --tool=callgrind --callgrind-out-file=/dev/null {this} repeat {format} {file} {run} {times}"
        )
        .read_stderr()?;
        Ok(log
            .split("Collected :")
            .nth(1)
            .and_then(|rest| rest.split_whitespace().next())
            .context("callgrind gave no count")?
            .parse()?)
    };
    Ok((count("3")? - count("1")?) / (2 * size) as f64)
}

/// A line for each corpus file. The system's headers differ from machine to machine, so they have none.
pub fn table() -> Result<String> {
    let mut table = String::new();
    for contest in contests::all() {
        for (file, input) in contest.inputs().filter(|(file, _)| *file != SYSTEM_HEADERS) {
            table += &format!(
                "{}/{file} {:.3}\n",
                contest.format,
                per_byte(contest.format, file, "descent", input.text.len())?
            );
        }
    }
    Ok(table)
}

pub fn bless() -> Result<()> {
    Ok(std::fs::write(baseline_path(), table()?)?)
}

pub fn check() -> Result<()> {
    let rows = |table: &str| {
        table
            .lines()
            .filter_map(|line| line.split_once(' '))
            .map(|(name, count)| Ok((name.to_owned(), count.parse()?)))
            .collect()
    };
    let baseline: Result<Vec<(String, f64)>> =
        rows(&std::fs::read_to_string(baseline_path()).context("there is no baseline for this CPU")?);
    let (baseline, measured): (_, Result<Vec<(String, f64)>>) = (baseline?, rows(&table()?));
    let (measured, mut within) = (measured?, true);
    ensure!(
        measured.len() == baseline.len() || std::env::var("CI").as_deref() != Ok("true"),
        "CI needs the whole corpus"
    );
    for (name, count) in measured {
        let (_, before) =
            baseline.iter().find(|(known, _)| *known == name).with_context(|| format!("{name} has no baseline"))?;
        println!("{name}: {count:.2} instructions per byte, {:+.1}% on the baseline", (count / before - 1.0) * 100.0);
        within &= count <= before * MOST_GROWTH;
    }
    ensure!(within, "a count has risen by more than 5%; if that is meant, run this with `--bless`");
    Ok(())
}
