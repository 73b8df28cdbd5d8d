//! Instructions per input byte: callgrind's count for three parses less its count for one, over twice the size.
//!
//! The difference leaves out what happens once: starting the program, reading the file, and choosing vector code. Unlike
//! a time, the count does not depend on what else the machine does, so CI can hold it to a baseline.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use descent_benches::contests;
use descent_benches::inputs::{SYSTEM_HEADERS, root, shared};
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
    for _ in 0..times {
        run(&input);
    }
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
        let (_, rest) = log.split_once("Collected :").context("callgrind gave no count")?;
        let number = rest.split_whitespace().next().context("callgrind gave no count")?;
        Ok(number.parse()?)
    };
    Ok((count("3")? - count("1")?) / (2 * size) as f64)
}

/// A line for each corpus file. The system's headers differ from machine to machine, so they have none.
pub fn table() -> Result<String> {
    let mut table = String::new();
    for contest in contests::all() {
        // A check of no counts would pass, and blessing them would empty the baseline.
        for file in contest.files.iter().filter(|file| **file != SYSTEM_HEADERS) {
            ensure!(shared(file).is_file(), "there is no {}", shared(file).display());
        }
        for (file, input) in contest.inputs().filter(|(file, _)| *file != SYSTEM_HEADERS) {
            let count = per_byte(contest.format, file, "descent", input.text.len())?;
            table += &format!("{}/{file} {count:.3}\n", contest.format);
        }
    }
    Ok(table)
}

pub fn bless() -> Result<()> {
    Ok(std::fs::write(baseline_path(), table()?)?)
}

/// Each line's name and count.
fn rows(table: &str) -> Result<Vec<(String, f64)>> {
    let mut rows = Vec::new();
    for line in table.lines() {
        if let Some((name, count)) = line.split_once(' ') {
            rows.push((name.to_owned(), count.parse()?));
        }
    }
    Ok(rows)
}

pub fn check() -> Result<()> {
    let baseline = rows(&std::fs::read_to_string(baseline_path()).context("there is no baseline for this CPU")?)?;
    let measured = rows(&table()?)?;
    ensure!(measured.len() >= baseline.len(), "the baseline has files that were not measured");
    let mut within = true;
    for (name, count) in measured {
        let (_, before) =
            baseline.iter().find(|(known, _)| *known == name).with_context(|| format!("{name} has no baseline"))?;
        println!("{name}: {count:.2} instructions per byte, {:+.1}% on the baseline", (count / before - 1.0) * 100.0);
        within &= count <= before * MOST_GROWTH;
    }
    ensure!(within, "a count has risen by more than 5%; if that is meant, run this with `--bless`");
    Ok(())
}
