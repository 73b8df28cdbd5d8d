//! Work of growing size whose time must grow no faster.

use std::hint::black_box;

use descent_grammars::{c, csv, json, markdown, udon};

pub struct Shape {
    pub name: String,
    pub sizes: &'static [usize],
    /// Makes the input of about this size.
    pub make: Box<dyn Fn(usize) -> String>,
    pub run: fn(&str),
}

const LARGE: &[usize] = &[1_000_000, 10_000_000, 100_000_000];
const MEDIUM: &[usize] = &[100_000, 1_000_000, 10_000_000];

fn repeated(name: &str, piece: &'static str, sizes: &'static [usize], run: fn(&str)) -> Shape {
    Shape {
        name: format!("{name} {piece:?}"),
        sizes,
        make: Box::new(move |size| piece.repeat(size / piece.len())),
        run,
    }
}

fn made(name: &str, sizes: &'static [usize], make: fn(usize) -> String, run: fn(&str)) -> Shape {
    Shape { name: name.to_owned(), sizes, make: Box::new(make), run }
}

macro_rules! whole {
    ($($module:ident)::+) => {
        |text| $($module)::+::Parser::new(text.as_bytes()).parse(|event| drop(black_box(event)))
    };
}

pub fn all() -> Vec<Shape> {
    let html: fn(&str) = |text| drop(black_box(markdown::to_trusted_html(text)));
    let mut shapes = vec![
        repeated("udon", "|a :b 1\n  c |{d e} |f\n", LARGE, whole!(udon)),
        made("json array", LARGE, |size| format!("[{}0]", "{\"a\":1.5},".repeat(size / 10)), whole!(json)),
        repeated("csv", "a,\"b\"\"\",c\n", LARGE, whole!(csv)),
        repeated("c", "a..\\\nb /* */ ", LARGE, whole!(c)),
        repeated("COL at every byte of", "a", LARGE, whole!(crate::columns)),
        made(
            "one token, a byte at a time",
            &[500_000, 5_000_000, 50_000_000],
            |size| format!("\"{}\"", "a".repeat(size)),
            byte_by_byte,
        ),
        #[cfg(feature = "generator")]
        made("states of a grammar", &[1_000, 10_000], chain_of_states, generate),
        made(
            "markdown backtick runs",
            MEDIUM,
            |size| (1..(2 * size).isqrt()).map(|length| format!("e{}", "`".repeat(length))).collect(),
            html,
        ),
        made(
            "markdown nested lists",
            MEDIUM,
            |size| (0..size.isqrt()).map(|depth| format!("{}- a\n", "  ".repeat(depth))).collect(),
            html,
        ),
        made(
            "markdown references",
            MEDIUM,
            |size| (0..size / 30).map(|id| format!("[r{id}]: /u\n\n[r{}]\n\n", id / 2)).collect(),
            html,
        ),
    ];
    let pieces = [
        "[",
        "[a](",
        "![[]()",
        "*a ",
        "*a _b ",
        "a***",
        "<a ",
        "<!--",
        "a <!-- `b` ",
        "> ",
        "- ",
        "[a](<b",
        "a]",
        "1. a\n",
    ];
    shapes.extend(pieces.map(|piece| repeated("markdown", piece, MEDIUM, html)));
    shapes
}

fn byte_by_byte(text: &str) {
    let mut parser = json::StreamingParser::new();
    for byte in text.as_bytes().chunks(1) {
        parser.feed(byte, |event| drop(black_box(event)));
    }
}

#[cfg(feature = "generator")]
fn chain_of_states(count: usize) -> String {
    let state = |id: usize| {
        format!(
            "|state[:s{id}]\n|c['a'] | -> |>> :s{}\n|c[' '] | -> |>>\n|DIGIT | -> | Word |>> :s{}\n|default |return\n",
            (id + 1) % count,
            id / 2
        )
    };
    format!(
        "|parser big\n|type[Word] CONTENT\n|entry-point /main\n|function[main]\n{}",
        (0..count).map(state).collect::<String>()
    )
}

#[cfg(feature = "generator")]
fn generate(source: &str) {
    black_box(descent_gen::Grammar::parse("big.desc", source).unwrap().generate(&descent_gen::Options::new()).unwrap());
}
