//! Random pest grammars agree with pest_vm. `PEST_SEEDS=0..1000` chooses which, in place of the first few.

use descent_harness::random::Dice;

use super::sentences::{damaged, sentence};
use super::{Reference, import, optimised};

const SEEDS: &str = "0..40";
const RULES: [&str; 4] = ["one", "two", "three", "four"];
const ENTRIES: usize = 2;
const SENTENCES: usize = 12;

#[rustfmt::skip]
const TERMINALS: [&str; 20] = [
    r#""a""#, r#""a""#, r#""b""#, r#""b""#, r#""c""#, r#""ab""#, r#""abc""#, r#""é""#, r#"" ""#, r#""""#, r#"^"b""#, r#"^"aB""#,
    "'a'..'b'", "'b'..'ü'", "ANY", "ASCII_DIGIT", "ASCII_ALPHA", "NEWLINE", "SOI", "EOI",
];
const STACK: [&str; 9] = [
    "POP",
    "POP",
    "PEEK",
    "DROP",
    "PEEK_ALL",
    "POP_ALL",
    r#"(PEEK[..] ~ "c")"#,
    r#"(PEEK[1..] ~ "c")"#,
    r#"(PEEK[-2..-1] ~ "c")"#,
];
const SUFFIXES: [&str; 12] = ["?", "?", "?", "*", "*", "+", "+", "{2}", "{2,}", "{,2}", "{1,3}", "{,9}"];

struct Writer {
    dice: Dice,
    has_stack: bool,
    /// The index of the rule that is being written.
    rule: usize,
}

impl Writer {
    fn grammar(&mut self) -> String {
        let mut lines = Vec::new();
        for (index, name) in RULES.iter().enumerate() {
            self.rule = index;
            let modifier = self.dice.pick(&["", "", "", "", "", "_", "_", "@", "@", "$", "!"]);
            let start = if self.has_stack && index < ENTRIES { r#"PUSH('a'..'b') ~ PUSH("c"?) ~ "# } else { "" };
            let depth = 1 + self.dice.below(3);
            lines.push(format!("{name} = {modifier}{{ {start}{} }}", self.expr(depth)));
        }
        let spaces = [r#"" ""#, r#"" ""#, r#"" " | NEWLINE"#, r#"" "+"#];
        let comments = [r##""#""##, r##""#" ~ (!"#" ~ ANY)* ~ "#""##, r##""#" ~ four?"##, r#""a" ~ "c""#];
        for (name, bodies, chances) in [("WHITESPACE", spaces, 3), ("COMMENT", comments, 1)] {
            if self.dice.below(4) < chances {
                let modifier = self.dice.pick(&["_", "_", "_", "_", "_", "_", "", "@", "$"]);
                lines.push(format!("{name} = {modifier}{{ {} }}", self.dice.pick(&bodies)));
            }
        }
        lines.join("\n")
    }

    fn expr(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.operand();
        }
        let [a, b, c] = [0, 0, self.dice.below(depth)].map(|less| self.expr(depth - 1 - less));
        match self.dice.below(18) {
            0..=2 => format!("({a} ~ {b})"),
            3 | 4 => format!("({a} ~ {b} ~ {c})"),
            5 | 6 => format!("({a} | {b})"),
            7 => format!("({a} | {b} | {c})"),
            8 => format!("({}{c} ~ {a})", self.dice.pick(&["&", "!"])),
            // The shapes that pest's optimiser looks for.
            9 => format!("({c} ~ {a} | {c}{})", self.dice.pick(&["", &format!(" ~ {b}")])),
            10 => format!("(({c} ~ {a})* ~ {c})"),
            11 => format!("(!{c} ~ ANY)*"),
            12 if self.has_stack => format!("PUSH({a})"),
            12 | 13 => a,
            _ => format!("({a}){}", self.dice.pick(&SUFFIXES)),
        }
    }

    fn operand(&mut self) -> String {
        let later = &RULES[self.rule + 1..];
        match self.dice.below(12) {
            0..=3 if !later.is_empty() => self.dice.pick(later).to_owned(),
            4 => format!(r#"("b" ~ {})"#, self.dice.pick(&RULES)),
            5..=7 if self.has_stack => self.dice.pick(&STACK).to_owned(),
            _ => self.dice.pick(&TERMINALS).to_owned(),
        }
    }
}

#[derive(Default, Debug)]
struct Tally {
    grammars: usize,
    /// Those that pest accepts, but that are left-recursive all the same or have no exact translation.
    refused_grammars: usize,
    accepted_inputs: usize,
    refused_inputs: usize,
}

/// Compares the first grammar of this seed that both sides accept.
fn compare(seed: u64, tally: &mut Tally) {
    let mut writer = Writer { dice: Dice::new(seed), has_stack: seed % 4 == 3, rule: 0 };
    let (source, rules, imported) = loop {
        let source = writer.grammar();
        let Some(rules) = optimised(&source) else { continue };
        match import(&source, &RULES[..ENTRIES]) {
            Ok(imported) => break (source, rules, imported),
            Err(said) if said.contains("left-recursion") || said.contains("no exact translation") => {
                tally.refused_grammars += 1;
            }
            Err(said) => panic!("seed {seed}\n{source}\n{said}"),
        }
    };
    tally.grammars += 1;
    let (reference, dice) = (Reference::new(rules.clone()), &mut writer.dice);
    for (entry, rule) in RULES[..ENTRIES].iter().enumerate() {
        let sentences: Vec<_> = (0..SENTENCES).map(|_| sentence(&rules, rule, dice)).collect();
        let mut inputs: Vec<_> =
            sentences.into_iter().flat_map(|it| [damaged(&it, dice), format!(" {it} "), it]).collect();
        inputs.sort_by_key(|input| (input.len(), input.clone()));
        inputs.dedup();
        for input in inputs {
            let Some(wanted) = reference.tree(rule, &input) else { continue };
            *if wanted.is_some() { &mut tally.accepted_inputs } else { &mut tally.refused_inputs } += 1;
            assert_eq!(
                imported.tree(entry, &input),
                wanted,
                "seed {seed}, /{rule}, {input:?}\n{source}\n{}",
                imported.text
            );
        }
    }
}

#[test]
fn random_grammars_agree_with_pest_vm() {
    let seeds = std::env::var("PEST_SEEDS").unwrap_or(SEEDS.to_owned());
    let (first, end) = seeds.split_once("..").expect("a range, such as 0..1000");
    let mut tally = Tally::default();
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        compare(seed, &mut tally);
    }
    println!("{tally:?}");
    assert!(tally.refused_grammars < tally.grammars, "{tally:?}");
    assert!(tally.accepted_inputs > 10 * tally.grammars && tally.refused_inputs > 5 * tally.grammars, "{tally:?}");
}
