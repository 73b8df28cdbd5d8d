//! Uses every documented call of the Rust parser for sums.desc.

#![deny(warnings)]

mod sums;

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, Read};
use std::ops::{ControlFlow, Range};

use sums::{
    Entry, Event, EventReader, Events, Failure, Locator, Node, NodeKind, Outcome, ParseErrorCode, ParseResult, Parser,
    Siblings, StreamEvent, StreamingParser, Tree, TreeBuilder,
};

const INPUT: &[u8] = b"1_0+(2+3)";

fn code_name(code: ParseErrorCode) -> &'static str {
    match code {
        ParseErrorCode::UnexpectedEof
        | ParseErrorCode::UnexpectedChar
        | ParseErrorCode::NoProgress
        | ParseErrorCode::BacktrackLimit
        | ParseErrorCode::NoMatch
        | ParseErrorCode::Unclosed
        | ParseErrorCode::NotOpen => code.name(),
        ParseErrorCode::TooDeep => "too deep",
        ParseErrorCode::TooLong => "too long",
    }
}

fn describe(event: Event<'_>) -> String {
    match event {
        Event::SumStart { span } => format!("<{}", span.start),
        Event::SumEnd { span } => format!("{}>", span.end),
        Event::Number { content, span } | Event::Deepest { content, span } => {
            let content: Cow<'_, [u8]> = content;
            format!("{}@{span:?}", String::from_utf8_lossy(&content))
        }
        Event::Error { code, span } => format!("{}@{span:?}", code_name(code)),
    }
}

fn show<'a>(label: &str, events: impl IntoIterator<Item = Event<'a>>) {
    let described: Vec<String> = events.into_iter().map(describe).collect();
    println!("{label}: {}", described.join(" "));
}

fn result_name(result: ParseResult) -> &'static str {
    match result {
        ParseResult::NeedMoreData => "more",
        ParseResult::Complete => "complete",
    }
}

fn entry_name(entry: Entry) -> &'static str {
    match entry {
        Entry::Sum => "sum",
        Entry::BalancedText => "balanced_text",
    }
}

fn whole_input() {
    let mut events = Vec::new();
    let () = Parser::new(INPUT).parse(|event| events.push(event));
    for event in &events {
        let (name, span, content): (&'static str, Range<usize>, Option<&[u8]>) =
            (event.name(), event.span(), event.content());
        let is_borrowed = matches!(event, Event::Number { content: Cow::Borrowed(_), span: _ });
        println!("{} | {name} {span:?} {content:?} {is_borrowed}", event.format_line());
    }
    let owned: StreamEvent = events[3].clone().into_owned();
    assert_eq!(owned, Event::Number { content: Cow::Owned(b"2".to_vec()), span: 5..6 });
    println!("{owned:?}");

    let mut count = 0;
    let shared: &mut dyn FnMut(Event<'_>) = &mut |_| count += 1;
    Parser::new(INPUT).parse(shared);
    println!("{count} events from {}", entry_name(Entry::default()));

    let iterator: Events<'_> = Parser::new(INPUT).events();
    show("events", iterator);
    show("into_iter", Parser::new(b"7"));
    show("entry", Parser::new(b"(()))").entry(Entry::BalancedText));
    show("starting_at", Parser::new(INPUT).starting_at(5));
    show("max_depth", Parser::new(b"((((1))))").max_depth(4));
}

fn outcomes() {
    let Outcome { read, stopped, furthest_failure } = Parser::new(b"1+(2").parse_until(|_| ControlFlow::Continue(()));
    let failure = furthest_failure.unwrap();
    println!("read {read}, stopped {stopped}, {failure}");
    let Failure { offset, expected } = failure;
    let expected: Vec<&'static str> = expected;
    println!("at {offset}: {expected:?}");

    let mut seen = Vec::new();
    let outcome = Parser::new(INPUT).parse_until(|event| {
        seen.push(event);
        if seen.len() == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    show(&format!("stopped {} at {}", outcome.stopped, outcome.read), seen);

    let mut locator = Locator::new("ab\né!".as_bytes());
    let places: [(usize, usize); 3] = [locator.locate(1), locator.locate(5), locator.locate(0)];
    println!("places: {places:?}");
}

fn chunks() {
    let (mut parser, mut events) = (StreamingParser::new(), Vec::new());
    let first = parser.feed(b"1_", |event| events.push(event.into_owned()));
    let second = parser.parse(b"0+(2", |event: StreamEvent| events.push(event));
    let () = parser.finish(|event: StreamEvent| events.push(event));
    let third = parser.feed(b"ignored", |event| events.push(event.into_owned()));
    show(&[first, second, third].map(result_name).join(", "), events);
    println!("{:?}", parser.furthest_failure().map(|failure| failure.offset));

    let mut parser = StreamingParser::default().entry(Entry::BalancedText);
    parser.feed("a\né".as_bytes(), |_| {});
    let place: [usize; 3] = [parser.offset(), parser.line(), parser.column()];
    println!("offset, line and column: {place:?}");

    let (mut parser, mut events) = (StreamingParser::new().max_depth(4), Vec::new());
    parser.parse(b"((((1))))", |event| events.push(event));
    show("max_depth", events);

    let (mut parser, mut names) = (StreamingParser::with_max_buffer(16), Vec::new());
    for _ in 0..10 {
        parser.feed(b"1234567890", |event| names.push(describe(event)));
    }
    println!("with_max_buffer: {}", names.iter().any(|name| name.starts_with("too long")));
}

fn pauses() {
    let (mut parser, mut events) = (StreamingParser::new(), Vec::new());
    let mut pause = |event: Event<'_>| {
        events.push(event.into_owned());
        ControlFlow::Break(())
    };
    let mut flow: ControlFlow<(), ParseResult> = parser.feed_until(INPUT, &mut pause);
    let mut pauses = 0;
    while flow.is_break() {
        pauses += 1;
        flow = parser.resume(&mut pause);
    }
    assert_eq!(flow, ControlFlow::Continue(ParseResult::NeedMoreData));
    while parser.finish_until(&mut pause).is_break() {
        pauses += 1;
    }
    show(&format!("{pauses} pauses"), events);
}

/// Fails once in each way before it gives its bytes.
struct Flaky(Vec<io::ErrorKind>, &'static [u8]);

impl Read for Flaky {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.pop() {
            Some(kind) => Err(kind.into()),
            None => self.1.read(buffer),
        }
    }
}

fn readers() {
    let mut reader: EventReader<Flaky> =
        EventReader::new(Flaky(vec![io::ErrorKind::TimedOut, io::ErrorKind::Interrupted], INPUT));
    let first: Option<io::Result<StreamEvent>> = reader.next();
    println!("{:?}", first.unwrap().unwrap_err().kind());
    show("reader", reader.by_ref().map(Result::unwrap));
    println!("read {}", reader.parser().offset());
    let parser = StreamingParser::new().entry(Entry::BalancedText);
    show("with_parser", EventReader::with_parser(&b"(("[..], parser).map(Result::unwrap));
}

fn outline(node: Node<'_>) -> String {
    let children: Siblings<'_> = node.children();
    match node.kind() {
        NodeKind::Sum => format!("{:?}[{}]", node.span(), children.map(outline).collect::<Vec<_>>().join(" ")),
        NodeKind::Number | NodeKind::Deepest => String::from_utf8_lossy(node.content()).into_owned(),
        NodeKind::Error(code) => code_name(code).to_owned(),
    }
}

fn trees() {
    let tree: Tree<'_> = Parser::new(INPUT).tree();
    for root in tree.roots() {
        println!("tree of {}: {}", tree.nodes().count(), outline(root));
    }
    let mut builder = TreeBuilder::new();
    for event in EventReader::new(INPUT) {
        builder.push(event.unwrap());
    }
    assert_eq!(builder.finish(), tree);
    println!("errors: {:?}", Parser::new(b"x").tree().errors().map(outline).collect::<Vec<_>>());
    assert_eq!(TreeBuilder::default().finish(), Tree::default());
}

fn traits() {
    fn is_plain<T: Clone + std::fmt::Debug + Send + Unpin>() {}
    fn is_value<T: Copy + std::fmt::Debug + Eq + Send + Sync>() {}
    fn is_comparable<T: Clone + std::fmt::Debug + Eq>() {}
    is_plain::<(StreamingParser, StreamEvent, Tree<'_>, TreeBuilder<'_>, Locator<'_>, Events<'_>, Siblings<'_>)>();
    is_value::<(Entry, ParseResult, ParseErrorCode, NodeKind)>();
    is_comparable::<(Outcome, Failure)>();
    let parser = Parser::new(INPUT);
    assert!(parser.events().eq(parser.events()));
    assert_eq!(HashSet::from([NodeKind::Sum, NodeKind::Error(ParseErrorCode::TooDeep)]).len(), 2);
}

fn main() {
    whole_input();
    outcomes();
    chunks();
    pauses();
    readers();
    trees();
    traits();
}
