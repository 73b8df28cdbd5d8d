//! Random grammars that use numbers, fragments, bounds, built-in functions and pauses.

use descent_harness::lab;
use descent_harness::random::{Coverage, Sample};

#[test]
fn each_pass_keeps_what_they_do() {
    let mut coverage = Coverage::default();
    for seed in 0..8 {
        coverage.add(&Sample::of_a_protocol(seed));
    }
    for kind in ["narrow", "flush", "pause"] {
        assert!(coverage.kinds.contains(kind), "no input has run a `{kind}`");
    }
}

#[test]
#[cfg_attr(not(has = "every_target"), ignore = "needs the tools of every target")]
fn every_target_agrees_with_the_interpreter() {
    let samples: Vec<_> = (100..105).map(Sample::of_a_protocol).collect();
    let mut subjects: Vec<_> = samples.iter().map(Sample::subject).collect();
    subjects.extend(samples[..2].iter().map(|sample| sample.subject().safe().without_streams()));
    lab::compare_in_every_target(&subjects);
}
