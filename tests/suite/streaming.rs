//! The ways to consume events from generated Rust: pushed, paused, pulled, read and as a tree.

use std::borrow::Cow;
use std::io::{self, Read};
use std::ops::ControlFlow;

use descent_grammars::{json, udon};

use descent_harness::memory::peak_memory;

const DOCUMENT: &[u8] = "|a :k [1 2]\n  é text\n|b\n".as_bytes();

fn whole() -> Vec<udon::Event<'static>> {
    let mut events = Vec::new();
    udon::Parser::new(DOCUMENT).parse(|event| events.push(event));
    events
}

#[test]
fn each_event_comes_as_soon_as_its_bytes_have() {
    let (mut parser, mut seen) = (json::StreamingParser::new(), Vec::new());
    for (index, byte) in b"[true,\"a\",12]".iter().enumerate() {
        assert_eq!(parser.feed(&[*byte], |event| seen.push((index, event.name()))), json::ParseResult::NeedMoreData);
    }
    assert_eq!(seen, [(0, "ArrayStart"), (4, "True"), (8, "String"), (12, "Number"), (12, "ArrayEnd")]);
}

#[test]
fn content_borrows_from_the_chunk_and_the_position_holds_for_the_stream() {
    let (mut parser, mut inside) = (json::StreamingParser::new(), Vec::new());
    for chunk in ["\u{feff}[\"ab\",\"c\",\n", "\"d\",\"é\","].map(str::as_bytes) {
        parser.feed(chunk, |event| {
            if let json::Event::String { content: Cow::Borrowed(content), .. } = event {
                inside.push(chunk.as_ptr_range().contains(&content.as_ptr()));
            }
        });
    }
    assert_eq!((inside, parser.offset(), parser.line(), parser.column()), (vec![true; 4], 23, 2, 9));
}

#[test]
fn a_consumer_can_pause_after_every_event() {
    let (mut parser, mut events) = (udon::StreamingParser::new(), Vec::new());
    let mut take = |event: udon::Event| {
        events.push(event.into_owned());
        ControlFlow::Break(())
    };
    assert!(parser.feed_until(DOCUMENT, &mut take).is_break());
    let mut calls = 1;
    while parser.finish_until(&mut take).is_break() {
        calls += 1;
    }
    assert_eq!((calls, events), (whole().len(), whole()));
}

#[test]
fn a_callback_can_stop_a_whole_parse() {
    let mut seen = 0;
    let outcome = json::Parser::new(b"[1,[2],3]").parse_until(|event| {
        seen += 1;
        if event.content() == Some(b"2") { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!((seen, outcome.read, outcome.stopped), (4, 5, true));
}

#[test]
fn the_reader_retries_interruptions_and_passes_other_errors_on() {
    struct Flaky(usize, &'static [u8]);
    impl Read for Flaky {
        fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
            self.0 += 1;
            match self.0 {
                2 => Err(io::ErrorKind::Interrupted.into()),
                4 => Err(io::ErrorKind::WouldBlock.into()),
                _ => self.1.read(&mut into[..3]),
            }
        }
    }
    let (events, errors): (Vec<_>, Vec<_>) = udon::EventReader::new(Flaky(0, DOCUMENT)).partition(Result::is_ok);
    assert_eq!(events.into_iter().flatten().collect::<Vec<_>>(), whole());
    assert!(errors.into_iter().map(|error| error.unwrap_err().kind()).eq([io::ErrorKind::WouldBlock]));
}

#[test]
fn the_reader_gives_what_a_paused_parser_has_queued() {
    for (first, rest) in [("[1,2,,", ""), ("[1,2,", "3]")] {
        let (mut parser, mut names) = (json::StreamingParser::new(), Vec::new());
        let paused = parser.feed_until(first.as_bytes(), |event| {
            names.push(event.name());
            ControlFlow::Break(())
        });
        assert!(paused.is_break());
        names.extend(json::EventReader::with_parser(rest.as_bytes(), parser).map(|event| event.unwrap().name()));
        let input = format!("{first}{rest}");
        assert_eq!(names, json::Parser::new(input.as_bytes()).events().map(|event| event.name()).collect::<Vec<_>>());
    }
}

#[test]
fn the_parser_can_be_held_across_an_await() {
    fn assert_send(_: impl Future + Send) {}
    assert_send(async {
        let mut parser = udon::StreamingParser::new();
        std::future::ready(()).await;
        parser.finish(drop);
    });
}

#[test]
fn a_tree_is_whole_even_if_a_bracket_is_not_closed() {
    let tree = udon::Parser::new(b"|a :k [1 [2").tree();
    let outline = |node: udon::Node| format!("{:?} {:?} {}", node.kind(), node.span(), node.children().count());
    let expected = [
        "Element 1..11 3",
        "Name 1..2 0",
        "Attr 4..5 0",
        "Array 7..11 3",
        "Integer 7..8 0",
        "Array 10..11 2",
        "Integer 10..11 0",
        "Error(UnclosedArray) 11..11 0",
        "Error(UnclosedArray) 11..11 0",
    ];
    assert_eq!(tree.nodes().map(outline).collect::<Vec<_>>(), expected);
    let mut deep = json::TreeBuilder::new();
    (0..1_000_000).for_each(|at| deep.push(json::Event::ArrayStart { span: at..at }));
    assert_eq!(deep.finish().roots().map(|root| root.span()).next(), Some(0..999_999));
}

#[test]
fn an_old_mark_does_not_pin_the_stream() {
    let (mut parser, blanks, mut names) = (json::StreamingParser::with_max_buffer(16), [b' '; 1 << 16], Vec::new());
    let peak = peak_memory(|| {
        for chunk in [&b"[\"a\","[..]].into_iter().chain([&blanks[..]; 100]).chain([&b"1]"[..]]) {
            parser.feed(chunk, |event| names.push(event.name()));
        }
    });
    assert_eq!((names, peak < 4096), (vec!["ArrayStart", "String", "Number", "ArrayEnd"], true));
}

#[test]
fn a_caller_can_set_the_depth_and_locate_an_offset() {
    let errors = |depth| json::Parser::new(b"[[[]]]").max_depth(depth).tree().errors().count();
    assert_eq!([errors(2), errors(3)], [1, 0]);
    let mut locator = udon::Locator::new(DOCUMENT);
    assert_eq!([17, 1, 99].map(|offset| locator.locate(offset)), [(2, 5), (1, 2), (4, 1)]);
}

/// Counting on from the last offset would take some 10^11 steps here.
#[test]
fn a_locator_answers_offsets_in_any_order() {
    let input = "é,\n".repeat(1 << 20);
    let mut locator = json::Locator::new(input.as_bytes());
    for line in 0..20_000 {
        assert_eq!(locator.locate(4 * line + 2), (line + 1, 2));
        assert_eq!(locator.locate(input.len() - 4 * line - 1), ((1 << 20) - line, 3));
    }
}
