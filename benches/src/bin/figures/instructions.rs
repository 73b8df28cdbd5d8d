//! Instructions per input byte: callgrind's count for three parses less its count for one, over twice the size.
//!
//! The difference leaves out what happens once: starting the program, reading the file, and choosing vector code. Unlike
//! a time, the count does not depend on what else the machine does, so CI can hold it to a baseline.

use std::ffi::OsStr;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use descent_benches::contests::{self, Contest, Input};
use descent_benches::inputs::{Sample, Source, root, shared};
use xshell::{Shell, cmd};

const MOST_GROWTH: f64 = 1.05;

fn baseline_path() -> PathBuf {
    root().join(format!("benches/baseline-{}.txt", std::env::consts::ARCH))
}

/// Stands for the parser in the arguments of `repeat`: ours, on the sample's plain twin.
const TWIN: &str = "twin";

/// What callgrind runs. It prints how many bytes it parses each time.
pub fn repeat(format: &str, name: &str, parser: &str, times: usize) -> Result<()> {
    let contest = contests::all().into_iter().find(|contest| contest.format == format).context("no such format")?;
    let sample = contest.samples.iter().find(|sample| sample.name == name).context("no such input")?;
    let text = sample.load().context("the input is missing")?;
    let (text, run) = match parser {
        TWIN => (sample.twin.context("it has no twin")?(&text), contest.ours),
        _ => (text, contest.runs().find(|(name, _)| *name == parser).context("no such parser")?.1),
    };
    let input = Input::new(text);
    for _ in 0..times {
        input.run(run);
    }
    println!("{}", input.size());
    Ok(())
}

/// How many instructions a command takes, and what it prints.
pub fn collected(shell: &Shell, command: &[&OsStr]) -> Result<(f64, String)> {
    let output =
        cmd!(shell, "valgrind --tool=callgrind --callgrind-out-file=/dev/null {command...}").quiet().output()?;
    let log = String::from_utf8(output.stderr)?;
    let (_, rest) = log.split_once("Collected :").context("callgrind gave no count")?;
    let number = rest.split_whitespace().next().context("callgrind gave no count")?;
    Ok((number.parse()?, String::from_utf8(output.stdout)?))
}

pub fn per_byte(format: &str, name: &str, parser: &str) -> Result<f64> {
    let (shell, this) = (Shell::new()?, std::env::current_exe()?);
    let count = |times: &str| -> Result<f64> {
        let args = ["repeat", format, name, parser, times].map(OsStr::new);
        let (count, size) = collected(&shell, &[&[this.as_os_str()], &args[..]].concat())?;
        Ok(count / size.trim().parse::<f64>()?)
    };
    Ok((count("3")? - count("1")?) / 2.0)
}

/// A line for each input that is the same everywhere.
pub fn table() -> Result<String> {
    let mut table = String::new();
    for Contest { format, samples, .. } in contests::all() {
        for sample in samples.iter().filter(|sample| sample.is_fixed()) {
            // A check of no counts would pass, and blessing them would empty the baseline.
            if let Source::Shared(path) = sample.source {
                ensure!(shared(path).is_file(), "there is no {}", shared(path).display());
            }
            table += &format!("{format}/{} {:.3}\n", sample.name, per_byte(format, &sample.name, "descent")?);
        }
    }
    Ok(table)
}

/// Each input that is not plain ASCII, beside its twin.
pub fn cliffs() -> Result<()> {
    println!("| Input | Instructions per byte | Its plain twin | Ratio |\n|---|--:|--:|--:|");
    for Contest { format, samples, .. } in contests::all() {
        for Sample { name, .. } in samples.iter().filter(|sample| sample.twin.is_some() && sample.load().is_some()) {
            let (own, twin) = (per_byte(format, name, "descent")?, per_byte(format, name, TWIN)?);
            println!("| {name} ({format}) | {own:.1} | {twin:.1} | {:.2} |", own / twin);
        }
    }
    Ok(())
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
