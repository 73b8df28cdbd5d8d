//! The long differential run. A debug build also verifies the IR after each pass.
//!
//! Most of its time goes to rustc, so it can be split by seeds and by builds.

use descent_harness::lab;
use descent_harness::random::{Coverage, Sample};

const USAGE: &str = "usage: differential FIRST_SEED COUNT [default] [unoptimised] [safe]";
const BUILDS: [&str; 3] = ["default", "unoptimised", "safe"];
const BATCH: u64 = 20;

fn main() {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let number = |index: usize| args.get(index).and_then(|arg| arg.parse::<u64>().ok());
    let named = args.get(2..).unwrap_or_default();
    let (Some(first), Some(count @ 1..), true) =
        (number(0), number(1), named.iter().all(|it| BUILDS.contains(&&it[..])))
    else {
        eprintln!("{USAGE}");
        std::process::exit(2);
    };
    let wants = |build: &str| named.is_empty() || named.iter().any(|name| name == build);

    let mut coverage = Coverage::default();
    for start in (first..first + count).step_by(BATCH as usize) {
        let samples: Vec<_> = (start..(start + BATCH).min(first + count)).map(Sample::new).collect();
        let (mut for_all, mut for_rust) = (Vec::new(), Vec::new());
        for sample in &samples {
            let [default, unoptimised, safe] = sample.rust_subjects();
            if wants("default") {
                coverage.add(sample);
                for_all.push(default);
            }
            for_all.extend(wants("unoptimised").then_some(unoptimised));
            for_rust.extend(wants("safe").then_some(safe));
        }
        lab::compare(lab::RUST, &[&for_all[..], &for_rust].concat());
        for &toolchain in lab::EVERY_TARGET[1..].iter().filter(|_| !for_all.is_empty()) {
            lab::compare(toolchain, &for_all);
        }
        println!("{} grammars agree", start + samples.len() as u64 - first);
    }
    if wants("default") {
        println!("{} of {} rows were taken", coverage.rows_taken, coverage.rows);
    }
}
