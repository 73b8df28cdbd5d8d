//! The bundled parsers, in a debug build and on a small stack, survive any input.

use descent_gen::Grammar;
use descent_grammars::{c, csv, json, markdown, udon};
use descent_harness::checkout::{BUNDLED, bundled_path, read, shared};
use descent_harness::lab::{self, Feeding, Job, Subject};
use descent_harness::memory;
use descent_harness::random::Dice;

use crate::language::PRELUDE;

fn on_small_stack(run: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(2 << 20).spawn_scoped(scope, run).unwrap().join().unwrap()
    });
}

/// Parses whole and streamed. Gives how many brackets stay open, and the errors.
macro_rules! outcome {
    ($($module:ident)::+, $input:expr) => {{
        use $($module)::+ as parser;
        let mut outcomes = [(0, Vec::new()), (0, Vec::new())];
        let mut note = |mode: usize, event: parser::Event| match event {
            parser::Event::Error { code, .. } => outcomes[mode].1.push(code.name()),
            _ if event.content().is_some() => {}
            _ => outcomes[mode].0 += if event.name().ends_with("Start") { 1 } else { -1 },
        };
        parser::Parser::new($input).parse(|event| note(0, event));
        let mut stream = parser::StreamingParser::with_max_buffer(usize::MAX);
        for chunk in $input.chunks(1 << 16) {
            stream.feed(chunk, |event| note(1, event));
        }
        stream.finish(|event| note(1, event));
        let [whole, streamed] = outcomes;
        assert_eq!(whole, streamed);
        whole
    }};
}

fn parse_with_all(input: &[u8]) {
    outcome!(udon, input);
    outcome!(json, input);
    outcome!(csv, input);
    outcome!(c, input);
    assert_eq!(outcome!(markdown::syntax, input), (0, Vec::new()));
    markdown::to_trusted_html(&String::from_utf8_lossy(input));
    descent_gen::reader::parser(&String::from_utf8_lossy(input)).parse(drop);
}

#[test]
fn a_million_openers_give_too_deep_with_every_bracket_closed() {
    on_small_stack(|| {
        let many = |head: &str, opener: &str| (head.to_owned() + &opener.repeat(1_000_000)).into_bytes();
        let indented =
            |line: &str| (0..1500).map(|depth| format!("{:depth$}{line}\n", "")).collect::<String>().into_bytes();
        for input in [
            many("", "|a "),
            many("", "|{a "),
            many("|a :b ", "["),
            many("", "|{a :b [\"\"] "),
            indented("|a"),
            indented("!a"),
        ] {
            assert_eq!(outcome!(udon, &input), (0, vec!["TooDeep"]));
        }
        for input in [many("", "["), many("", "{\"a\":"), many("", "[{\"a\":")] {
            assert_eq!(outcome!(json, &input), (0, vec!["TooDeep"]));
        }
        for opener in ["> ", "- ", "1. ", "[", "![", "*a ", "<"] {
            let html = markdown::to_trusted_html(str::from_utf8(&many("", opener)).unwrap());
            assert_eq!(
                html.matches("<li>").count() + html.matches("<blockquote>").count(),
                html.matches("</li>").count() + html.matches("</blockquote>").count()
            );
        }
        for opener in ["(", "-", "a[", "<"] {
            let input = String::from_utf8(many("|x = ", opener)).unwrap();
            assert!(
                descent_gen::reader::parser(&input)
                    .tree()
                    .errors()
                    .any(|error| format!("{:?}", error.kind()).contains("TooDeep"))
            );
        }
    });
}

#[test]
fn a_large_recursive_function_reaches_too_deep_on_a_small_stack() {
    let state = |index: usize| {
        let next = (index + 1) % 150;
        format!(
            "|state[:s{index}]
               |c['('] | -> | sum = /nest(level + 1, sum * {index} + POS) |>> :s{next}
               |c[')'] | -> | MARK | ->(sum % 2) | X(USE_MARK) |return sum + level
               |c['<']
                 |try[/attempt(level)] | Y |>> :s{next}
                 | | -> |>>
               |c['!'] | |fail
               |default | -> | sum += COL * level |>> :s{next}\n"
        )
    };
    let source = format!(
        "{PRELUDE}|function[main:C] | /nest(0, 0)\n|function[attempt:B] :level | -> | /nest(level, 1)\n\
         |function[nest:N] :level :sum\n{}",
        (0..150).map(state).collect::<String>()
    );
    let grammar = Grammar::parse("large.desc", source).unwrap();
    let nested = |opener: &str, depth: usize, middle: &str| opener.repeat(depth) + middle + &")a".repeat(depth);
    let jobs =
        [nested("a(", 1000, ""), nested("(", 2000, ""), nested("<(", 300, ""), "<".to_owned() + &nested("(", 900, "!")]
            .map(|input| Job::new(0, input.as_bytes(), &[Feeding::Whole, Feeding::Chunks(vec![700]), Feeding::Pulled]));
    assert!(lab::oracle(grammar.executable(), &jobs[1], usize::MAX).unwrap().contains("TooDeep"));
    let subject = Subject::new("large", &grammar, &jobs);
    lab::compare(lab::RUST, &[subject.clone(), subject.with_passes(&[]).safe().without_streams()]);
}

#[test]
fn a_recursive_function_with_many_keywords_reaches_too_deep_on_a_small_stack() {
    let words: String = (0..400).map(|index| format!("| word{index} => X\n")).collect();
    let rows = "|function[main:B]\n|state[:s]\n|c['('] | -> | KEYWORDS(words) | /main |return\n| |return";
    let grammar = Grammar::parse("words.desc", format!("{PRELUDE}|keywords[words]\n{words}{rows}")).unwrap();
    let jobs = [Job::new(0, &[b'('; 2000], &[Feeding::Whole])];
    lab::compare(lab::RUST, &[Subject::new("words", &grammar, &jobs)]);
}

#[test]
#[cfg_attr(not(has = "every_target"), ignore = "needs the tools of every target")]
fn a_variable_for_each_state_keeps_the_code_linear_and_right() {
    let grammar = |count: usize| {
        let state = |index: usize| {
            format!(
                "|state[:s{index}]\n|LETTER | -> | seen{index} += step |>> :s{}\n|c[','] | -> |return\n\
                 |default | MARK | -> | ->(seen{index}) | X(USE_MARK) |>>\n",
                (index + 1) % count
            )
        };
        let rows: String = (0..count).map(state).collect();
        let main = "|function[main]\n|state[:s]\n|default | /count(1 + POS % 2) |>>";
        Grammar::parse("crowded.desc", format!("{PRELUDE}{main}\n|function[count] :step\n{rows}")).unwrap()
    };
    let [small, large] = [210, 420].map(grammar);
    let size = |grammar: &Grammar| grammar.generate(&Default::default()).unwrap().code.len();
    assert!(size(&large) < size(&small) * 5 / 2);

    let input = format!("{0}1234{0}é12345,12", "a".repeat(210)).repeat(2);
    let jobs = [Job::new(0, input.as_bytes(), &[Feeding::Whole, Feeding::Chunks(vec![1])])];
    lab::compare_in_every_target(&[Subject::new("crowded", &small, &jobs)]);
}

#[test]
fn one_token_of_100_megabytes_is_one_event() {
    on_small_stack(|| {
        let mut input = vec![b'a'; 100_000_000];
        (input[0], input[99_999_999]) = (b'"', b'"');
        let mut lengths = Vec::new();
        udon::Parser::new(&input).parse(|event| lengths.extend(event.content().map(<[u8]>::len)));
        json::Parser::new(&input).parse(|event| lengths.extend(event.content().map(<[u8]>::len)));
        csv::Parser::new(&input).parse(|event| lengths.extend(event.content().map(<[u8]>::len)));
        c::Parser::new(&input).parse(|event| lengths.extend(event.content().map(<[u8]>::len)));
        markdown::parse(str::from_utf8(&input).unwrap(), |event, span| {
            lengths.extend(matches!(event, markdown::Event::Text(_)).then_some(span.len()))
        });
        assert_eq!(lengths, [100_000_000, 99_999_998, 99_999_998, 100_000_000, 100_000_000]);
    });
}

#[test]
fn every_prefix_of_a_sample_and_random_bytes_are_survived() {
    on_small_stack(|| {
        for name in BUNDLED {
            let sample: Vec<_> = read(bundled_path(name).with_extension("test"))
                .lines()
                .filter_map(|line| line.strip_prefix("input "))
                .flat_map(crate::language::input)
                .take(700)
                .collect();
            (0..=sample.len()).for_each(|length| parse_with_all(&sample[..length]));
        }
        let mut dice = Dice::new(2);
        for round in 0..1000 {
            let byte = |dice: &mut Dice| {
                if round % 2 == 0 { dice.below(256) as u8 } else { dice.pick(b"|{}[]<>()!;:'\"\\`*_-#&,.a1 \t\n\r") }
            };
            parse_with_all(&(0..dice.below(300)).map(|_| byte(&mut dice)).collect::<Vec<_>>());
        }
    });
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn the_udon_parser_does_not_allocate() {
    let corpus = ["corpus/udon/mixed.udon", "corpus/udon/prose.udon"].into_iter().map(shared).map(read);
    for text in corpus.chain(["|a\n  b\n     c\n".to_owned()]) {
        let mut events = 0;
        let allocations = memory::allocations(|| udon::Parser::new(text.as_bytes()).parse(|_| events += 1));
        assert_eq!((allocations, events > 0), (0, true));
    }
}

#[test]
fn odd_grammars_get_diagnostics_and_no_panic() {
    let mut dice = Dice::new(3);
    let pieces =
        ["|", "[", "]", "(", ")", "'", "<", ">", ":", "/", "=", " ", "\n", ";", "\\", "é", "-", ",", "\r", "x"];
    let source = read(bundled_path("csv"));
    for _ in 0..300 {
        let mut characters: Vec<_> = source.chars().collect();
        for _ in 0..1 + dice.below(6) {
            let at = dice.below(characters.len() - 3);
            characters.splice(at..at + dice.below(3), dice.pick(&pieces).chars());
        }
        match Grammar::parse("odd.desc", String::from_iter(characters)) {
            Ok(grammar) => assert!(grammar.generate(&descent_gen::Options::new().no_stream(true)).is_ok()),
            Err(error) => assert!(error.to_string().contains("odd.desc:"), "{error}"),
        }
    }
}

#[test]
fn the_search_for_inputs_takes_little_memory_however_large_a_parse_is() {
    // Each state warns of unhandled bytes, and one is never reached, so that the search does not end early.
    let state = |id: usize| {
        format!(
            "|state[:s{id}]\n|c['a'] | -> | SAVE(slot{id}) | PUSH(deep, POS) |>> :s{}\n|c['b'] | -> | POP(deep) | X(USE_SAVED(slot{id})) |>>\n",
            id + 1
        )
    };
    let states: String = (0..300).map(state).collect();
    let source = format!(
        "{PRELUDE}|stack[deep]\n|function[main]\n{states}|state[:s300]\n|if[POS > 5000] |>> :last\n|default |return\n|state[:last]\n|c['a'] |return\n"
    );
    let peak = memory::peak_memory(|| {
        assert!(Grammar::parse("g.desc", source).unwrap().warnings().contains("unhandled-bytes"))
    });
    assert!(peak < 200 << 20, "{peak}");
}
