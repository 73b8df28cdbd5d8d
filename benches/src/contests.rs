//! Each generated parser beside its peers. Every event or token goes to `black_box` by reference.
//!
//! A peer's iterator is drained with `for_each`, which it may implement faster than it does a `for` loop.

use std::hint::black_box;

use descent_grammars::{c, csv as our_csv, json, markdown, udon};
use logos::Logos;
use pest::Parser;

use crate::c_tokens::Token;
use crate::inputs::Sample;
use crate::{native, samples, variants};

pub const CHUNK: usize = 64 << 10;

pub type Run = fn(&Input);

/// Peers that take text are spared its validation.
pub struct Input {
    pub text: String,
}

impl Input {
    pub fn new(mut text: String) -> Input {
        text.reserve(native::PADDING);
        Input { text }
    }

    /// A small message is parsed many times over, as once is too short to measure.
    pub fn repeats(&self) -> usize {
        (100_000 / self.text.len()).max(1)
    }

    pub fn run(&self, run: Run) {
        for _ in 0..self.repeats() {
            run(black_box(self));
        }
    }

    /// How many bytes `run` parses.
    pub fn size(&self) -> usize {
        self.repeats() * self.text.len()
    }
}

pub struct Contest {
    pub format: &'static str,
    pub samples: Vec<Sample>,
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
    samples: Vec<Sample>,
    runs: (Run, Option<Run>),
    peers: &'static [(&str, Run)],
    check: Run,
) -> Contest {
    Contest { format, samples, ours: runs.0, streamed: runs.1, peers, check }
}

pub fn all() -> Vec<Contest> {
    let json_peers: &[(&str, Run)] = &[
        ("serde_json", |input| consume(serde_json::from_str::<serde::de::IgnoredAny>(&input.text).unwrap())),
        ("simdjson", native::simdjson),
        ("simd-json", |input| consume(simd_json::to_tape(&mut input.text.clone().into_bytes()).unwrap())),
        ("pest", |input| {
            pest_grammars::json::JsonParser::parse(pest_grammars::json::Rule::json, &input.text)
                .unwrap()
                .flatten()
                .for_each(consume)
        }),
    ];
    let markdown_events: Run = |input| markdown::parse(&input.text, |event, span| consume((event, span)));
    vec![
        contest(
            "udon",
            samples::udon(),
            runs!(udon),
            &[("memchr lines", |input| memchr::memchr_iter(b'\n', input.text.as_bytes()).for_each(consume))],
            |_| {},
        ),
        contest("json", samples::json(), runs!(json), json_peers, check_json),
        contest(
            "csv",
            samples::csv(),
            runs!(our_csv),
            &[("csv", |input| csv_records(input, |record| consume(record))), ("simd-csv", simd_csv_fields)],
            check_csv,
        ),
        contest(
            "markdown",
            vec![samples::specification()],
            (markdown_events, None),
            &[("pulldown-cmark", |input| pulldown_cmark::Parser::new(&input.text).for_each(consume))],
            check_markdown,
        ),
        contest(
            "html",
            samples::markdown(),
            (|input| consume(markdown::to_trusted_html(&input.text)), None),
            &[("pulldown-cmark", |input| consume(pulldown_html(input))), ("md4c", native::md4c)],
            check_markdown,
        ),
        contest(
            "c",
            samples::c(),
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

/// The fields are slices of its buffer, with their quotes.
fn simd_csv_fields(input: &Input) {
    let mut reader =
        simd_csv::ZeroCopyReaderBuilder::new().has_headers(false).flexible(true).from_reader(input.text.as_bytes());
    while let Some(record) = reader.read_byte_record().unwrap() {
        record.iter().for_each(consume);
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
    // pulldown-cmark does not give the same HTML for CRLF as for line feeds.
    let with_line_feeds = Input::new(variants::lf(&input.text));
    let [ours, theirs] = [markdown::to_trusted_html(&input.text), pulldown_html(&with_line_feeds)]
        .map(|html| html.replace("&quot;", "\"").replace("&#39;", "'").replace('\n', ""));
    assert!(ours == theirs);
}

fn check_c(input: &Input) {
    let text = input.text.replace("\\\n", "").replace("\\\r\n", "");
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
    /// Each sample that is there, with its text.
    pub fn inputs(&self) -> impl Iterator<Item = (&Sample, Input)> {
        self.samples.iter().filter_map(|sample| Some((sample, Input::new(sample.load()?))))
    }

    /// Ours first.
    pub fn runs(&self) -> impl Iterator<Item = (&'static str, Run)> {
        std::iter::once(("descent", self.ours))
            .chain(self.peers.iter().copied().filter(|(name, _)| native::is_there(name)))
            .chain(self.streamed.map(|run| ("streamed", run)))
    }
}
