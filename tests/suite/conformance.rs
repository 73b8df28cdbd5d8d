//! The bundled grammars against public test data and against other parsers.

use descent_grammars::{c, csv as our_csv, json, udon};
use descent_harness::checkout::{bundled, bundled_path, files, finish, json_lines, program, read, root, shared, unhex};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

pub fn udon_cases() -> Vec<Value> {
    files(&shared("conformance/udon"), "jsonl").into_iter().flat_map(|path| json_lines(&path)).collect()
}

pub fn udon_lines(input: &[u8]) -> Vec<String> {
    let mut lines = Vec::new();
    udon::Parser::new(input).parse(|event| lines.push(event.format_line()));
    lines
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn udon_passes_every_case_also_with_crlf_and_a_byte_order_mark() {
    for case in udon_cases() {
        let text = case["input"].as_str().unwrap().trim_start_matches('\u{feff}').replace("\r\n", "\n");
        for input in [case["input"].as_str().unwrap().to_owned(), text.replace('\n', "\r\n"), format!("\u{feff}{text}")]
        {
            let (mut events, expected) = (Vec::new(), case["events"].as_array().unwrap());
            udon::Parser::new(input.as_bytes()).parse(|event| {
                let detail = match &event {
                    udon::Event::Error { code, .. } => code.name().into(),
                    _ => String::from_utf8_lossy(event.content().unwrap_or_default()).replace("\r\n", "\n"),
                };
                events.push(if expected.get(events.len()).is_some_and(|event| event[1].is_null()) {
                    json!([event.name()])
                } else {
                    json!([event.name(), detail])
                });
            });
            assert_eq!(&events, expected, "{input:?}");
            assert_eq!(bundled("udon").events(input.as_bytes()), udon_lines(input.as_bytes()), "{input:?}");
        }
    }
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn descent_run_agrees_with_the_generated_udon_parser_on_the_corpus() {
    for path in files(&shared("corpus/udon"), "udon") {
        let run = finish(program("descent").arg("run").arg(bundled_path("udon")).arg(&path), b"");
        assert!(run.out.lines().eq(udon_lines(read(&path).as_bytes())), "{}", path.display());
    }
}

pub fn assert_is_udon(name: &str, text: &str) {
    udon::Parser::new(text.as_bytes()).parse(|event| {
        if let udon::Event::Error { code, span } = event {
            panic!("{name}: {code:?} at {:?}", udon::Locator::new(text.as_bytes()).locate(span.start));
        }
    });
}

#[test]
fn every_grammar_is_udon() {
    for path in files(&root().join("grammars"), "desc").into_iter().chain([root().join("cli/src/starter.desc")]) {
        assert_is_udon(&path.to_string_lossy(), &read(&path));
    }
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn json_accepts_and_rejects_what_it_must() {
    for case in json_lines(&shared("conformance/json/cases.jsonl")) {
        let input = unhex(case["hex"].as_str().unwrap());
        let errors = json::Parser::new(&input).tree().errors().count();
        let allowed = match case["expect"].as_str().unwrap() {
            "accept" => 0..=0,
            "reject" => 1..=1,
            _ => 0..=1,
        };
        assert!(allowed.contains(&errors), "{}", case["id"]);
    }
}

fn json_value(node: json::Node) -> Value {
    let text = str::from_utf8(node.content()).unwrap();
    match node.kind() {
        json::NodeKind::Array => node.children().map(json_value).collect(),
        json::NodeKind::Object => {
            let members: Vec<_> = node.children().map(json_value).collect();
            members.chunks(2).map(|pair| (pair[0].as_str().unwrap(), pair[1].clone())).collect()
        }
        json::NodeKind::Key | json::NodeKind::String => serde_json::from_str(&format!("\"{text}\"")).unwrap(),
        _ => serde_json::from_str(text).unwrap(),
    }
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn json_events_rebuild_the_value_that_serde_json_reads() {
    for text in files(&shared("corpus/json"), "json").into_iter().map(read) {
        let tree = json::Parser::new(text.as_bytes()).tree();
        assert!(tree.roots().map(json_value).eq([serde_json::from_str::<Value>(&text).unwrap()]));
    }
}

fn csv_records(input: &[u8], entry: our_csv::Entry) -> Vec<Vec<String>> {
    let fields = |record: our_csv::Node| {
        record.children().map(|field| String::from_utf8(field.content().to_vec()).unwrap()).collect()
    };
    our_csv::Parser::new(input).entry(entry).tree().roots().map(fields).collect()
}

fn peer_records(input: &[u8], delimiter: u8) -> Vec<Vec<String>> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(input);
    reader.records().map(|record| record.unwrap().iter().map(str::to_owned).collect()).collect()
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn csv_passes_every_case_and_agrees_with_the_csv_crate_on_the_corpus() {
    for path in files(&shared("conformance/csv"), "csv") {
        let records = csv_records(read(&path).as_bytes(), our_csv::Entry::Comma);
        let keyed: Value = records[1..]
            .iter()
            .map(|record| records[0].iter().cloned().zip(record.iter().cloned()).collect::<Value>())
            .collect();
        assert_eq!(
            keyed,
            serde_json::from_str::<Value>(&read(path.with_extension("json"))).unwrap(),
            "{}",
            path.display()
        );
    }
    for text in files(&shared("corpus/csv"), "csv").into_iter().map(read) {
        assert!(csv_records(text.as_bytes(), our_csv::Entry::Comma) == peer_records(text.as_bytes(), b','));
    }
}

pub const C_SAMPLE: &str = r#"#include <a.h> /* b ** / */ // c
int é$\u00e9 = u8"d\"" L'\'' U"" u'e' u8 0x1p-3 .5e+7f 1'000 7'z 7\u00ee+1 1..2; @ ` \ x
[](){}.->++--&*+-~!/%<<>><><=>===!=^|&&||?:;...=*=/=%=+=-=<<=>>=&=^=|=,# ## <::><%%>%: %:%: %:% .. a+++b
don't
"#;

fn c_tokens(input: &[u8]) -> Vec<String> {
    c::Parser::new(input)
        .events()
        .map(|event| format!("{} {}", event.name(), String::from_utf8_lossy(event.content().unwrap())))
        .collect()
}

#[test]
fn c_tokens_are_as_long_as_they_can_be() {
    let contents: Vec<_> =
        c_tokens(C_SAMPLE.as_bytes()).iter().map(|token| token.split_once(' ').unwrap().1.to_owned()).collect();
    let expected = r#"#·include·<·a·.·h·>·/* b ** / */·// c·int·é$\u00e9·=·u8"d\""·L'\''·U""·u'e'·u8·0x1p-3·.5e+7f·1'000·7'z·7\u00ee·+·1·1..2·;·@·`·\·x·[·]·(·)·{·}·.·->·++·--·&·*·+·-·~·!·/·%·<<·>>·<·>·<=·>=·==·!=·^·|·&&·||·?·:·;·...·=·*=·/=·%=·+=·-=·<<=·>>=·&=·^=·|=·,·#·##·<:·:>·<%·%>·%:·%:%:·%:·%·.·.·a·++·+·b·don·'t"#;
    assert_eq!(contents.join("·"), expected);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn csv_agrees_with_the_csv_crate_on_random_files(
        records in prop::collection::vec(prop::collection::vec(r#"([ab é][ab "]{0,3})?|"([a,;\t\r\n]|""){0,5}""#, 1..5), 0..6),
        separator in 0..3usize,
        line_end in "\n|\r\n|\r|\n\n",
        head in "\u{feff}?",
        has_last_line_end: bool,
    ) {
        let (entry, separator) = [(our_csv::Entry::Comma, ","), (our_csv::Entry::Semicolon, ";"), (our_csv::Entry::Tab, "\t")][separator];
        let lines: Vec<_> = records.iter().map(|fields| fields.join(separator)).collect();
        let text = head + &lines.join(&line_end) + if has_last_line_end { &line_end } else { "" };
        prop_assert_eq!(csv_records(text.as_bytes(), entry), peer_records(text.as_bytes(), separator.as_bytes()[0]));
    }

    #[test]
    fn csv_finds_its_separator_whole_and_byte_by_byte(
        first in r#"[ab é]{0,3}|sep=ab|"(sep=)?([a,;|\t\r\n]|""){0,5}""#,
        others in prop::collection::vec(prop::collection::vec(r#"[ab]|"([a,;|\t\r\n]|""){0,5}""#, 3), 1..12),
        separator in "[,;|\t]",
        hint in prop::sample::select(&["", "", "sep=X", "SEP=X", "\"sep=X\""][..]),
        line_end in "\n|\r\n|\r",
        head in "\u{feff}?",
    ) {
        let lines: Vec<_> = others.iter().map(|fields| fields.join(&separator)).collect();
        let body = format!("{first}{separator}b{separator}c{line_end}{}", lines.join(&line_end));
        let hint = if hint.is_empty() { String::new() } else { hint.replace('X', &separator) + &line_end };
        let text = format!("{head}{hint}{body}");
        prop_assert_eq!(csv_records(text.as_bytes(), our_csv::Entry::Auto), peer_records(body.as_bytes(), separator.as_bytes()[0]));

        let (mut stream, mut streamed) = (our_csv::StreamingParser::new().entry(our_csv::Entry::Auto), Vec::new());
        for byte in text.bytes() {
            stream.parse(&[byte], |event| streamed.push(event));
        }
        stream.finish(|event| streamed.push(event));
        prop_assert_eq!(streamed, our_csv::Parser::new(text.as_bytes()).entry(our_csv::Entry::Auto).events().collect::<Vec<_>>());
    }

    #[test]
    fn splices_anywhere_leave_the_c_tokens_as_they_are(places in prop::collection::vec((0..C_SAMPLE.chars().count(), any::<bool>()), 1..60)) {
        let splices = |at: usize| places.iter().filter(move |(place, _)| *place == at).map(|&(_, crlf)| if crlf { "\\\r\n" } else { "\\\n" });
        let spliced: String = C_SAMPLE.chars().enumerate().map(|(at, character)| format!("{}{character}", splices(at).collect::<String>())).collect();
        prop_assert_eq!(c_tokens(spliced.as_bytes()), c_tokens(C_SAMPLE.as_bytes()));
    }
}
