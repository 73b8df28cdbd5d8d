// Runs the cases of `tests/suite/scans.rs` in every place, and prints the number of the first that differs.

mod scans;

use std::io::Read;

use scans::{Entry, Event, Parser, StreamingParser};

/// A multiple of any system's pages, with room for any case.
const PAGE: usize = 1 << 16;

extern "C" {
    fn mprotect(start: *mut u8, length: usize, protection: i32) -> i32;
}

/// Memory with a page on each side that cannot be read.
fn fenced() -> &'static mut [u8] {
    let memory = vec![0u8; 4 * PAGE].leak();
    let start = memory.as_ptr().align_offset(PAGE);
    let (before, rest) = memory[start..].split_at_mut(PAGE);
    let (inside, after) = rest.split_at_mut(PAGE);
    for fence in [before, after] {
        // SAFETY: the page is leaked, and nothing else refers to it.
        assert_eq!(unsafe { mprotect(fence.as_mut_ptr(), PAGE, 0) }, 0);
    }
    inside
}

fn note(digest: &mut u32, event: Event<'_>) {
    *digest = digest.wrapping_mul(31).wrapping_add(event.span().end as u32 + 1);
}

fn agrees(memory: &mut [u8], entry: Entry, input: &[u8], chunk_size: usize, expected: u32) -> bool {
    let whole = (0..32).chain([PAGE - input.len()]).all(|start| {
        let (copy, mut digest) = (&mut memory[start..start + input.len()], 0);
        copy.copy_from_slice(input);
        Parser::new(copy).entry(entry).parse(|event| note(&mut digest, event));
        digest == expected
    });
    let (mut stream, mut digest) = (StreamingParser::new().entry(entry), 0);
    for chunk in input.chunks(chunk_size) {
        let copy = &mut memory[PAGE - chunk.len()..];
        copy.copy_from_slice(chunk);
        stream.feed(copy, |event| note(&mut digest, event));
    }
    stream.finish(|event| note(&mut digest, event));
    whole && digest == expected
}

fn main() {
    let (memory, mut cases) = (fenced(), Vec::new());
    std::io::stdin().read_to_end(&mut cases).unwrap();
    let (mut rest, mut number) = (&cases[..], 0);
    while let [entry, length, a, b, c, d, ref after @ ..] = *rest {
        let (input, after) = after.split_at(length.into());
        if !agrees(memory, ENTRIES[usize::from(entry)], input, 1 + number % 71, u32::from_le_bytes([a, b, c, d])) {
            break;
        }
        (rest, number) = (after, number + 1);
    }
    println!("{number}");
}
