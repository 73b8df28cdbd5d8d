//! Rules beside states on JSON, and lua.desc beside tree-sitter: `rules [LUA_FILE…]`. It needs the feature `tree-sitter`.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use descent_benches::inputs::root;
use descent_grammars::{json, lua};

mod json_rules {
    include!(concat!(env!("OUT_DIR"), "/json_rules.rs"));
}

/// How many times as fast the first is, by the best time of each. They take turns, so that a noisy moment hits both.
fn ratio(ours: impl Fn(), mut theirs: impl FnMut()) -> f64 {
    let time = |run: &mut dyn FnMut()| {
        let start = Instant::now();
        run();
        start.elapsed()
    };
    let (mut best, start) = ([Duration::MAX; 2], Instant::now());
    while start.elapsed() < Duration::from_secs(4) {
        best = [best[0].min(time(&mut &ours)), best[1].min(time(&mut theirs))];
    }
    best[1].as_secs_f64() / best[0].as_secs_f64()
}

fn main() -> Result<()> {
    for name in ["canada", "citm_catalog", "messages"] {
        let input = std::fs::read(root().join(format!("../shared/corpus/json/{name}.json")))?;
        let with_rules = || json_rules::Parser::new(&input).parse(|event| drop(black_box(event)));
        let with_states = || json::Parser::new(&input).parse(|event| drop(black_box(event)));
        println!("{name}.json: rules are {:.2} times as fast as states", ratio(with_rules, with_states));
    }

    let sources = std::env::args().skip(1).map(std::fs::read_to_string).collect::<Result<Vec<_>, _>>()?;
    if sources.is_empty() {
        return Ok(());
    }
    ensure!(
        sources.iter().all(|text| lua::Parser::new(text.as_bytes()).tree().errors().count() == 0),
        "a file is not Lua"
    );
    let mut peer = tree_sitter::Parser::new();
    peer.set_language(&tree_sitter_lua::LANGUAGE.into())?;
    let ours = || sources.iter().for_each(|text| drop(black_box(lua::Parser::new(text.as_bytes()).tree())));
    let theirs = || sources.iter().for_each(|text| drop(black_box(peer.parse(text, None))));
    let bytes: usize = sources.iter().map(String::len).sum();
    println!("{bytes} bytes of Lua: the tree is built {:.1} times as fast as tree-sitter's", ratio(ours, theirs));
    Ok(())
}
