// Runs the jobs of `harness/src/lab` on generated Rust parsers. The list of parsers is added at the end.
#![allow(dead_code, unused_macros, non_local_definitions)]

use std::fmt::Write;
use std::ops::ControlFlow;

struct Job {
    entry: usize,
    how: char,
    /// The event at which a whole parse stops, or after how many a stream pauses.
    count: usize,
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

struct Fed {
    used: usize,
    is_paused: bool,
}

macro_rules! feeding {
    (whole $($rest:tt)*) => {
        unreachable!()
    };
    (streaming $job:ident $entry:ident $out:ident) => {{
        if $job.how == 'i' {
            return Parser::new(&$job.input).entry($entry).events().for_each(|event| show($out, &event));
        }
        // For a grammar that has no `/pause`. A type's own method goes before a trait's.
        trait NoPauses {
            fn feed_to_pause(&mut self, _: &[u8], _: impl FnMut(Event<'_>) -> ControlFlow<()>) -> crate::Fed {
                unreachable!()
            }
        }
        impl NoPauses for StreamingParser {}
        let limit = if $job.max_buffer > 0 { $job.max_buffer } else { 64 << 20 };
        let mut parser = StreamingParser::with_max_buffer(limit).entry($entry);
        let (mut fed, mut sizes, mut seen) = (0, $job.sizes.iter().cycle(), 0);
        let mut take = |out: &mut String, event: Event<'_>| {
            show(out, &event);
            seen += 1;
            go_on_unless($job.count > 0 && seen % $job.count == 0)
        };
        while fed < $job.input.len() {
            // A copy, so that nothing can be read from the chunks around it.
            let chunk = $job.input[fed..$job.input.len().min(fed + sizes.next().unwrap())].to_vec();
            let (printed, mut rest) = ($out.len(), &chunk[..]);
            fed += chunk.len();
            if $job.how == 'p' {
                loop {
                    let done = parser.feed_to_pause(&rest.to_vec(), |event| {
                        show($out, &event);
                        go_on_unless(event.span().is_empty())
                    });
                    if !done.is_paused {
                        break;
                    }
                    rest = &rest[done.used..];
                    writeln!($out, "paused {}", fed - rest.len()).unwrap();
                }
                continue;
            }
            if parser.feed_until(&chunk, |event| take($out, event)).is_break() && fed % 2 == 0 {
                while parser.resume(|event| take($out, event)).is_break() {}
            }
            if $out.len() > printed && $job.count == 0 {
                writeln!($out, "fed {fed}").unwrap();
            }
        }
        while parser.finish_until(|event| take($out, event)).is_break() {}
        (parser.offset(), parser.furthest_failure())
    }};
}

/// For a grammar that has no numbers. A type's own method goes before a trait's.
trait NoNumbers {
    fn value(&self) -> Option<f64> {
        None
    }
}

fn go_on_unless(stops: bool) -> ControlFlow<()> {
    if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

macro_rules! parsers {
    ($($module:ident $mode:ident [$($entry:ident)*])*) => {
        $(mod $module;)*
        $(impl NoNumbers for $module::Event<'_> {})*

        static PARSERS: &[fn(&Job, &mut String)] = &[$(|job, out| {
            use $module::*;
            fn show(out: &mut String, event: &Event<'_>) {
                if let Some(value) = event.value() {
                    let span = event.span();
                    return writeln!(out, "{} #{:016x} {} {}", event.name(), value.to_bits(), span.start, span.end).unwrap();
                }
                let code = if let Event::Error { code, .. } = event { Some(code.name()) } else { None };
                print(out, event.name(), code, event.content(), event.span());
            }
            let entry = [$(Entry::$entry),*][job.entry];
            let (read, failure) = if job.how == 'w' {
                let mut seen = 0;
                let outcome = Parser::new(&job.input).entry(entry).parse_until(|event| {
                    show(out, &event);
                    seen += 1;
                    go_on_unless(seen == job.count)
                });
                if outcome.stopped {
                    return writeln!(out, "stopped {}", outcome.read).unwrap();
                }
                (outcome.read, outcome.furthest_failure)
            } else {
                feeding!($mode job entry out)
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
            count: number(fields[3]),
            max_buffer: number(fields[4]),
            sizes: fields[5].split(',').map(number).collect(),
            input: fields[6].as_bytes()[1..].chunks(2).map(|pair| digit(pair[0]) << 4 | digit(pair[1])).collect(),
        };
        let mut out = String::new();
        PARSERS[number(fields[0])](&job, &mut out);
        println!("{out}done");
    }
}
