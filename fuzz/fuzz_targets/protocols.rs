//! HTTP and MessagePack survive any input, and give the same events in chunks, and with pauses, as on the whole.
#![no_main]

use std::ops::ControlFlow;

use descent_grammars::{http, msgpack};

/// Adds an event, and joins it to the last if both are pieces of a body.
fn record(events: &mut Vec<http::StreamEvent>, event: http::Event) {
    use http::Event::Body;
    match (events.last_mut(), event) {
        (Some(Body { content, span }), Body { content: more, span: next }) if span.end == next.start => {
            content.to_mut().extend_from_slice(&more);
            span.end = next.end;
        }
        (_, event) => events.push(event.into_owned()),
    }
}

fn check_http(input: &[u8], size: usize, flags: u8) {
    let entry = if flags & 1 == 0 { http::Entry::Requests } else { http::Entry::Responses };
    let variables = http::Variables { no_body: (flags >> 1 & 1).into(), max_head: 8 + i64::from(flags >> 3).pow(2) };
    let (mut whole, mut streamed) = (Vec::new(), Vec::new());
    http::Parser::new(input).entry(entry).variables(variables).parse(|event| record(&mut whole, event));

    let mut stream = http::StreamingParser::new().entry(entry);
    stream.feed(input, |_| {});
    stream.reset();
    *stream.variables_mut() = variables;
    let mut take = |event: http::Event| {
        record(&mut streamed, event);
        if flags & 4 == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    for mut rest in input.chunks(size) {
        while let http::Fed { is_paused: true, used, .. } = stream.feed_to_pause(rest, &mut take) {
            rest = &rest[used..];
        }
    }
    stream.finish(|event| record(&mut streamed, event));
    assert_eq!(whole, streamed);
}

fn check_msgpack(input: &[u8], size: usize) {
    // NaN equals nothing, so numbers are compared by their bits.
    let plain = |event: msgpack::Event| {
        (event.name(), event.span(), event.value().map(msgpack::Number::to_bits), event.content().map(<[u8]>::to_vec))
    };
    let (mut whole, mut streamed) = (Vec::new(), Vec::new());
    msgpack::Parser::new(input).entry(msgpack::Entry::Values).parse(|event| whole.push(plain(event)));
    let mut stream = msgpack::StreamingParser::new().entry(msgpack::Entry::Values);
    for chunk in input.chunks(size) {
        stream.feed(chunk, |event| streamed.push(plain(event)));
    }
    stream.finish(|event| streamed.push(plain(event)));
    assert_eq!(whole, streamed);
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [size, flags, input @ ..] = data else { return };
    check_http(input, usize::from(*size) + 1, *flags);
    check_msgpack(input, usize::from(*size) + 1);
});
