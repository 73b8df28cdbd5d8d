//! The public cases of HTTP and MessagePack. The interpreter is held to them, and every target to the interpreter.

use descent_compiler::interpret::{Event, EventKind, Stream, parse};
use descent_compiler::ir::{NumberKind, Program};
use descent_harness::checkout::{hex, json_lines, read, shared, unhex};
use descent_harness::lab::{self, Feeding, Job, Subject};
use serde_json::{Map, Value, json};

use super::load;

fn name<'p>(program: &'p Program, event: &Event) -> &'p str {
    match event.kind {
        EventKind::Declared(id) => &program.events[id].name,
        EventKind::Error(_) => "Error",
    }
}

/// Whole, a byte at a time, and in two chunks at each place.
fn every_split(length: usize) -> Vec<Feeding> {
    let splits = (1..length).map(|at| Feeding::Chunks(vec![at, length]));
    [Feeding::Whole, Feeding::Pulled, Feeding::Chunks(vec![1])].into_iter().chain(splits).collect()
}

/// Each case with its entry point and its input.
fn http_cases() -> Vec<(Value, usize, Vec<u8>)> {
    let with_input = |case: Value| {
        let input = case["input"].as_str().unwrap().chars().map(|character| character as u8).collect();
        let entry = usize::from(case["entry"] == "responses");
        (case, entry, input)
    };
    json_lines(&shared("conformance/http/cases.jsonl")).into_iter().map(with_input).collect()
}

/// The messages whose head is complete, as the cases have them.
fn messages(program: &Program, events: &[Event]) -> Value {
    let (mut messages, mut head, mut field) = (Vec::<Value>::new(), Value::Null, String::new());
    for event in events {
        let text: String = event.content.iter().copied().map(char::from).collect();
        let message = if head.is_null() { messages.last_mut() } else { Some(&mut head) };
        match (name(program, event), message) {
            ("MessageStart", _) => head = json!({"fields": [], "body": "", "complete": false}),
            ("HeadEnd", _) => messages.push(head.take()),
            ("Name", _) => field = text,
            ("Value", Some(message)) => message["fields"].as_array_mut().unwrap().push(json!([field, text])),
            ("Status", Some(message)) => message["status"] = event.number(program).unwrap().1.into(),
            ("Body", Some(message)) => message["body"] = (message["body"].as_str().unwrap().to_owned() + &text).into(),
            ("MessageEnd", Some(message)) => message["complete"] = true.into(),
            (other, message) => message.unwrap()[other.to_lowercase()] = text.into(),
        }
    }
    messages.into()
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn http_gives_the_messages_of_each_case() {
    let grammar = load("http");
    let program = grammar.executable();
    for (case, entry, input) in http_cases() {
        let (mut stream, mut events) = (Stream::new(program, entry, usize::MAX), Vec::new());
        stream.feed(&input, &mut events);
        assert_eq!(events.iter().any(Event::is_error), !case["error"].is_null(), "{}", case["id"]);
        if case["error"].is_null() {
            assert_eq!(messages(program, &events), case["messages"], "{}", case["id"]);
        }
    }
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn a_request_that_is_cut_anywhere_is_incomplete() {
    let grammar = load("http");
    let program = grammar.executable();
    for (case, entry, input) in
        http_cases().into_iter().filter(|(case, entry, _)| case["error"].is_null() && *entry == 0)
    {
        let (events, _) = parse(program, entry, &input);
        let at = |wanted| events.iter().find(|event| name(program, event) == wanted).unwrap().span.start;
        for length in at("MessageStart") + 1..at("MessageEnd") {
            let error = parse(program, entry, &input[..length]).0.into_iter().find(Event::is_error);
            let expected = format!("Error Incomplete @ {length}..{length}");
            assert_eq!(error.map(|error| error.format_line(program)), Some(expected), "{}", case["id"]);
        }
    }
}

/// Each encoding, with the value that it stands for.
fn msgpack_cases() -> Vec<(Vec<u8>, Map<String, Value>)> {
    let suite: Map<String, Value> = serde_json::from_str(&read(shared("conformance/msgpack/suite.json"))).unwrap();
    let mut cases = Vec::new();
    for case in suite.values().flat_map(|group| group.as_array().unwrap()) {
        for encoding in case["msgpack"].as_array().unwrap() {
            cases.push((unhex(&encoding.as_str().unwrap().replace('-', "")), case.as_object().unwrap().clone()));
        }
    }
    cases
}

/// The value of the next events. Binary data is in hexadecimal, and an extension is its type and its data.
fn value<'e>(program: &Program, events: &mut impl Iterator<Item = &'e Event>) -> Option<Value> {
    let event = events.next()?;
    let mut items = || std::iter::from_fn(|| value(program, events)).collect::<Vec<_>>();
    Some(match (name(program, event), event.number(program)) {
        (_, Some((NumberKind::Signed, bits))) => (bits as i64).into(),
        (_, Some((NumberKind::Unsigned, bits))) => bits.into(),
        (_, Some((NumberKind::Float, bits))) => f64::from_bits(bits).into(),
        ("Nil", _) => Value::Null,
        (truth @ ("True" | "False"), _) => (truth == "True").into(),
        ("Str", _) => str::from_utf8(&event.content).unwrap().into(),
        ("Bin", _) => hex(&event.content).into(),
        ("ArrayStart" | "ExtStart", _) => items().into(),
        ("MapStart", _) => items().chunks(2).map(|pair| (pair[0].as_str().unwrap(), pair[1].clone())).collect(),
        _ => return None,
    })
}

/// The seconds and nanoseconds in the data of the extension -1.
fn timestamp(data: &str) -> Value {
    let bits = u128::from_str_radix(data, 16).unwrap();
    match data.len() / 2 {
        4 => json!([bits as u64, 0]),
        8 => json!([bits as u64 & ((1 << 34) - 1), bits as u64 >> 34]),
        _ => json!([bits as i64, (bits >> 64) as u64]),
    }
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn msgpack_gives_the_value_of_each_case_and_refuses_each_prefix() {
    let grammar = load("msgpack");
    let program = grammar.executable();
    let plain = |data: &Value| Value::from(data.as_str().unwrap().replace('-', ""));
    for (input, case) in msgpack_cases() {
        let (events, read) = parse(program, 0, &input);
        assert!(read == input.len() && !events.iter().any(Event::is_error), "{}", hex(&input));
        let actual = value(program, &mut events.iter()).unwrap();
        for (kind, expected) in case.iter().filter(|(kind, _)| *kind != "msgpack") {
            let is_right = match &kind[..] {
                "binary" => actual == plain(expected),
                "ext" => actual == json!([expected[0], plain(&expected[1])]),
                "timestamp" => actual[0] == -1 && timestamp(actual[1].as_str().unwrap()) == *expected,
                "bignum" if actual.is_f64() => actual.as_f64() == expected.as_str().unwrap().parse().ok(),
                "bignum" => actual == expected.as_str().unwrap().parse::<Value>().unwrap(),
                "number" if actual.is_f64() => actual.as_f64() == expected.as_f64(),
                _ => actual == *expected,
            };
            assert!(is_right, "{} gives {actual}, not {expected}", hex(&input));
        }
        for length in 0..input.len() {
            let errors = parse(program, 0, &input[..length]).0.into_iter().filter(Event::is_error);
            assert_eq!(errors.map(|error| error.describe(program)).collect::<Vec<_>>(), ["Error Incomplete"]);
        }
    }
}

#[test]
#[cfg_attr(not(all(has = "shared", has = "every_target")), ignore = "needs ../shared and the tools of every target")]
fn every_target_gives_the_same_at_every_split() {
    let (mut http_jobs, mut msgpack_jobs) = (Vec::new(), Vec::new());
    for (_, entry, input) in http_cases() {
        let pausing = [1, 7, 1000].map(|size| Feeding::ToPause(vec![size]));
        http_jobs.push(Job::new(entry, &input, &[every_split(input.len()), pausing.into()].concat()));
    }
    for (input, _) in msgpack_cases() {
        msgpack_jobs.push(Job::new(0, &input, &every_split(input.len())));
        msgpack_jobs.extend((0..input.len()).map(|length| Job::new(0, &input[..length], &[Feeding::Whole])));
    }
    let (http, msgpack) = (load("http"), load("msgpack"));
    lab::compare_in_every_target(&[
        Subject::new("http", &http, &http_jobs),
        Subject::new("msgpack", &msgpack, &msgpack_jobs),
    ]);
}
