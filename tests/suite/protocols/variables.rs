//! A program reads and sets PUBLIC variables between chunks, and no optimisation shows in that.

use descent_gen::{Grammar, Options};
use descent_harness::checkout::succeed;

use crate::cli::Folder;

const GRAMMAR: &str = "\
|parser watched
|entry-point /count
|entry-point /watch
|entry-point /decide
|entry-point /choose
|type[Seen] CONTENT
|var[digits] PUBLIC
|var[flag] PUBLIC

|function[count]
  |state[:next]
    |DIGIT | -> | digits += 1 |>>

|function[watch]
  |state[:next]
    |if[flag] | Seen |return
    |default  | ->   |>>

|function[decide]
  |state[:next]
    |c['x']   |      |return
    |if[flag] |      |return
    |s['abc'] | Seen |return

|rule[pair:Pair] 'a'+ 'b'
|rule[choose]    (pair 'c' / 'a' LETTER 'bd') if[flag] do[Seen]
";

/// For each entry point: feeds a chunk, sets `flag`, and feeds another.
const PROGRAM: &str = r#"
mod watched;

use watched::{Entry, StreamingParser};

fn main() {
    let cases =
        [(Entry::Count, "12", "3"), (Entry::Watch, "ab", "cde"), (Entry::Decide, "a", "bc"), (Entry::Choose, "aa", "bd")];
    for (entry, first, second) in cases {
        let (mut parser, mut events) = (StreamingParser::new().entry(entry), Vec::new());
        parser.feed(first.as_bytes(), |event| events.push(event.format_line()));
        let digits = parser.variables().digits;
        parser.variables_mut().flag = 1;
        parser.feed(second.as_bytes(), |event| events.push(event.format_line()));
        println!("{digits} {} {}", parser.variables().digits, events.join(", "));
    }
}
"#;

#[test]
fn a_variable_is_up_to_date_between_chunks_and_what_is_set_there_holds() {
    let (grammar, folder) =
        (Grammar::parse("g.desc", GRAMMAR).unwrap(), Folder::with(&[("main.rs", PROGRAM.as_bytes())]));
    for is_optimised in [false, true] {
        grammar.generate(&Options::new().optimise(is_optimised).output(folder.path("watched.rs"))).unwrap();
        let printed = succeed(&mut folder.shell("rustc --edition 2021 main.rs && ./main"));
        assert_eq!(
            printed, "2 3 \n0 0 Seen \"\" @ 3..3\n0 0 Seen \"\" @ 0..0\n0 0 Seen \"\" @ 4..4\n",
            "{is_optimised}"
        );
    }
}

#[test]
fn the_command_line_sets_one_in_decimal_or_hexadecimal() {
    let grammar = "|parser p\n|entry-point /f\n|type[N] INTEGER\n|var[n] PUBLIC\n|function[f] | emit(N, n)\n";
    let folder = Folder::with(&[("g.desc", grammar.as_bytes())]);
    for (written, value) in [("-12", -12), ("0x1f", 31), ("0xffffffffffffffff", -1)] {
        assert_eq!(folder.descent(&format!("run g.desc --set n={written}"), b"").out, format!("N {value} @ 0..0\n"));
    }
}
