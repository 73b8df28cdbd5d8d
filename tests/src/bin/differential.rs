//! The long differential run: `differential FIRST_SEED COUNT`. Every tenth grammar also runs as C and as Python.

use descent_compiler::passes::PASSES;
use descent_tests::lab::{self, Toolchain};
use descent_tests::random::{Coverage, Sample};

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
        samples.iter().for_each(|sample| coverage.add(sample));
        // Most go without the streaming parser, which takes most of rustc's time.
        let mut subjects: Vec<_> = samples.iter().flat_map(Sample::rust_subjects).collect();
        subjects.iter_mut().skip(6).for_each(|subject| subject.options.no_stream = true);
        lab::compare(lab::RUST, &subjects);
        let subjects: Vec<_> =
            samples.iter().step_by(10).map(|sample| sample.subject(PASSES, Default::default())).collect();
        lab::compare(lab::GCC, &subjects);
        lab::compare(Toolchain::Python, &subjects);
        println!(
            "{} grammars agree; {} of {} rows taken",
            start + samples.len() as u64 - first,
            coverage.rows_taken,
            coverage.rows
        );
    }
}
