//! The server speaks of rules as it does of states.

use serde_json::json;

use super::client::Client;
use super::labels;

const TAGS: &str = "\
|parser tags
|entry-point /file
|skip WS / comment
|class[NAME_START] <LETTER '_'>

|rule[file] (element / sum)* eof
; A tag and all inside it.
|tight[element:Element] '<' tag:name '>' element* '</' same(tag) '>'
|rule[both(item)]       item
                        ',' item
|rule[group]            ('(' ; a pair
                         both(sum) ')')
                      / number

|operators[sum] group
  |left[Binary]       '+'
  |left[Binary] :same '-'

|token[name:Name]     NAME_START LABEL_CONT*
|token[number:Number] DIGIT+
|token[comment]       '#' c[NOT NL]* NL
";

#[test]
fn each_name_in_a_pattern_leads_to_its_uses_and_can_be_renamed() {
    let cases: &[(&str, &[usize])] = &[
        ("/ comm‸ent", &[3, 21]),
        ("both(s‸um)", &[6, 12, 15]),
        ("same(t‸ag)", &[8, 8]),
        ("',' it‸em", &[9, 9, 10]),
        ("/ num‸ber", &[13, 20]),
        ("Bin‸ary", &[16, 17]),
        ("NAME_ST‸ART LABEL", &[4, 19]),
        (":Ele‸ment", &[8]),
    ];
    let mut client = Client::with_grammar(TAGS);
    client.diagnostics("g.desc", &[]);
    for (place, lines) in cases {
        let found = client.get("references", "g.desc", place);
        let name = client.slice("g.desc", &found[0]["range"]);
        let expected: Vec<_> = lines.iter().map(|line| format!("g.desc:{line} {name}")).collect();
        assert_eq!(client.places(&found), expected, "{place}");
        assert_eq!(client.get("definition", "g.desc", place).as_array().unwrap().len(), 1, "{place}");
        client.ask("rename", "g.desc", place, json!({ "newName": format!("{name}_X") })).unwrap();
    }
    assert!(client.ask("rename", "g.desc", "/ num‸ber", json!({ "newName": "name" })).is_err());
    assert!(client.ask("rename", "g.desc", "e‸of", json!({ "newName": "end" })).is_err());
    let symbols = labels(&client.get("documentSymbol", "g.desc", ""), "name");
    assert_eq!(symbols, ["NAME_START", "file", "element", "both", "group", "sum", "name", "number", "comment"]);
    assert_eq!(client.get("formatting", "g.desc", ""), json!([]));
}

#[test]
fn hover_shows_a_rule_whole_and_what_it_does() {
    let mut client = Client::with_grammar(TAGS);
    let element = client.hover("(ele‸ment");
    for part in ["A tag and all inside it.", "Starts with `<'<'>`", "Emits `Element`, `Name`", "- It "] {
        assert!(element.contains(part), "{element}");
    }
    let group = client.hover("[gro‸up");
    assert!(group.contains("/ number\n```") && group.contains("Starts with `<'(' '0'-'9'>`"), "{group}");
    assert!(client.hover("/ num‸ber").contains("Emits `Number`"));
    assert!(client.hover("sa‸me(").contains("this label"));
}

#[test]
fn completion_in_a_pattern_offers_rules_without_a_slash() {
    let cases: &[(&str, &[&str], &[&str])] = &[
        ("|rule[x(p)] 'a' / (na", &["name", "p", "list", "eof", "DIGIT", "NAME_START"], &["/name", "item", "MARK"]),
        ("|rule[x] 'a'\n  / ", &["name", "recover"], &["/name", "rule"]),
        ("|rule[x] a:name same(", &["a"], &["name", "tag"]),
        ("|rule[x] c[", &["NOT", "DIGIT"], &["name"]),
        ("|rule[x] if[", &["POS"], &["name"]),
        ("|rule[x:", &["Name", "Binary"], &["name"]),
        ("|rule[", &[], &["name", "POS"]),
        ("|function[f]\n|match[", &["name"], &["/name"]),
        ("|to", &["token", "operators"], &["name"]),
    ];
    let mut client = Client::start(&[]);
    for (typed, offered, left_out) in cases {
        client.open_as("g.desc", &format!("{TAGS}\t{typed}\n"));
        let found = labels(&client.get("completion", "g.desc", &format!("\t{typed}‸")), "label");
        let has = |label: &&str| found.iter().any(|other| other == label);
        assert!(offered.iter().all(has) && !left_out.iter().any(has), "{typed}: {found:?}");
    }
}

#[test]
fn a_missing_rule_can_be_added() {
    let mut client = Client::with_grammar(&TAGS.replace("/ number", "/ number /nothing"));
    client.diagnostics("g.desc", &["undefined"]);
    client.fix("g.desc", "nothing", "Add the rule `nothing`");
    client.diagnostics("g.desc", &[]);
}

#[test]
fn the_words_of_a_pattern_get_their_colours() {
    let colours = Client::with_grammar("|rule[a(p):A] x:p (list(a, ',') ; why\n  / WS) | .thing\n").colours("g.desc");
    let expected = "rule=keyword a=function p=parameter A=type x=property p=parameter list=keyword a=function ','=string \
                    ; why=comment WS=enumMember thing=string";
    assert_eq!(colours, expected);
}
