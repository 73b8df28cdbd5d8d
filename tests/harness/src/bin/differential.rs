//! The long differential run: `differential FIRST_SEED COUNT`. A debug build also verifies the IR after each pass.

use descent_harness::lab;
use descent_harness::random::{Coverage, Sample};

const BATCH: u64 = 20;

fn main() {
    let args: Vec<u64> = std::env::args().skip(1).filter_map(|arg| arg.parse().ok()).collect();
    let [first, count @ (1..)] = args[..] else {
        eprintln!("usage: differential FIRST_SEED COUNT");
        std::process::exit(2);
    };
    let mut coverage = Coverage::default();
    for start in (first..first + count).step_by(BATCH as usize) {
        let samples: Vec<_> = (start..(start + BATCH).min(first + count)).map(Sample::new).collect();
        for sample in &samples {
            coverage.add(sample);
        }
        lab::compare(lab::RUST, &samples.iter().flat_map(Sample::rust_subjects).collect::<Vec<_>>());
        let both_ways = samples.iter().flat_map(|sample| [sample.subject(), sample.subject().with_passes(&[])]);
        let subjects: Vec<_> = both_ways.collect();
        for &toolchain in &lab::EVERY_TARGET[1..] {
            lab::compare(toolchain, &subjects);
        }
        println!(
            "{} grammars agree; {} of {} rows taken",
            start + samples.len() as u64 - first,
            coverage.rows_taken,
            coverage.rows
        );
    }
}
