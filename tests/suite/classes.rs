//! Laws of classes on text that is not ASCII. Every mode shares the compiler's idea of a class, so comparing modes
//! cannot check it; the model here shares nothing with it.

use descent_gen::Grammar;
use descent_harness::lab::{self, Feeding, Job, Subject};
use descent_harness::random::Dice;

/// Characters of every length, with pairs that share their first byte and pairs that share their last.
const ALPHABET: [char; 12] = ['a', 'z', '1', ' ', 'é', 'à', '×', 'ж', 'Щ', '€', '日', '𝒳'];

#[derive(Debug, Clone)]
enum Class {
    Char(char),
    Between(char, char),
    Letter,
    /// Raw bytes, which match the first byte of a character.
    Bytes(u8, u8),
    Union(Box<Class>, Box<Class>),
    Without(Box<Class>, Box<Class>),
    Not(Box<Class>),
}

impl Class {
    fn random(dice: &mut Dice, depth: usize, with_raw_bytes: bool) -> Class {
        let part = |dice: &mut Dice| Box::new(Class::random(dice, depth - 1, with_raw_bytes));
        match dice.below(if depth == 0 { 4 } else { 9 }) {
            0 => Class::Letter,
            1 => dice.pick(&[('a', 'é'), ('×', 'ж'), ('€', '𝒳')]).into(),
            2 if with_raw_bytes => {
                let (first, last) = dice.pick(&[(0x80, 0xff), (0xc3, 0xc3), (0xff, 0xff), (0xd0, 0xe2), (0x80, 0xbf)]);
                Class::Bytes(first, last)
            }
            2 | 3 => Class::Char(dice.pick(&ALPHABET)),
            4 | 5 => Class::Union(part(dice), part(dice)),
            6 => Class::Without(part(dice), part(dice)),
            _ => Class::Not(part(dice)),
        }
    }

    fn written(&self) -> String {
        match self {
            Class::Char(character) => format!("<'{character}'>"),
            Class::Between(first, last) => format!("<'{first}'-'{last}'>"),
            Class::Letter => "<LETTER>".to_owned(),
            Class::Bytes(first, last) => format!(r"<'\x{first:02x}'-'\x{last:02x}'>"),
            Class::Union(a, b) => format!("<{} {}>", a.written(), b.written()),
            Class::Without(a, b) => format!("<{} NOT {}>", a.written(), b.written()),
            Class::Not(a) => format!("<NOT {}>", a.written()),
        }
    }

    fn has(&self, character: char) -> bool {
        match self {
            Class::Char(member) => *member == character,
            Class::Between(first, last) => (*first..=*last).contains(&character),
            Class::Letter => character.is_alphabetic(),
            Class::Bytes(first, last) => (*first..=*last).contains(&character.to_string().as_bytes()[0]),
            Class::Union(a, b) => a.has(character) || b.has(character),
            Class::Without(a, b) => a.has(character) && !b.has(character),
            Class::Not(a) => !a.has(character),
        }
    }
}

impl From<(char, char)> for Class {
    fn from((first, last): (char, char)) -> Class {
        Class::Between(first, last)
    }
}

fn grammar(rows: &str, class: &Class) -> Grammar {
    let source = format!("|parser p\n|entry-point /main\n|type[X] CONTENT\n|type[Y] CONTENT\n{rows}");
    Grammar::parse("laws.desc", source.replace("CLASS", &class.written())).unwrap()
}

fn random_text(dice: &mut Dice) -> String {
    (0..dice.below(8)).map(|_| dice.pick(&ALPHABET)).collect()
}

/// The ways to write a scan.
const SCANS: [&str; 3] = [
    "|function[main:X] | ->[CLASS]",
    "|function[main:X]\n|state[:s]\n|c[CLASS] |return\n|default | -> |>>\n|eof |return\n| |return",
    "|function[main:X] | TERM\n|state[:s]\n|c[CLASS] |return\n|default | -> | TERM |>>\n|eof |return\n| |return",
];

#[test]
fn exactly_one_of_a_class_and_its_not_matches() {
    let rows = "|function[main] | /is | /is_not\n\
                |function[is]\n|state[:s]\n|c[CLASS] | X |return\n| |return\n\
                |function[is_not]\n|state[:s]\n|c[NOT CLASS] | Y |return\n| |return";
    let mut dice = Dice::new(1);
    for _ in 0..400 {
        let class = Class::random(&mut dice, 3, true);
        let grammar = grammar(rows, &class);
        for character in ALPHABET {
            let expected = if class.has(character) { r#"X "" @ 0..0"# } else { r#"Y "" @ 0..0"# };
            assert_eq!(grammar.events(character.to_string().as_bytes()), [expected], "{}", class.written());
        }
    }
}

#[test]
fn a_match_consumes_a_whole_character_and_after_sees_it() {
    let consuming = "|function[main:X]\n|state[:s]\n|c[CLASS] | -> |return\n| |return";
    let looking_back = "|function[main] | ->[<>]\n|after[CLASS] | X |return";
    let mut dice = Dice::new(2);
    for _ in 0..300 {
        let class = Class::random(&mut dice, 3, false);
        let [consuming, looking_back] = [consuming, looking_back].map(|rows| grammar(rows, &class));
        for character in ALPHABET {
            let (text, is_member) = (character.to_string(), class.has(character));
            let taken = if is_member { &text[..] } else { "" };
            let expected = format!("X {taken:?} @ 0..{}", taken.len());
            assert_eq!(consuming.events(text.as_bytes()), [expected], "{}", class.written());
            assert_eq!(looking_back.events(text.as_bytes()).len() == 1, is_member, "{text} {}", class.written());
        }
    }
}

#[test]
fn a_scan_stops_at_the_first_member_and_never_inside_a_character() {
    let mut dice = Dice::new(3);
    for round in 0..450 {
        let class = Class::random(&mut dice, 3, false);
        let grammar = grammar(SCANS[round % SCANS.len()], &class);
        for _ in 0..20 {
            let text = random_text(&mut dice);
            let skipped = &text[..text.find(|character| class.has(character)).unwrap_or(text.len())];
            let expected = format!("X {skipped:?} @ 0..{}", skipped.len());
            assert_eq!(grammar.events(text.as_bytes()), [expected], "{text} {}", class.written());
        }
    }
}

#[test]
#[cfg_attr(not(has = "every_target"), ignore = "needs the tools of every target")]
fn every_target_scans_as_the_interpreter_does_on_whole_and_broken_characters() {
    let mut dice = Dice::new(4);
    let classes = [Class::Not(Box::new(Class::Letter)), Class::Not(Box::new(('a', 'é').into()))];
    let grammars: Vec<_> = classes.iter().flat_map(|class| SCANS.map(|rows| grammar(rows, class))).collect();
    let mut jobs = Vec::new();
    for _ in 0..100 {
        let mut input = format!("café{}", random_text(&mut dice)).into_bytes();
        jobs.push(Job::new(0, &input, &[Feeding::Whole, Feeding::Chunks(vec![1])]));
        input.remove(dice.below(input.len()));
        jobs.push(Job::new(0, &input, &[Feeding::Whole, Feeding::Chunks(vec![1])]));
    }
    let subjects: Vec<_> = grammars.iter().map(|grammar| Subject::new("scan", grammar, &jobs)).collect();
    lab::compare_in_every_target(&subjects);
}
