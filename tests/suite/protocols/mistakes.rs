//! What the checker says of a wrong use of numbers, built-in functions and several values.

use descent_gen::Grammar;

use crate::language::PRELUDE;

const TYPES: &str = "|type[I] INTEGER\n|type[Piece] FRAGMENT\n";

#[test]
fn each_names_its_cause() {
    let pair = "\n|function[pair:N]\n|if[POS] |return 1, 2";
    let cases = [
        ("|function[main] | I(POS)".to_owned(), "it is emitted with `emit(I, value)`"),
        ("|function[main] | emit(X, 1)".to_owned(), "`X` cannot hold a number"),
        ("|function[main:I]".to_owned(), "it is no function's type"),
        ("|rule[main:Piece] 'a'".to_owned(), "it is no rule's type"),
        ("|function[main] | /take".to_owned(), "`/take` takes a count"),
        ("|function[main] | /expect('')".to_owned(), "`/expect` takes a string"),
        ("|function[main] | /trim(<LETTER>)".to_owned(), "a class of single bytes"),
        ("|function[main] | x = /pause".to_owned(), "`/pause` has no value"),
        ("|function[main] | /u8 TIMES 2".to_owned(), "can only be a plain action"),
        ("|function[main] | x = 0x10000000000000000".to_owned(), "fit in 64 bits"),
        ("|function[main] | x = 1<<4".to_owned(), "a space after `<<`"),
        ("|function[main] | a, b = 1".to_owned(), "only a call gives several values"),
        (format!("|function[main] | a, b, c = /pair{pair}"), "`/pair` returns no value for `c`"),
        (format!("|function[main] | /pair{pair}\n| |return 1"), "returns 2 values elsewhere, and 1 here"),
    ];
    for (rows, cause) in cases {
        let error = Grammar::parse("test.desc", format!("{PRELUDE}{TYPES}{rows}")).err().unwrap().to_string();
        assert!(error.contains(cause), "{rows}\n{error}");
    }
}
