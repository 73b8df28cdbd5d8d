// Prints the best time of `parser.rs` on a file, in seconds, out of so many parses.

mod parser;

use std::hint::black_box;
use std::time::Instant;

fn main() {
    let args: Vec<_> = std::env::args().collect();
    let (input, times) = (std::fs::read(&args[1]).unwrap(), args[2].parse().unwrap());
    let parse = |_| {
        let start = Instant::now();
        parser::Parser::new(black_box(&input)).parse(|event| {
            black_box(&event);
        });
        start.elapsed().as_secs_f64()
    };
    println!("{}", (0..times).map(parse).fold(f64::MAX, f64::min));
}
