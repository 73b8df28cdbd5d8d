// Runs the jobs of `lab.rs` on generated Rust parsers. The list of parsers is added at the end.
#![allow(dead_code, unused_macros)]

use std::fmt::Write;
use std::ops::ControlFlow;

struct Job {
    entry: usize,
    how: char,
    pause: usize,
    max_buffer: usize,
    sizes: Vec<usize>,
    input: Vec<u8>,
}

fn print(out: &mut String, name: &str, code: Option<&str>, content: Option<&[u8]>, span: std::ops::Range<usize>) {
    write!(out, "{name} {}", code.unwrap_or(if content.is_some() { "x" } else { "-" })).unwrap();
    for byte in content.unwrap_or_default() {
        out.extend([byte >> 4, byte & 15].map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)])));
    }
    writeln!(out, " {} {}", span.start, span.end).unwrap();
}

macro_rules! feeding {
    (whole $($rest:tt)*) => {
        unreachable!()
    };
    (streaming $job:ident $entry:ident $show:ident) => {{
        let mut parser = if $job.max_buffer > 0 { StreamingParser::with_max_buffer($job.max_buffer) } else { StreamingParser::new() }.entry($entry);
        if $job.how == 'i' {
            return Parser::new(&$job.input).entry($entry).events().for_each(|event| $show(&event));
        }
        let (mut rest, mut sizes, mut count) = (&$job.input[..], $job.sizes.iter().cycle(), 0);
        // Without pauses, `count` never equals `pause`.
        let mut take = |event: Event<'_>| {
            $show(&event);
            count = count % $job.pause.max(1) + 1;
            if count == $job.pause { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        while !rest.is_empty() {
            // A copy, so that nothing can be read from the chunks around it.
            let chunk = rest[..rest.len().min(*sizes.next().unwrap())].to_vec();
            rest = &rest[chunk.len()..];
            if parser.feed_until(&chunk, &mut take).is_break() && rest.len() % 2 == 0 {
                while parser.resume(&mut take).is_break() {}
            }
        }
        while parser.finish_until(&mut take).is_break() {}
        (parser.offset(), parser.furthest_failure())
    }};
}

macro_rules! parsers {
    ($($module:ident $mode:ident [$($entry:ident)*])*) => {
        $(mod $module;)*

        static PARSERS: &[fn(&Job, &mut String)] = &[$(|job, out| {
            use $module::*;
            let entry = [$(Entry::$entry),*][job.entry];
            let mut show = |event: &Event<'_>| {
                let code = if let Event::Error { code, .. } = event { Some(code.name()) } else { None };
                print(out, event.name(), code, event.content(), event.span());
            };
            let (read, failure) = if job.how == 'w' {
                let outcome = Parser::new(&job.input).entry(entry).parse_until(|event| ControlFlow::Continue(show(&event)));
                (outcome.read, outcome.furthest_failure)
            } else {
                feeding!($mode job entry show)
            };
            let failure = failure.filter(|failure| !failure.expected.is_empty());
            let failure = failure.map(|failure| format!(" {} {}", failure.offset, failure.expected.join(",")));
            writeln!(out, "read {read}{}", failure.unwrap_or_default()).unwrap();
        }),*];
    };
}

fn main() {
    // The least that a parser is promised to need.
    std::thread::Builder::new().stack_size(2 << 20).spawn(run_jobs).unwrap().join().unwrap();
}

fn run_jobs() {
    for line in std::io::stdin().lines().map(Result::unwrap) {
        let fields: Vec<_> = line.split(' ').collect();
        let number = |text: &str| text.parse::<usize>().unwrap();
        let digit = |byte: u8| if byte <= b'9' { byte - b'0' } else { byte - b'a' + 10 };
        let job = Job {
            entry: number(fields[1]),
            how: fields[2].chars().next().unwrap(),
            pause: number(fields[3]),
            max_buffer: number(fields[4]),
            sizes: fields[5].split(',').map(number).collect(),
            input: fields[6].as_bytes()[1..].chunks(2).map(|pair| digit(pair[0]) << 4 | digit(pair[1])).collect(),
        };
        let mut out = String::new();
        PARSERS[number(fields[0])](&job, &mut out);
        println!("{out}done");
    }
}
