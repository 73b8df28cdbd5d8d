//! The Markdown parser against the specification, and against pulldown-cmark.

use std::process::Command;

use descent_grammars::markdown::{Event, Tag, TagEnd, events, to_html, to_trusted_html};
use descent_harness::checkout::{finish, json_lines, program, read, root, shared, succeed};
use descent_harness::random::Dice;
use serde_json::Value;

pub fn examples() -> Vec<Value> {
    json_lines(&shared("conformance/commonmark/examples.jsonl"))
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn every_example_gives_exactly_its_html_with_any_line_ends() {
    for example in examples() {
        let text = example["markdown"].as_str().unwrap();
        for input in [text.to_owned(), text.replace('\n', "\r\n"), text.replace('\n', "\r"), format!("\u{feff}{text}")]
        {
            assert_eq!(to_trusted_html(&input), example["html"], "{input:?}");
            assert!(events(&input).into_iter().all(|(_, span)| input.get(span).is_some()), "{input:?}");
        }
    }
}

/// pulldown-cmark leaves `"` unescaped in text, and breaks lines differently around block tags.
fn normalised(html: &str) -> String {
    let html = html.replace("&quot;", "\"").replace("&#39;", "'");
    let mut joined = String::new();
    for line in html.lines() {
        let is_next_to_tag = joined.ends_with('>') || line.trim_start().starts_with('<');
        joined.extend([if is_next_to_tag { "" } else { "\n" }, line]);
    }
    joined
}

/// Two things in which pulldown-cmark departs from the specification: it keeps the indentation of a line inside a
/// code span or a tag, and it takes a backslash before a line end at the end of a link's text for text.
fn meets_a_fault_of_pulldown(text: &str) -> bool {
    let events = events(text);
    let mut in_block = false;
    events.windows(2).any(|pair| match (&pair[0].0, &pair[1].0) {
        (Event::Start(Tag::HtmlBlock), _) | (Event::End(TagEnd::HtmlBlock), _) => {
            in_block = !in_block;
            false
        }
        (Event::Code(_) | Event::Html(_), _) => !in_block && text[pair[0].1.clone()].replace('>', " ").contains("\n "),
        (Event::HardBreak, Event::End(TagEnd::Link | TagEnd::Image)) => true,
        _ => false,
    })
}

fn agrees_with_pulldown(text: &str) -> Result<(), String> {
    let mut theirs = String::new();
    pulldown_cmark::html::push_html(&mut theirs, pulldown_cmark::Parser::new(text));
    let (ours, theirs) = (normalised(&to_trusted_html(text)), normalised(&theirs));
    let same = ours.chars().zip(theirs.chars()).take_while(|(a, b)| a == b).count().saturating_sub(40);
    let [from_ours, from_theirs] = [&ours, &theirs].map(|html| html.chars().skip(same).take(120).collect::<String>());
    if ours == theirs {
        Ok(())
    } else {
        Err(format!(
            "{:?}\n  ours   {from_ours:?}\n  theirs {from_theirs:?}",
            text.chars().take(200).collect::<String>()
        ))
    }
}

fn assert_all_agree(texts: impl Iterator<Item = String>) {
    let differences: Vec<_> = texts.filter_map(|text| agrees_with_pulldown(&text).err()).collect();
    assert!(
        differences.is_empty(),
        "{} differ:\n{}",
        differences.len(),
        differences[..differences.len().min(12)].join("\n")
    );
}

#[test]
#[cfg_attr(not(has = "shared"), ignore = "needs ../shared")]
fn the_specification_and_the_readmes_of_dependencies_render_as_in_pulldown_cmark() {
    let host = succeed(Command::new("rustc").args(["--print", "host-tuple"]));
    let args = ["metadata", "--format-version", "1", "--filter-platform", host.trim()];
    let metadata: Value =
        serde_json::from_str(&succeed(Command::new(env!("CARGO")).args(args).current_dir(root()))).unwrap();
    let readme = |package: &Value| {
        std::fs::read_to_string(package["manifest_path"].as_str()?.replace("Cargo.toml", "README.md")).ok()
    };
    let readmes: Vec<_> = metadata["packages"].as_array().unwrap().iter().filter_map(readme).collect();
    assert!(readmes.len() > 50);
    assert_all_agree(
        readmes
            .into_iter()
            .chain([read(shared("conformance/commonmark/spec.txt"))])
            .map(|text| text.replace("\r\n", "\n")),
    );
}

#[test]
fn random_markdown_renders_as_in_pulldown_cmark() {
    const CONTAINERS: &[&str] = &["", "", "", "> ", ">", "- ", "* ", "1. ", "2) ", "  ", "   ", "    ", " "];
    const LINES: &[&str] = &["", "", "---", "===", "***", "```", "~~~ a", "<div>", "<!-- a -->", "-", "#"];
    #[rustfmt::skip]
    const INLINES: &[&str] = &[
        "a", "b c", " é", " ", "*", "**", "_", "__", "`", "``", "[", "]", "![", "](/u)", "](<v w> \"t\")", "[r]", "[]", "\\*",
        "&amp;", "&#35;", "&", "<b>", "</b>", "<http://x.y>", "<a@b.c>", "<", "!", ".", "(", ")", " # ",
    ];
    let mut dice = Dice::new(1);
    let line = |dice: &mut Dice| {
        let containers: String = (0..dice.below(3)).map(|_| dice.pick(CONTAINERS)).collect();
        let text: String = (0..1 + dice.below(7)).map(|_| dice.pick(INLINES)).collect();
        let rest = if dice.one_in(3) {
            dice.pick(LINES).to_owned()
        } else {
            format!("{}{}x{}", dice.pick(&["", "", "", "## "]), text, dice.pick(&["", "", "*", "  ", "\\"]))
        };
        if rest.is_empty() { containers.trim_end().to_owned() + "\n" } else { containers + &rest + "\n" }
    };
    let document =
        |_| "[r]: /r 'title'\n\n".to_owned() + &(0..1 + dice.below(5)).map(|_| line(&mut dice)).collect::<String>();
    let texts: Vec<_> = (0..20_000).map(document).filter(|text| !meets_a_fault_of_pulldown(text)).collect();
    assert!(texts.len() > 19_000);
    assert_all_agree(texts.into_iter());
}

#[test]
fn md2html_is_safe_unless_it_is_told_otherwise() {
    let html = |args: &[&str]| finish(program("examples/md2html").args(args), b"<script>a</script>").out;
    assert!(!html(&[]).contains("<script>"));
    assert!(html(&["--unsafe"]).starts_with("<script>a</script>"));
}

#[test]
fn the_default_escapes_html_and_drops_script_urls() {
    let html = to_html(
        "<script>a</script>\n\n<b> [x](JaVa&#9;script:y) <vbscript:z> ![i](data:text/html,w) ![j](data:image/png;v) [k](/ok)",
    );
    let expected = "<pre>&lt;script&gt;a&lt;/script&gt;\n</pre>\n<p>&lt;b&gt; <a href=\"\">x</a> <a href=\"\">vbscript:z</a> \
                    <img src=\"\" alt=\"i\" /> <img src=\"data:image/png;v\" alt=\"j\" /> <a href=\"/ok\">k</a></p>\n";
    assert_eq!(html, expected);
}

#[test]
fn nul_is_replaced_and_nesting_past_the_limit_stays_as_text() {
    assert_eq!(
        to_trusted_html("a\0 `\0` [b](\0)"),
        "<p>a\u{fffd} <code>\u{fffd}</code> <a href=\"%EF%BF%BD\">b</a></p>\n"
    );
    let html = to_trusted_html(&("> ".repeat(1002) + "a"));
    assert_eq!((html.matches("<blockquote>").count(), html.contains("<p>&gt; &gt; a</p>")), (1000, true));
}

#[test]
fn spans_point_into_the_source_across_joined_lines() {
    let source = "> a *b\n> c* d\n\n# e";
    let spanned =
        |wanted: Event| events(source).into_iter().find(|(event, _)| *event == wanted).map(|(_, span)| &source[span]);
    assert_eq!(spanned(Event::Start(Tag::Quote)), Some("> a *b\n> c* d"));
    assert_eq!(spanned(Event::Start(Tag::Emphasis)), Some("*b\n> c*"));
    assert_eq!(spanned(Event::Text(" d".into())), Some(" d"));
    assert_eq!(spanned(Event::Start(Tag::Heading(1))), Some("# e"));
}

#[test]
fn references_expand_to_at_most_100_kb_or_the_size_of_the_input() {
    let long = "x".repeat(25_000);
    let definitions =
        [format!("[k]: {long}"), format!("[k]: <> '{long}'"), format!("[k]: {}", "&#120;".repeat(25_000))];
    for definition in definitions {
        for usage in ["[k] ", "[k][] ", "[a][k] ", "![k] ", "[k]\n\n", "\n- [k]"] {
            let source = format!("{definition}\n\n{}", usage.repeat(6_000));
            let allowed = source.len().max(100_000) / long.len();
            for html in [to_trusted_html(&source), to_html(&source)] {
                assert_eq!(html.matches(&long).count(), allowed, "{usage:?}");
                assert_eq!(html.matches("[k]").count(), 6_000 - allowed, "{usage:?}");
            }
        }
    }
    // What is left is still there for a shorter target, and a link that spells out its own target costs nothing.
    let html = to_trusted_html(&format!("[k]: {}\n[s]: /s\n\n[k] [k] [s] [i](/i)", "x".repeat(60_000)));
    assert!(html.ends_with("\">k</a> [k] <a href=\"/s\">s</a> <a href=\"/i\">i</a></p>\n"));
}

#[test]
fn a_url_keeps_only_the_punctuation_that_may_stand_in_one() {
    let escaped: String = ('!'..='~').filter(char::is_ascii_punctuation).flat_map(|mark| ['\\', mark]).collect();
    let href = "!%22#$%&amp;&#x27;()*+,-./:;%3C=%3E?@%5B%5C%5D%5E_%60%7B%7C%7D~";
    assert_eq!(to_trusted_html(&format!("[a]({escaped})")), format!("<p><a href=\"{href}\">a</a></p>\n"));
    assert_eq!(to_trusted_html("[a](/x^y)"), "<p><a href=\"/x%5Ey\">a</a></p>\n");
    assert_eq!(to_html("![a](^) <ab:^>"), "<p><img src=\"%5E\" alt=\"a\" /> <a href=\"ab:%5E\">ab:^</a></p>\n");
}

#[test]
fn the_brackets_of_an_unclosed_cdata_section_can_open_links() {
    assert_eq!(to_trusted_html("a <![CDATA[b](/u)"), "<p>a &lt;![CDATA<a href=\"/u\">b</a></p>\n");
    assert_eq!(to_trusted_html("a <![CDATA[b] c](/u)"), "<p>a &lt;<img src=\"/u\" alt=\"CDATA[b] c\" /></p>\n");
}

#[test]
fn a_blank_line_that_ends_an_unclosed_html_block_makes_its_list_loose() {
    assert_eq!(to_trusted_html("- <?\n\n- a\n"), "<ul>\n<li>\n<?\n\n</li>\n<li>\n<p>a</p>\n</li>\n</ul>\n");
    assert_eq!(to_trusted_html("- <?\n\n  ?>\n- a\n"), "<ul>\n<li>\n<?\n\n?>\n</li>\n<li>a</li>\n</ul>\n");
}

#[test]
fn an_underline_below_definitions_alone_leaves_the_paragraph_open() {
    let cases = [
        ("[k]: /v\n===\n===\n", "<h1>===</h1>\n"),
        ("> [k]: /v\n> ===\ntail\n", "<blockquote>\n<p>===\ntail</p>\n</blockquote>\n"),
        ("[k]: /v\n-\n2) w\n", "<p>-\n2) w</p>\n"),
        ("[k]: /v\n--\n    code\n", "<p>--\ncode</p>\n"),
        ("[k]: /v\n=\n<x>\n", "<p>=\n<x></p>\n"),
        ("[k]: /v\n=\n[j]: /w\n", "<p>=\n[j]: /w</p>\n"),
        ("- [k]:\n/v\n  't'\n  ==\n  --\n", "<ul>\n<li>\n<h2>==</h2>\n</li>\n</ul>\n"),
        ("[k]: /v\n---\n", "<hr />\n"),
        ("[k]:\n===\n", "<h1>[k]:</h1>\n"),
        ("[k]: /v\n't\n===\nu'\n", "<h1>'t</h1>\n<p>u'</p>\n"),
    ];
    for (source, html) in cases {
        for line_end in ["\n", "\r\n", "\r"] {
            assert_eq!(to_trusted_html(&source.replace('\n', line_end)), html, "{source:?} with {line_end:?}");
        }
    }
}

/// The block grammar follows definitions line by line, and another entry point reads them from the joined lines.
#[test]
fn an_underline_makes_a_heading_exactly_if_text_is_left_after_the_definitions() {
    let longest = "é".repeat(997);
    let parts: [&[&str]; 6] = [
        &["[k]", "[k]", "[k]", "[ ]", "[\nk]", "[k\n]", "[\n]", "[\\]]", "[[]", "[k", "[L\n k]", "[L\nkk]", "[L\\]]"],
        &[":", ":", ": ", ":\t", ":\n", ": \n ", ""],
        &["v", "v", "<v w>", "<>", "<v\nw>", "<v\\>", "(v)", "(v", "v)", "\\(", "v\\", ""],
        &["", " ", " ", "\n", " \n  "],
        &["", "", "'t'", "\"t\nu\"", "(t)", "(t(u)", "(t\\(\n)", "'t\\'", "'t\\\n'", "'t"],
        &["\n", "\n", "\n", " \n", " w\n"],
    ];
    let (mut dice, mut only_definitions) = (Dice::new(1), 0);
    for _ in 0..8_000 {
        let mut text = String::new();
        for _ in 0..1 + dice.below(2) {
            text.extend(parts.map(|choices| dice.pick(choices)));
        }
        let lines: Vec<_> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        let paragraph =
            (lines.join("\n") + "\n").replace('L', &longest).replace('\n', dice.pick(&["\n", "\r\n", "\r"]));
        let (alone, underlined) = (to_trusted_html(&paragraph), to_trusted_html(&format!("{paragraph}=\n=\n")));
        if alone.is_empty() {
            only_definitions += 1;
            assert_eq!(underlined, "<h1>=</h1>\n", "{paragraph:?}");
        } else if alone.starts_with("<p>") {
            assert_eq!(underlined, alone.replace("p>", "h1>") + "<p>=</p>\n", "{paragraph:?}");
        }
    }
    assert!(only_definitions > 200, "{only_definitions}");
}
