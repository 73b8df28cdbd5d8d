//! Each generated parser beside its peers. Every event or token goes to `black_box` by reference.
//!
//! A peer's iterator is drained with `for_each`, which it may implement faster than it does a `for` loop.

use std::hint::black_box;

use descent_grammars::{c, csv as our_csv, json, markdown, udon};
use logos::Logos;
use pest::Parser;

use crate::c_tokens::Token;
use crate::inputs::SYSTEM_HEADERS;

pub const CHUNK: usize = 64 << 10;

pub type Run = fn(&Input);

/// Peers that take text are spared its validation.
pub struct Input {
    pub text: String,
}

pub struct Contest {
    pub format: &'static str,
    /// The paths in the corpus.
    pub files: &'static [&'static str],
    pub ours: Run,
    pub streamed: Option<Run>,
    /// The first is the one to beat.
    pub peers: &'static [(&'static str, Run)],
    /// Panics unless the first peer finds the same tokens.
    pub check: Run,
}

fn consume<T>(item: T) {
    black_box(&item);
}

/// The whole-buffer run and the streamed run of a generated parser.
macro_rules! runs {
    ($module:ident) => {
        (
            |input: &Input| $module::Parser::new(input.text.as_bytes()).parse(consume),
            Some(|input: &Input| {
                let mut parser = $module::StreamingParser::new();
                for chunk in input.text.as_bytes().chunks(CHUNK) {
                    parser.feed(chunk, |event| consume(event));
                }
                parser.finish(consume);
            }),
        )
    };
}

fn contest(
    format: &'static str,
    files: &'static [&str],
    runs: (Run, Option<Run>),
    peers: &'static [(&str, Run)],
    check: Run,
) -> Contest {
    Contest { format, files, ours: runs.0, streamed: runs.1, peers, check }
}

pub fn all() -> Vec<Contest> {
    let udon_files = &["corpus/udon/mixed.udon", "corpus/udon/prose.udon", "corpus/udon/real/mathml-to-latex.udon"];
    let json_peers: &[(&str, Run)] = &[
        ("serde_json", |input| consume(serde_json::from_str::<serde::de::IgnoredAny>(&input.text).unwrap())),
        ("simd-json", |input| consume(simd_json::to_tape(&mut input.text.clone().into_bytes()).unwrap())),
        ("pest", |input| {
            pest_grammars::json::JsonParser::parse(pest_grammars::json::Rule::json, &input.text)
                .unwrap()
                .flatten()
                .for_each(consume)
        }),
    ];
    let spec = &["conformance/commonmark/spec.txt"];
    let markdown_events: Run = |input| markdown::parse(&input.text, |event, span| consume((event, span)));
    vec![
        contest(
            "udon",
            udon_files,
            runs!(udon),
            &[("memchr lines", |input| memchr::memchr_iter(b'\n', input.text.as_bytes()).for_each(consume))],
            |_| {},
        ),
        contest(
            "json",
            &["corpus/json/canada.json", "corpus/json/citm_catalog.json"],
            runs!(json),
            json_peers,
            check_json,
        ),
        contest(
            "csv",
            &["corpus/csv/nfl.csv", "corpus/csv/gtfs-mbta-stop-times.csv"],
            runs!(our_csv),
            &[("csv", |input| csv_records(input, |record| consume(record)))],
            check_csv,
        ),
        contest(
            "markdown",
            spec,
            (markdown_events, None),
            &[("pulldown-cmark", |input| pulldown_cmark::Parser::new(&input.text).for_each(consume))],
            check_markdown,
        ),
        contest(
            "html",
            spec,
            (|input| consume(markdown::to_html(&input.text)), None),
            &[("pulldown-cmark", |input| consume(pulldown_html(input)))],
            check_markdown,
        ),
        contest(
            "c",
            &[SYSTEM_HEADERS],
            runs!(c),
            &[("logos", |input| Token::lexer(input.text.as_bytes()).spanned().for_each(consume))],
            check_c,
        ),
    ]
}

fn csv_records(input: &Input, mut on_record: impl FnMut(&csv::ByteRecord)) {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(input.text.as_bytes());
    let mut record = csv::ByteRecord::new();
    while reader.read_byte_record(&mut record).unwrap() {
        on_record(&record);
    }
}

fn pulldown_html(input: &Input) -> String {
    let mut html = String::with_capacity(input.text.len() * 5 / 4);
    pulldown_cmark::html::push_html(&mut html, pulldown_cmark::Parser::new(&input.text));
    html
}

// The checks use iterators, so that they do not change how the measured parsers are compiled.

fn check_json(input: &Input) {
    fn count(value: &serde_json::Value) -> usize {
        match value {
            serde_json::Value::Array(items) => 2 + items.iter().map(count).sum::<usize>(),
            serde_json::Value::Object(members) => 2 + members.values().map(|value| 1 + count(value)).sum::<usize>(),
            _ => 1,
        }
    }
    assert_eq!(
        json::Parser::new(input.text.as_bytes()).events().count(),
        count(&serde_json::from_str(&input.text).unwrap())
    );
}

fn check_csv(input: &Input) {
    let mut fields =
        our_csv::Parser::new(input.text.as_bytes()).events().filter_map(|event| event.content().map(<[u8]>::to_vec));
    csv_records(input, |record| {
        for field in record {
            assert_eq!(fields.next().as_deref(), Some(field));
        }
    });
    assert_eq!(fields.next(), None);
}

fn check_markdown(input: &Input) {
    let [ours, theirs] = [markdown::to_html(&input.text), pulldown_html(input)]
        .map(|html| html.replace("&quot;", "\"").replace('\n', ""));
    assert!(ours == theirs);
}

fn check_c(input: &Input) {
    let text = input.text.replace("\\\n", "");
    // A line with a stray quote is one token for us, and undefined in C.
    let stray: Vec<_> = c::Parser::new(text.as_bytes())
        .events()
        .filter(|event| event.name() == "Other")
        .map(|event| event.span())
        .collect();
    let mut text = text.into_bytes();
    for span in stray {
        text[span].fill(b' ');
    }
    let theirs = Token::lexer(&text).spanned().map(|(token, span)| (format!("{:?}", token.unwrap()), span));
    assert!(c::Parser::new(&text).events().map(|event| (event.name().to_owned(), event.span())).eq(theirs));
}

impl Contest {
    /// Each file that is there: its short name, and its text.
    pub fn inputs(&self) -> impl Iterator<Item = (&'static str, Input)> {
        self.files.iter().filter_map(|path| {
            let name = path.rsplit('/').next()?;
            let text = String::from_utf8(crate::inputs::load(path)?).ok()?;
            Some((name, Input { text }))
        })
    }

    /// Ours first.
    pub fn runs(&self) -> impl Iterator<Item = (&'static str, Run)> {
        std::iter::once(("descent", self.ours))
            .chain(self.peers.iter().copied())
            .chain(self.streamed.map(|run| ("streamed", run)))
    }
}
