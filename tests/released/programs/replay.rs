//! Names every variant that the release generates for each grammar, and prints a parse as `descent run` does.
//! Its arguments are a grammar, an entry point and a chunk size, where 0 is all at once.

use std::io::Read;

/// No match here has a wildcard, so one more variant or field is an error.
macro_rules! grammar {
    (
        $name:ident
        entries [$($function:ident=$entry:ident)*]
        types [$($kind:ident)*]
        halves [$($half:ident)*]
        content [$($content:ident)*]
        errors [$($code:ident)*]
    ) => {
        mod $name {
            use std::ops::ControlFlow;

            include!(concat!(stringify!($name), ".rs"));

            fn code_name(code: ParseErrorCode) -> &'static str {
                match code {
                    $(ParseErrorCode::$code => stringify!($code),)*
                }
            }

            fn kind_name(kind: NodeKind) -> &'static str {
                match kind {
                    $(NodeKind::$kind => stringify!($kind),)*
                    NodeKind::Error(code) => code_name(code),
                }
            }

            fn entry_name(entry: Entry) -> &'static str {
                match entry {
                    $(Entry::$entry => stringify!($function),)*
                }
            }

            fn print(event: Event<'_>) {
                let line = event.format_line();
                let (name, span) = match event {
                    $(Event::$half { span } => (stringify!($half), span),)*
                    $(Event::$content { content: _, span } => (stringify!($content), span),)*
                    Event::Error { code, span } => (code_name(code), span),
                };
                assert!(line.contains(name) && line.ends_with(&format!(" @ {span:?}")));
                println!("{line}");
            }

            /// Gives how many bytes were read.
            pub fn replay(function: &str, chunk_size: usize, input: &[u8]) -> usize {
                let named = [$(Entry::$entry),*].into_iter().find(|&entry| entry_name(entry) == function);
                let entry = named.unwrap_or_default();
                if chunk_size == 0 {
                    for node in Parser::new(input).entry(entry).tree().nodes() {
                        assert!(format!("{:?}", node.kind()).contains(kind_name(node.kind())));
                    }
                    let outcome = Parser::new(input).entry(entry).parse_until(|event| {
                        print(event);
                        ControlFlow::Continue(())
                    });
                    return outcome.read;
                }
                let mut parser = StreamingParser::new().entry(entry);
                for chunk in input.chunks(chunk_size) {
                    parser.feed(chunk, print);
                }
                parser.finish(print);
                parser.offset()
            }
        }
    };
}

grammar! {
    class_names
    entries [classes=Classes]
    types [Word]
    halves []
    content [Word]
    errors [UnexpectedEof UnexpectedChar TooDeep NoProgress TooLong]
}

grammar! {
    classes
    entries [spellings=Spellings named=Named templates=Templates long_runs=LongRuns]
    types [Run Kind]
    halves []
    content [Run Kind]
    errors [UnexpectedEof UnexpectedChar TooDeep NoProgress TooLong ExpectedDigit ExpectedLetter]
}

grammar! {
    constant_names
    entries [constants=Constants]
    types [Word]
    halves []
    content [Word]
    errors [UnexpectedEof UnexpectedChar TooDeep NoProgress TooLong]
}

grammar! {
    names
    entries [rule=Rule token=Token skip=Skip operators=Operators]
    types [ANY PAUSE INT FLOAT FRAGMENT TOKEN SKIP EOF TAKE LIMIT RECOVER WITHIN Rule List Token]
    halves [RuleStart RuleEnd ListStart ListEnd]
    content [ANY PAUSE INT FLOAT FRAGMENT TOKEN SKIP EOF TAKE LIMIT RECOVER WITHIN Token]
    errors [UnexpectedEof UnexpectedChar TooDeep NoProgress TooLong Limit Pause]
}

grammar! {
    outline
    entries [items=Items]
    types [List]
    halves [ListStart ListEnd]
    content []
    errors [UnexpectedEof UnexpectedChar TooDeep NoProgress TooLong UnclosedList]
}

grammar! {
    rows
    entries [matches=Matches captures=Captures payloads=Payloads words=Words sums=Sums ends=Ends places=Places
        slips=Slips spins=Spins]
    types [Group Text Note]
    halves [GroupStart GroupEnd]
    content [Text Note]
    errors [UnexpectedEof UnexpectedChar TooDeep NoProgress TooLong NoTabs UnclosedText UnknownWord UnclosedGroup
        Unclosed UnclosedDquote UnclosedSquote UnclosedBracket UnclosedBrace UnclosedParen UnclosedAngle
        UnclosedBacktick NoMatch]
}

grammar! {
    sums
    entries [sum=Sum balanced_text=BalancedText]
    types [Sum Number Deepest]
    halves [SumStart SumEnd]
    content [Number Deepest]
    errors [UnexpectedEof UnexpectedChar TooDeep NoProgress TooLong BacktrackLimit Unclosed NotOpen NoMatch]
}

fn main() {
    let args: Vec<String> = std::env::args().collect();
    let replay = match args[1].as_str() {
        "class_names" => class_names::replay,
        "classes" => classes::replay,
        "constant_names" => constant_names::replay,
        "names" => names::replay,
        "outline" => outline::replay,
        "rows" => rows::replay,
        "sums" => sums::replay,
        other => panic!("there is no grammar {other}"),
    };
    let mut input = Vec::new();
    std::io::stdin().read_to_end(&mut input).unwrap();
    let read = replay(&args[2], args[3].parse().unwrap(), &input);
    if read < input.len() {
        println!("unread @ {read}..{}", input.len());
    }
}
