//! Random grammars give the same events in every mode and target.

use std::sync::LazyLock;

use descent_compiler::optimise::{self, PASSES};
use descent_harness::lab::{self, Subject, Toolchain};
use descent_harness::random::{Coverage, Sample};

static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| (0..60).map(Sample::new).collect());

fn optimised_and_not(samples: &[Sample]) -> Vec<Subject<'_>> {
    let passes = [&[], PASSES, PASSES, PASSES].into_iter().cycle();
    samples.iter().zip(passes).map(|(sample, passes)| sample.subject().with_passes(passes)).collect()
}

#[test]
fn each_pass_keeps_the_events_and_the_samples_reach_everything() {
    let mut coverage = Coverage::default();
    for sample in SAMPLES.iter() {
        coverage.add(sample);
    }
    // Only `--trace` gives the one other kind, and it has its own tests.
    let kinds = "advance assign branch call char checkpoint emit error expect jump keep keyword prepend repeat return rewind run save skip store switch text unwind";
    assert_eq!(Vec::from_iter(coverage.kinds).join(" "), kinds);
    assert_eq!(coverage.passes, optimise::names().into_iter().collect());
    assert!(coverage.rows_taken * 2 > coverage.rows, "{} of {} rows", coverage.rows_taken, coverage.rows);
}

#[test]
fn rust_agrees_optimised_unoptimised_and_safe() {
    lab::compare(lab::RUST, &SAMPLES[..8].iter().flat_map(Sample::rust_subjects).collect::<Vec<_>>());
}

#[test]
fn rust_agrees_with_each_pass_alone() {
    let alone: Vec<_> = optimise::names().into_iter().map(|name| Vec::from_iter(optimise::named(name))).collect();
    let subjects: Vec<_> =
        SAMPLES[12..].iter().zip(&alone).map(|(sample, pass)| sample.subject().with_passes(pass)).collect();
    lab::compare(Toolchain::Rust { edition: "2024", opt_level: "0" }, &subjects);
}

#[test]
#[cfg_attr(not(all(has = "gcc", has = "clang")), ignore = "needs gcc and clang")]
fn c_agrees() {
    lab::compare(lab::GCC, &optimised_and_not(&SAMPLES[20..32]));
    lab::compare(lab::SANITIZED_CLANG, &optimised_and_not(&SAMPLES[32..40]));
}

#[test]
#[cfg_attr(not(has = "python3"), ignore = "needs python3")]
fn python_agrees() {
    lab::compare(Toolchain::Python, &optimised_and_not(&SAMPLES[30..]));
}

#[test]
#[cfg_attr(not(has = "node"), ignore = "needs node")]
fn javascript_agrees() {
    lab::compare(Toolchain::JavaScript, &optimised_and_not(&SAMPLES[30..]));
}
