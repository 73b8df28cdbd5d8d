//! The main function of each program that `compare.py` builds. The program adds `nodes`, which builds a tree.

use std::hint::black_box;
use std::time::Instant;

/// Takes a file and a number of rounds. Prints how many nodes the tree has, and the nanoseconds of the fastest round.
fn main() {
    let args: Vec<_> = std::env::args().collect();
    let (input, rounds) = (std::fs::read_to_string(&args[1]).unwrap(), args[2].parse().unwrap());
    let round = |_: u32| {
        let start = Instant::now();
        black_box(nodes(black_box(&input), false));
        start.elapsed().as_nanos()
    };
    println!("{} {}", nodes(&input, true), (0..rounds).map(round).min().unwrap_or(0));
}
