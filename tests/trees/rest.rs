//! See `assert_takes_all_or_a_prefix` in the suite.

mod pairs;

use pairs::{Parser, typed};

fn main() {
    for input in ["a=1; ?", "a=1; b=x; c=3;"] {
        assert_eq!(Parser::new(input.as_bytes()).tree().errors().count(), 1);
        for error in typed::parse(input).unwrap_err().iter() {
            println!("{} {}", error.offset, error.message);
        }
    }
    let (tree, read) = typed::prefix("a=1; ?").unwrap();
    println!("{} {read}", tree.root().pair().count());

    let tree = typed::parse(b"a=\"caf\xe9 au lait\";").unwrap();
    println!("{}", tree.root().pair().next().unwrap().value().text());
}
