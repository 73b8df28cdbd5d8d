// Uses the API for protocols of the generated Rust parsers, and counts what they allocate.
#![allow(dead_code)]

mod http;
mod msgpack;

use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::ControlFlow::{Break, Continue};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use http::{Entry, Event, ParseErrorCode, ParseResult, Parser, StreamingParser, Variables};

struct Counting;

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);
static IN_USE: AtomicUsize = AtomicUsize::new(0);

// SAFETY: it passes each call on.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        IN_USE.fetch_add(layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const POST: &[u8] = b"POST /a HTTP/1.1\r\nHost: b\r\nContent-Length: 4\r\n\r\nbody";

fn allocations_of(work: impl FnOnce()) -> usize {
    let before = ALLOCATIONS.load(Relaxed);
    work();
    ALLOCATIONS.load(Relaxed) - before
}

fn pause_through(parser: &mut StreamingParser, mut rest: &[u8]) {
    while let http::Fed { is_paused: true, used, .. } = parser.feed_to_pause(rest, |_| Break(())) {
        rest = &rest[used..];
    }
}

fn whole_messages_allocate_nothing_after_the_first() {
    let (mut parser, ten) = (StreamingParser::new(), POST.repeat(10));
    pause_through(&mut parser, POST);
    let count = allocations_of(|| {
        parser.feed(&ten, |_| {});
        pause_through(&mut parser, &ten);
        parser.reset();
        pause_through(&mut parser, &ten);
        Parser::new(&POST[..30]).parse_prefix(|_| Continue(()));
    });
    assert_eq!(count, 0);
}

/// Gives the most that an idle stream has held, however its message was split.
fn idle_size() -> usize {
    let held_after = |size: usize| {
        let (before, mut parser) = (IN_USE.load(Relaxed), StreamingParser::new());
        for chunk in POST.chunks(size) {
            pause_through(&mut parser, chunk);
        }
        size_of::<StreamingParser>() + IN_USE.load(Relaxed) - before
    };
    (1..=POST.len()).map(held_after).max().unwrap()
}

fn pieces_are_borrowed_from_the_chunk() {
    let (mut parser, chunk, mut pieces) = (StreamingParser::with_max_buffer(0), [b'x'; 100], 0);
    parser.feed(b"PUT / HTTP/1.1\r\nContent-Length: 9000000000\r\n\r\n", |_| {});
    for _ in 0..3 {
        parser.feed(&chunk, |event| pieces += usize::from(std::ptr::eq(event.content().unwrap(), &chunk[..])));
    }
    assert_eq!(pieces, 3);
}

fn a_declared_length_allocates_nothing() {
    let before = IN_USE.load(Relaxed);
    let mut parser = msgpack::StreamingParser::new();
    parser.feed(b"\xdd\xff\xff\xff\xff\xdb\xff\xff\xff\xffab", |_| {});
    assert!(IN_USE.load(Relaxed) - before < 256);
}

fn a_prefix_is_incomplete() {
    let until_head = |input| {
        Parser::new(input).parse_prefix(|event| match event {
            Event::HeadEnd { .. } | Event::Error { .. } => Break(()),
            _ => Continue(()),
        })
    };
    let head = POST.len() - 4;
    assert!((0..head).all(|length| until_head(&POST[..length]).is_none()));
    assert_eq!(until_head(POST).map(|outcome| outcome.read), Some(head));
}

fn the_answer_to_head_has_no_body() {
    let answers = b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nHTTP/1.1 404 No\r\nContent-Length: 2\r\n\r\nab";
    let (mut parser, mut seen) = (StreamingParser::new().entry(Entry::Responses), Vec::new());
    let mut take = |event: Event| {
        if matches!(event, Event::Status { .. } | Event::Body { .. } | Event::Error { .. }) {
            seen.push(event.format_line());
        }
        if matches!(event, Event::HeadEnd { .. }) { Break(()) } else { Continue(()) }
    };
    let fed = parser.feed_to_pause(answers, &mut take);
    assert_eq!((fed.is_paused, fed.used, parser.offset()), (true, 38, 38));
    parser.variables_mut().no_body = 1;
    parser.feed(&answers[fed.used..], |event| _ = take(event));
    assert_eq!(seen, ["Status 200 @ 12..12", "Status 404 @ 50..50", "Body \"ab\" @ 76..78"]);
    assert_eq!(parser.variables().no_body, 0);
}

fn a_limit_outlasts_a_reset() {
    let (mut parser, variables) = (StreamingParser::new(), Variables { max_head: 20, ..Variables::default() });
    *parser.variables_mut() = variables;
    let too_long = Event::Error { code: ParseErrorCode::TooLong, span: 21..21 };
    for size in 1..30 {
        let mut events = Vec::new();
        let results: Vec<_> =
            POST[..21].chunks(size).map(|chunk| parser.parse(chunk, |event| events.push(event))).collect();
        assert!(events.contains(&too_long) && results.last() == Some(&ParseResult::Complete));
        parser.reset();
    }
    assert!(Parser::new(POST).variables(variables).events().any(|event| event == too_long));
}

fn main() {
    whole_messages_allocate_nothing_after_the_first();
    pieces_are_borrowed_from_the_chunk();
    a_declared_length_allocates_nothing();
    a_prefix_is_incomplete();
    the_answer_to_head_has_no_body();
    a_limit_outlasts_a_reset();
    let tree = msgpack::Parser::new(b"\x91\xff").tree();
    assert_eq!(tree.nodes().map(|node| node.value()).collect::<Vec<_>>(), [None, Some(msgpack::Number::Signed(-1))]);
    println!("{}", idle_size());
}
