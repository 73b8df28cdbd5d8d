//! Each scan of `tests/scans.desc` agrees with a naive twin, and reads nothing out of bounds.
//!
//! The cases and their answers are made here. A driver parses each at 32 alignments, against memory that cannot be
//! read on either side, and as a stream whose chunks have a size that changes from case to case.

use std::sync::LazyLock;

use descent_gen::{Grammar, Options};
use descent_harness::checkout::{finish, root, succeed};

use crate::cli::Folder;

struct Case {
    entry: &'static str,
    input: Vec<u8>,
    /// Where each event ends.
    ends: Vec<usize>,
}

type StopsAt = fn(u8) -> bool;

const BYTE_SCANS: [(&str, StopsAt); 13] = [
    ("one_stop", |byte| byte == 0xff),
    ("text", |byte| b"\n\r;!{".contains(&byte)),
    ("clashing_nibbles", |byte| b"\0 0@\x80".contains(&byte)),
    ("ranges", |byte| !(byte.is_ascii_alphanumeric() || byte == b'_' || byte == 0xe0)),
    ("high_bytes", |byte| (0x7e..=0xc0).contains(&byte)),
    ("many_stops", |byte| b"\x01\x04\x09\x10\x19$1@Qdy\x90\xa9\xc4\xe1\xfe".contains(&byte)),
    ("parameters", |byte| [200, 44, b'"'].contains(&byte)),
    ("counted", |byte| byte != b' '),
    ("to_the_end", |_| false),
    ("label", |byte| !(byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | 0x80..=0xfe))),
    ("word", |byte| b" \n\r".contains(&byte)),
    ("rest_of_line", |byte| b"\r\n".contains(&byte)),
    ("repeats", |byte| byte != 200),
];

/// Stray, overlong, cut short, surrogate, too high and unused bytes; then the valid characters next to those; then
/// what ends one scan or another.
#[rustfmt::skip]
const ODDITIES: [&[u8]; 36] = [
    b"\x80", b"\xbf", b"\xc2\x80\x80", b"\xe1\x80\x80\x80", b"\xf1\x80\x80\x80\x80",
    b"\xc0\x80", b"\xc1\xbf", b"\xe0\x80\x80", b"\xe0\x9f\xbf", b"\xf0\x80\x90\xb0", b"\xf0\x8f\xbf\xbf",
    b"\xd0", b"\xe3", b"\xe3\x81", b"\xf0", b"\xf0\x9f", b"\xf0\x9f\x98", b"\xe3\x81\"",
    b"\xed\xa0\x80", b"\xed\xbf\xbf", b"\xf4\x90\x80\x80", b"\xf5\x80\x80\x80", b"\xf8\x88\x80\x80\x80", b"\xff",
    b"\xc2\x80", b"\xe0\xa0\x80", b"\xed\x9f\xbf", b"\xee\x80\x80", b"\xf0\x90\x80\x80", b"\xf4\x8f\xbf\xbf",
    b"\"", b"\n", b"\0", b" \t \n", "é!".as_bytes(), "×".as_bytes(),
];

/// Each with the characters that it is fed, and its twin.
type CharScan = (&'static str, &'static str, fn(&[u8]) -> usize);

const CHAR_SCANS: [CharScan; 4] = [
    ("valid_text", "жa😀語é ", |input| {
        valid(input).find(|it| it < ' ' || it == '"').unwrap_or(valid(input).len())
    }),
    ("letters", "жa𠀀語é", |input| {
        let text = valid(input).split("é!").next().unwrap();
        // Of the characters that it is fed, the alphabetic ones are the letters.
        text.find(|it: char| !it.is_alphabetic()).unwrap_or(text.len())
    }),
    ("greek_only", "αβω", |input| valid(input).find(|it| !('α'..='ω').contains(&it)).unwrap_or(valid(input).len())),
    ("trimmed_text", "ж a\t 語  ", |input| {
        valid(input).split('\n').next().unwrap().trim_end_matches([' ', '\t']).len()
    }),
];

fn valid(input: &[u8]) -> &str {
    input.utf8_chunks().next().map_or("", |chunk| chunk.valid())
}

struct Dice(u32);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (self.0 >> 12) as usize % limit
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// At least so many bytes, and as few more as it takes.
    fn text(&mut self, characters: &str, length: usize) -> Vec<u8> {
        let (characters, mut text) = (Vec::from_iter(characters.chars()), String::new());
        while text.len() < length {
            text.push(self.pick(&characters));
        }
        text.into_bytes()
    }
}

/// Every length, with no stop and with one at the end; and at the greatest, a stop in every place.
fn byte_cases(dice: &mut Dice, cases: &mut Vec<Case>) {
    for (entry, stops_at) in BYTE_SCANS {
        let (stops, others): (Vec<u8>, Vec<u8>) = (0..=255).partition(|&byte| stops_at(byte));
        for (length, place) in (0..=255).flat_map(|at| [(at, at), (at, at.max(1) - 1), (255, at)]) {
            let mut input: Vec<_> = (0..length).map(|_| dice.pick(&others)).collect();
            for later in (place..length).step_by(7).filter(|_| !stops.is_empty()) {
                input[later] = dice.pick(&stops);
            }
            let end = input.iter().position(|&byte| stops_at(byte)).unwrap_or(length);
            cases.push(Case { entry, input, ends: vec![end] });
        }
    }
}

/// Scans that remember something from one run to the next, or stand among other rows.
fn loop_cases(dice: &mut Dice, cases: &mut Vec<Case>) {
    for (length, rarity) in (0..=255).flat_map(|length| [2, 5, 20, 80].map(|rarity| (length, rarity))) {
        let mut make = |usual: &[u8], rare: &[u8]| -> Vec<u8> {
            (0..length).map(|_| if dice.below(rarity) == 0 { dice.pick(rare) } else { dice.pick(usual) }).collect()
        };
        let splits: [(_, _, StopsAt); 2] = [
            ("fields", make(b"\xe9a", b",;\n"), |byte| b",;\n".contains(&byte)),
            ("indents", make(b" ", b"x"), |byte| byte != b' '),
        ];
        for (entry, input, stops_at) in splits {
            let last = input.last().filter(|&&last| !stops_at(last)).map(|_| length);
            let ends = (0..length).filter(|&at| stops_at(input[at])).chain(last).collect();
            cases.push(Case { entry, input, ends });
        }

        let input = make(b"a~\xff \t ", b"\r\x7f");
        let line = input.split(|byte| b"\r\x7f".contains(byte)).next().unwrap();
        cases.push(Case { entry: "trimmed", ends: vec![line.trim_ascii_end().len()], input });

        let (input, mut quotes) = (make(b"abcdefgh,", b"\""), 0);
        let is_end = |&byte: &u8| {
            let is_end = quotes == 9 || (byte == b',' && quotes % 2 == 1);
            quotes += usize::from(byte == b'"');
            is_end
        };
        cases.push(Case { entry: "guarded", ends: vec![input.iter().position(is_end).unwrap_or(length)], input });
    }
}

fn char_cases(dice: &mut Dice, cases: &mut Vec<Case>) {
    for (entry, characters, twin) in CHAR_SCANS {
        for (oddity, before) in ODDITIES.iter().flat_map(|oddity| (0..70).map(move |before| (oddity, before))) {
            for after in [dice.below(4), 40] {
                let input = [&dice.text(characters, before), *oddity, &dice.text(characters, after)].concat();
                cases.push(Case { entry, ends: vec![twin(&input)], input });
            }
        }
    }
    // The vectors look at a first byte and at the high nibble of the next, so these are all that they can tell apart.
    let (entry, characters, twin) = CHAR_SCANS[0];
    for (first, nibble, later) in (0x80..=0xff).flat_map(|first| (0..48).map(move |it| (first, it / 3, it % 3))) {
        let oddity = [first, nibble << 4 | dice.below(16) as u8, 0x80, 0xbf];
        let before = dice.below(40);
        let parts = ["é".as_bytes(), &dice.text(characters, before), &oddity[..2 + usize::from(later)], &[b'a'; 40]];
        cases.push(Case { entry, ends: vec![twin(&parts.concat())], input: parts.concat() });
    }
}

static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| Grammar::load(root().join("tests/scans.desc")).unwrap());

static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let (mut dice, mut cases) = (Dice(1), Vec::new());
    byte_cases(&mut dice, &mut cases);
    loop_cases(&mut dice, &mut cases);
    char_cases(&mut dice, &mut cases);
    cases
});

fn entries() -> Vec<String> {
    GRAMMAR.compiled().program.entries.iter().map(|entry| entry.name.clone()).collect()
}

/// A case is its entry point, its length, a digest of its events and its input.
fn check(folder: &Folder, command: &str) {
    let (entries, mut encoded) = (entries(), Vec::new());
    assert!(entries.iter().all(|entry| CASES.iter().any(|case| case.entry == entry)));
    for Case { entry, input, ends } in CASES.iter() {
        let digest = ends.iter().fold(0u32, |digest, &end| digest.wrapping_mul(31).wrapping_add(end as u32 + 1));
        encoded.extend([entries.iter().position(|name| name == entry).unwrap() as u8, input.len().try_into().unwrap()]);
        encoded.extend(digest.to_le_bytes().iter().chain(input));
    }
    let finished = finish(&mut folder.shell(command), &encoded);
    assert_eq!(finished.code, Some(0), "{command}: {}", finished.err);
    if let Some(Case { entry, input, ends }) = CASES.get(finished.out.trim().parse::<usize>().unwrap()) {
        panic!("{command}: /{entry} does not give {ends:?} on b\"{}\"", input.escape_ascii());
    }
}

fn check_rust(options: Options, rustc: &str, runner: &str) {
    let variant = |name: &String| name.split('_').map(|word| word[..1].to_uppercase() + &word[1..]).collect::<String>();
    let list: String = entries().iter().map(|name| format!("Entry::{}, ", variant(name))).collect();
    let driver = format!("{}\nconst ENTRIES: &[Entry] = &[{list}];", include_str!("../drivers/scans.rs"));
    let folder = Folder::with(&[("main.rs", driver.as_bytes())]);
    GRAMMAR.generate(&options.output(folder.path("scans.rs"))).unwrap();
    succeed(
        &mut folder.shell(&format!("{rustc} --edition 2021 -C opt-level=1 -C debug-assertions -Dwarnings main.rs")),
    );
    check(&folder, &format!("{runner} ./main"));
}

fn check_c(compiler: &str, runner: &str) {
    let folder = Folder::with(&[("main.c", include_bytes!("../drivers/scans.c"))]);
    GRAMMAR.generate(&Options::new().target("c").output(folder.path("parser.c"))).unwrap();
    succeed(&mut folder.shell(&format!("{compiler} -std=c11 -O1 -Wall -Wextra -Wpedantic -Werror main.c parser.c")));
    check(&folder, &format!("{runner} ./a.out"));
}

#[test]
#[cfg(unix)]
fn in_rust() {
    check_rust(Options::new(), "rustc", "");
}

#[test]
#[cfg(unix)]
fn in_safe_rust() {
    check_rust(Options::new().safe(true), "rustc", "");
}

#[test]
#[ignore = "needs Rust's standard library for aarch64, with its compiler in AARCH64_RUSTC if that is another"]
fn in_rust_with_neon() {
    let flags = "--target aarch64-unknown-linux-gnu -C linker=aarch64-linux-gnu-gcc -C target-feature=+crt-static";
    check_rust(Options::new(), &format!("${{AARCH64_RUSTC:-rustc}} {flags}"), "qemu-aarch64");
}

#[test]
#[cfg_attr(not(has = "gcc"), ignore = "needs gcc")]
fn in_c() {
    check_c("gcc", "");
    check_c("gcc -DSCANS_NO_VECTORS", "");
}

#[test]
#[cfg_attr(
    not(all(has = "aarch64-linux-gnu-gcc", has = "qemu-aarch64")),
    ignore = "needs aarch64-linux-gnu-gcc and qemu-aarch64"
)]
fn in_c_with_neon() {
    check_c("aarch64-linux-gnu-gcc -static", "qemu-aarch64");
}
