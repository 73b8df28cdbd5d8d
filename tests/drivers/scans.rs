// Tests each scan of `scans.desc` against a naive one, at every length and alignment.

mod scans;

use scans::{Entry, Parser};

fn main() {
    let kinds: [(Entry, fn(u8) -> bool); 13] = [
        (Entry::OneStop, |byte| byte == 0xff),
        (Entry::Text, |byte| b"\n\r;!{".contains(&byte)),
        (Entry::ClashingNibbles, |byte| b"\0 0@\x80".contains(&byte)),
        (Entry::Ranges, |byte| !(byte.is_ascii_alphanumeric() || byte == b'_' || byte == 0xe0)),
        (Entry::HighBytes, |byte| (0x7e..=0xc0).contains(&byte)),
        (Entry::ManyStops, |byte| b"\x01\x04\x09\x10\x19$1@Qdy\x90\xa9\xc4\xe1\xfe".contains(&byte)),
        (Entry::Parameters, |byte| [200, 44, b'"'].contains(&byte)),
        (Entry::Counted, |byte| byte != b' '),
        (Entry::ToTheEnd, |_| false),
        (Entry::Label, |byte| !(byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | 0x80..=0xfe))),
        (Entry::Word, |byte| b" \n\r".contains(&byte)),
        (Entry::RestOfLine, |byte| b"\r\n".contains(&byte)),
        (Entry::Repeats, |byte| byte != 200),
    ];
    let mut checked = 0usize;
    for (entry, stops_at) in kinds {
        let (stops, others): (Vec<u8>, Vec<u8>) = (0..=255).partition(|&byte| stops_at(byte));
        for (length, alignment) in (0..=300usize).flat_map(|length| (0..32).map(move |alignment| (length, alignment))) {
            // The input ends where its allocation does, so that valgrind sees a read past it.
            let mut buffer: Box<[u8]> = (0..alignment + length).map(|at| others[(at * 7 + checked) % others.len()]).collect();
            let input = &mut buffer[alignment..];
            // The stop moves from the end to the start, so the earlier ones stay behind it.
            for place in (0..=length).rev().filter(|place| alignment == 0 || (place + alignment) % 16 == 0 || *place + 1 >= length) {
                if let (Some(byte), false) = (input.get_mut(place), stops.is_empty()) {
                    *byte = stops[checked % stops.len()];
                }
                let (mut found, naive) = (None, input.iter().position(|&byte| stops_at(byte)).unwrap_or(length));
                Parser::new(input).entry(entry).parse(|event| found = Some(event.span()));
                assert_eq!(found, Some(0..naive), "{entry:?} on {input:?}");
                checked += 1;
            }
        }
    }
    let splits: [(Entry, [u8; 2], fn(&u8) -> bool); 2] =
        [(Entry::Fields, *b"\xe9,", |byte| b",;\n".contains(byte)), (Entry::Indents, *b" x", |byte| *byte != b' ')];
    let mut dice = 1u32;
    for (entry, [skipped, stop], stops_at) in splits {
        for (length, rarity) in (0..=300).flat_map(|length| [2, 5, 20].map(|rarity| (length, rarity))) {
            let byte = |_| {
                dice = dice.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                if (dice >> 16) % rarity == 0 { stop } else { skipped }
            };
            let (input, mut ends): (Box<[u8]>, _) = ((0..length).map(byte).collect(), Vec::new());
            Parser::new(&input).entry(entry).parse(|event| ends.push(event.span().end));
            let naive = (0..length).filter(|&at| stops_at(&input[at])).chain(input.last().filter(|last| !stops_at(last)).map(|_| length));
            assert_eq!(ends, Vec::from_iter(naive), "{entry:?} on {input:?}");
            checked += 1;
        }
    }
    println!("{checked} scans agree");
}
