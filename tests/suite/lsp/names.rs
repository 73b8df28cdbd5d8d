//! Definitions, references, rename, symbols and colours.

use descent_harness::checkout::{bundled_path, read};
use serde_json::{Value, json};

use super::client::Client;
use super::labels;

const MAIN: &str = "\
|parser lists
|entry-point /list
|include 'common.desc'
|var[depth]
|function[list:List] | seen = 0
  |state[:start]
    |vowel     | -> | depth += 1 | emit(ItemStart) | emit(ItemEnd) |>>
    |use[blank(:rest)]
    |default   | -> | /other(seen) |>> :done
  |state[:rest]
    |c[VOWEL]  | -> | PUSH(open, seen) |>> :start
    |default   | -> | SAVE(last) | Word(USE_SAVED(last)) |>>
  |state[:done]
    |if[open[0] < LEN(open)] | /error(odd) |return
    | |return
|function[other] :limit
  |state[:start]
    |if[limit > :limit] | seen = 1 |return seen
    | |return
";

const COMMON: &str = "\
|type[List] BRACKET
|type[Item] BRACKET
|type[Word] CONTENT
|class[VOWEL] <'aeiou'>
|stack[open]
|rows[blank] :next
  |WS | -> | seen += 1 |>> :next
  |NL | -> |>> :done
";

fn client() -> Client {
    let second = "|parser second\n|include '../common.desc'\n|entry-point /f\n|function[f:List]\n";
    let main = MAIN.replace("|return seen", "|return");
    let mut client = Client::start(&[("main.desc", &main), ("common.desc", COMMON), ("more/second.desc", second)]);
    client.open("main.desc");
    client
}

#[test]
fn each_kind_of_name_leads_to_its_definition_and_its_uses() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("‸/list", "main.desc:5 list", &["main.desc:2 list", "main.desc:5 list"]),
        ("Ite‸mEnd", "common.desc:2 Item", &["common.desc:2 Item", "main.desc:7 Item", "main.desc:7 Item"]),
        ("vow‸el", "common.desc:4 VOWEL", &["common.desc:4 VOWEL", "main.desc:7 vowel", "main.desc:11 VOWEL"]),
        ("blank(:re‸st", "main.desc:10 rest", &["main.desc:8 rest", "main.desc:10 rest"]),
        (">> :sta‸rt", "main.desc:6 start", &["main.desc:6 start", "main.desc:11 start"]),
        (">> :do‸ne", "main.desc:13 done", &["common.desc:8 done", "main.desc:9 done", "main.desc:13 done"]),
        (
            "other(se‸en",
            "main.desc:5 seen",
            &["common.desc:7 seen", "main.desc:5 seen", "main.desc:9 seen", "main.desc:11 seen"],
        ),
        ("if[li‸mit", "main.desc:16 limit", &["main.desc:16 limit", "main.desc:18 limit", "main.desc:18 limit"]),
        ("dep‸th +=", "main.desc:4 depth", &["main.desc:4 depth", "main.desc:7 depth"]),
        (
            "op‸en[0]",
            "common.desc:5 open",
            &["common.desc:5 open", "main.desc:11 open", "main.desc:14 open", "main.desc:14 open"],
        ),
        ("SAVED(la‸st", "main.desc:12 last", &["main.desc:12 last", "main.desc:12 last"]),
        (":Li‸st", "common.desc:1 List", &["common.desc:1 List", "main.desc:5 List", "more/second.desc:4 List"]),
    ];
    let mut client = client();
    for (place, definition, references) in cases {
        let found = client.get("definition", "main.desc", place);
        assert_eq!(client.places(&found), [*definition], "{place}");
        let found = client.get("references", "main.desc", place);
        assert_eq!(client.places(&found), *references, "{place}");
    }
}

#[test]
fn rename_reaches_every_grammar_that_shares_the_file_and_refuses_a_clash() {
    let mut client = client();
    let refused = [
        ("/li‸st", "other", "is in use"),
        ("other(se‸en", "depth", "is in use"),
        (":Li‸st", "list", "must start with a capital"),
        (":Li‸st", "MARK", "a word of the language"),
        (":Li‸st", "A B", "is no name"),
        ("|def‸ault", "x", "no name of the grammar's own"),
    ];
    for (place, new, cause) in refused {
        let answer = client.ask("rename", "main.desc", place, json!({ "newName": new }));
        assert!(answer.as_ref().is_err_and(|message| message.contains(cause)), "{new}: {answer:?}");
    }
    for (place, new) in [(":Li‸st", "Row"), ("vow‸el", "SOFT"), ("Ite‸mEnd", "Cell"), (">> :do‸ne", ":end")] {
        let edit = client.ask("rename", "main.desc", place, json!({ "newName": new })).unwrap();
        client.apply_everywhere(&edit);
    }
    assert!(client.text("more/second.desc").contains("[f:Row]"));
    assert!(client.text("main.desc").contains("|soft     | -> | depth += 1 | emit(CellStart) | emit(CellEnd)"));
    assert!(client.text("common.desc").contains("|class[SOFT]") && client.text("common.desc").contains(">> :end"));
}

/// The server compiles a rename before it offers it, so one that misses a use is refused.
#[test]
fn every_name_that_a_bundled_grammar_declares_can_be_renamed() {
    for name in ["json", "csv"] {
        let mut client = Client::with_grammar(&read(bundled_path(name)));
        let symbols = client.get("documentSymbol", "g.desc", "");
        let symbols = symbols.as_array().unwrap();
        assert!(symbols.len() > 5);
        for symbol in symbols.iter().flat_map(|symbol| symbol["children"].as_array().unwrap().iter().chain([symbol])) {
            let new = format!("{}_X", symbol["name"].as_str().unwrap());
            let position = &symbol["selectionRange"]["start"];
            let params =
                json!({ "textDocument": { "uri": client.uri("g.desc") }, "position": position, "newName": new });
            client.request("textDocument/rename", params).unwrap_or_else(|cause| panic!("{new}: {cause}"));
        }
    }
}

#[test]
fn symbols_nest_states_in_their_functions() {
    let mut client = client();
    let symbols = client.get("documentSymbol", "main.desc", "");
    assert_eq!(labels(&symbols, "name"), ["depth", "list", "other"]);
    assert_eq!(labels(&symbols[1]["children"], "name"), [":start", ":rest", ":done"]);
    assert_eq!(client.slice("main.desc", &symbols[2]["range"]).lines().count(), 4);
    assert_eq!(
        labels(&client.request("workspace/symbol", json!({ "query": "LIS" })).unwrap(), "name"),
        ["list", "List"]
    );
}

impl Client {
    /// Each semantic token as `text=type`.
    pub fn colours(&mut self, name: &str) -> String {
        Vec::from_iter(self.tokens(name).iter().map(|(_, text, colour)| format!("{text}={colour}"))).join(" ")
    }

    /// The position, the text and the type of each semantic token.
    pub fn tokens(&mut self, name: &str) -> Vec<(Value, String, &'static str)> {
        const TYPES: &str = "comment keyword string number function macro type enumMember variable parameter property";
        let data: Vec<usize> =
            serde_json::from_value(self.get("semanticTokens/full", name, "")["data"].take()).unwrap();
        let (mut line, mut column, mut tokens) = (0, 0, Vec::new());
        for token in data.chunks(5) {
            (line, column) = (line + token[0], if token[0] == 0 { column + token[1] } else { token[1] });
            let at = |character| json!({ "line": line, "character": character });
            let text = self.slice(name, &json!({ "start": at(column), "end": at(column + token[2]) }));
            tokens.push((at(column), text, TYPES.split(' ').nth(token[3]).unwrap()));
        }
        tokens
    }
}

#[test]
fn each_word_gets_the_colour_of_what_it_names() {
    let text =
        "|const[MAX] 3 ; 😀\r\n|function[f:Word] :p\n|s['😀'] | -> | n = MAX + POS | /f(:p) | Word(USE_MARK) |>> :s\n";
    let expected = "const=keyword MAX=enumMember 3=number ; 😀=comment function=keyword f=function Word=type :p=parameter \
                    s=keyword '😀'=string ->=keyword n=variable MAX=enumMember POS=keyword f=function :p=parameter \
                    Word=type USE_MARK=keyword >>=keyword :s=property";
    assert_eq!(Client::with_grammar(text).colours("g.desc"), expected);
}

#[test]
fn a_name_is_found_at_the_end_of_a_pattern_and_where_the_resolver_does_not_look() {
    let mut client = Client::with_grammar(
        "|parser p\n|entry-point /f\n|class[BLANK] <' '>\n|type[T] BRACKET\n|skip BLANK\n|rows[spare]\n| | emit(TStart) | /u8\n\
         |function[f]\n|state[:s]\n|match['x' BLANK] | T |return\n",
    );
    let mut references = |place| {
        let found = client.ask("references", "g.desc", place, json!({ "context": { "includeDeclaration": false } }));
        client.places(&Value::from(found.unwrap().as_array().cloned().unwrap_or_default()))
    };
    assert_eq!(references("class[‸BLANK"), ["g.desc:5 BLANK", "g.desc:10 BLANK"]);
    assert_eq!(references("type[‸T"), ["g.desc:7 T", "g.desc:10 T"]);
    assert!(references("/‸u8").is_empty());
}
