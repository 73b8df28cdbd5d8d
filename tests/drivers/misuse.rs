// Makes random calls on generated streams, with callbacks that pause and panic. It is built beside `json.rs` and
// `sums.rs`. No call may read out of bounds, and once one has panicked, every later call has to panic too.

mod json;
mod sums;

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};

struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }
}

macro_rules! session {
    ($parser:ident, $pieces:expr, $dice:expr) => {{
        use $parser::*;
        let dice: &mut Dice = $dice;
        let mut parser = StreamingParser::with_max_buffer([0, 4, 16, 1000][dice.below(4)]).max_depth(1 + dice.below(9));
        let mut has_panicked = false;
        for _ in 0..12 {
            // The chunk is freed after the call, so a later read of it shows.
            let chunk: Vec<u8> = (0..dice.below(6)).flat_map(|_| $pieces[dice.below($pieces.len())].bytes()).collect();
            let (call, mut countdown, pauses) = (dice.below(12), dice.below(14), dice.below(3) == 0);
            let mut take = |event: Event<'_>| {
                std::hint::black_box(event.content().map(<[u8]>::to_vec));
                countdown = countdown.checked_sub(1).expect("this panic is on purpose");
                if pauses { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let outcome = catch_unwind(AssertUnwindSafe(|| match call {
                0..=2 => drop(parser.feed(&chunk, |event| drop(take(event)))),
                3..=5 => drop(parser.feed_until(&chunk, take)),
                6 => drop(parser.resume(take)),
                7 => drop(parser.finish_until(take)),
                8 => drop(std::hint::black_box((parser.line(), parser.column()))),
                9 => drop(std::hint::black_box((parser.offset(), parser.furthest_failure()))),
                10 => drop(EventReader::with_parser(&chunk[..], parser.clone()).count()),
                _ => {
                    parser = parser.clone().entry(Entry::default()).max_depth(3);
                    parser.offset();
                }
            }));
            let message = outcome.err().map(|cause| match cause.downcast::<String>() {
                Ok(text) => *text,
                Err(cause) => cause.downcast_ref::<&str>().unwrap().to_string(),
            });
            let expected = if has_panicked { "poisoned" } else { "on purpose" };
            if !message.as_ref().map_or(!has_panicked, |message| message.contains(expected)) {
                println!("call {call} gave {message:?}");
                std::process::exit(1);
            }
            has_panicked |= message.is_some();
            assert_eq!(parser.is_poisoned(), has_panicked);
        }
        usize::from(has_panicked)
    }};
}

fn main() {
    std::panic::set_hook(Box::new(|_| {}));
    let rounds: usize = std::env::args().nth(1).unwrap().parse().unwrap();
    let long = "a".repeat(70);
    let json = ["[", "[1,", "2,", "\"", &long, "\",", "]", "\n  ", "{\"k\":", "é", "tru", "e,"];
    let sums = ["(", "1", "+", "2_3", ")", "\n", "+(4", "5555555555555555555555555555555555555555"];
    let (mut dice, mut poisoned) = (Dice(1), 0);
    for _ in 0..rounds {
        poisoned += session!(json, json, &mut dice) + session!(sums, sums, &mut dice);
    }
    println!("{}", if poisoned > rounds / 10 { "sound" } else { "too few sessions had a panic" });
}
