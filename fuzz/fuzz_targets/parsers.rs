//! The bundled parsers survive any input, and give the same events in chunks as on the whole.
#![no_main]

use descent_grammars::{c, csv, json, markdown, udon};

macro_rules! check {
    ($($module:ident)::+, $input:expr, $size:expr) => {{
        use $($module)::+ as parser;
        let (mut whole, mut streamed) = (Vec::new(), Vec::new());
        parser::Parser::new($input).parse(|event| whole.push(event));
        let mut stream = parser::StreamingParser::new();
        let mut take = |event: parser::Event| std::ops::ControlFlow::Continue(streamed.push(event.into_owned()));
        for chunk in $input.chunks($size) {
            let _ = stream.feed_until(chunk, &mut take);
        }
        let _ = stream.finish_until(&mut take);
        assert_eq!(whole, streamed);
    }};
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&size, input)) = data.split_first() else { return };
    let size = usize::from(size % 40) + 1;
    check!(udon, input, size);
    check!(json, input, size);
    check!(csv, input, size);
    check!(c, input, size);
    check!(markdown::syntax, input, size);
    let text = String::from_utf8_lossy(input);
    assert!(markdown::events(&text).into_iter().all(|(_, span)| text.get(span).is_some()));
    assert!(!markdown::to_html(&text).contains("<script"));
});
