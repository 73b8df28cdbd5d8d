//! The long run of random rules against the naive interpreter: `random_rules FIRST_SEED COUNT [passes]`.
//! With `passes`, each grammar also goes through each pass, whole and in chunks.

use descent_harness::patterns::{Sample, Tally};
use descent_harness::random::agree_in_every_way;

fn main() {
    let args: Vec<u64> = std::env::args().skip(1).filter_map(|arg| arg.parse().ok()).collect();
    let [first, count] = args[..] else {
        eprintln!("usage: random_rules FIRST_SEED COUNT [passes]");
        std::process::exit(2);
    };
    let (mut tally, with_passes) = (Tally::default(), std::env::args().any(|arg| arg == "passes"));
    for seed in first..first + count {
        let sample = Sample::new(seed);
        sample.compare_with_naive(&mut tally);
        if with_passes {
            agree_in_every_way(&sample.grammar.program(false), &sample.jobs, &sample.source);
        }
    }
    println!("{count} grammars agree; {} inputs accepted, {} refused", tally.accepted, tally.refused);
}
