//! The parsers in Rust. Each does what its peer does: an HTTP parser notes where the parts of a head are, and a
//! MessagePack parser checks a value and keeps nothing.

use std::hint::black_box;
use std::mem::MaybeUninit;
use std::ops::{ControlFlow, Range};

use descent_grammars::http::{self, Event};
use descent_grammars::msgpack;

const MOST_FIELDS: usize = 32;

/// Parses the input so many times.
pub type Run = fn(&[u8], usize);

pub const ALL: [(&str, Run); 5] = [
    ("httparse", with_httparse),
    ("Rust, whole", http_whole),
    ("Rust, stream", http_stream),
    ("rmp-serde", with_rmp_serde),
    ("Rust", msgpack_whole),
];

/// The method, the target, the version, and each name and value.
struct Head {
    parts: [MaybeUninit<Range<usize>>; 3 + 2 * MOST_FIELDS],
    count: usize,
    is_whole: bool,
}

impl Head {
    fn new() -> Head {
        Head { parts: [const { MaybeUninit::uninit() }; _], count: 0, is_whole: false }
    }

    #[inline(always)]
    fn take(&mut self, event: Event) -> ControlFlow<()> {
        match event {
            Event::Method { span, .. }
            | Event::Target { span, .. }
            | Event::Version { span, .. }
            | Event::Name { span, .. }
            | Event::Value { span, .. } => {
                self.parts[self.count].write(span);
                self.count += 1;
            }
            Event::MessageEnd { .. } => {
                self.is_whole = true;
                return ControlFlow::Break(());
            }
            Event::Error { .. } => panic!("the request is refused"),
            _ => {}
        }
        ControlFlow::Continue(())
    }
}

fn with_httparse(input: &[u8], times: usize) {
    for _ in 0..times {
        let (mut fields, mut request) = ([MaybeUninit::uninit(); MOST_FIELDS], httparse::Request::new(&mut []));
        let status = request.parse_with_uninit_headers(black_box(input), &mut fields);
        assert!(status.is_ok_and(|status| status.is_complete()));
        black_box(&request);
    }
}

fn http_whole(input: &[u8], times: usize) {
    for _ in 0..times {
        let mut head = Head::new();
        http::Parser::new(black_box(input)).parse_prefix(
            #[inline(always)]
            |event| head.take(event),
        );
        assert!(black_box(&head).is_whole);
    }
}

fn http_stream(input: &[u8], times: usize) {
    let mut parser = http::StreamingParser::new();
    for _ in 0..times {
        let mut head = Head::new();
        parser.feed(
            black_box(input),
            #[inline(always)]
            |event| _ = head.take(event),
        );
        assert!(black_box(&head).is_whole);
    }
}

fn with_rmp_serde(input: &[u8], times: usize) {
    for _ in 0..times {
        assert!(rmp_serde::from_slice::<serde::de::IgnoredAny>(black_box(input)).is_ok());
    }
}

fn msgpack_whole(input: &[u8], times: usize) {
    for _ in 0..times {
        let mut is_valid = true;
        msgpack::Parser::new(black_box(input))
            .parse(|event| is_valid &= !matches!(event, msgpack::Event::Error { .. }));
        assert!(is_valid);
    }
}
