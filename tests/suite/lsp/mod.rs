//! `descent lsp`, driven by a small client and by Neovim.

mod client;
mod editors;
mod names;
mod rules;

use descent_harness::checkout::{bundled_path, finish, read, root};
use serde_json::{Value, json};

use crate::cli::Folder;
use client::Client;

const WORDS: &str = "\
|parser words
|entry-point /text
|type[Word] CONTENT

|function[text]
  |state[:gap]
    |LETTER  | /word |>>
    |default | ->    |>>

; Letters, up to <anything> `else`.
|function[word:Word]
  |state[:inside]
    |c[a-z]  | -> |>>
    |LETTER  | -> |>> ; allow(overlapping-class)
    |default |    |return
";

fn labels(items: &Value, key: &str) -> Vec<String> {
    items.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap().to_owned()).collect()
}

impl Client {
    fn fix(&mut self, name: &str, place: &str, title: &str) {
        let actions = self.get("codeAction", name, place);
        let index = labels(&actions, "title").iter().position(|found| found == title);
        self.apply_everywhere(&actions[index.unwrap_or_else(|| panic!("no `{title}` in {actions:#}"))]["edit"]);
    }

    fn hover(&mut self, place: &str) -> String {
        self.get("hover", "g.desc", place)["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }
}

#[test]
fn an_error_comes_and_goes_as_one_types_with_any_line_ends_and_characters() {
    for (start, line_end) in [("", "\n"), ("\u{feff}", "\r\n")] {
        let text = WORDS.replace("|LETTER  | /word", "|LETTER  |.😀é | /word").replace('\n', line_end);
        let mut client = Client::with_grammar(&format!("{start}{text}"));
        client.diagnostics("g.desc", &[]);
        client.replace("g.desc", "/word", "/wrod");
        let error = &client.diagnostics("g.desc", &["undefined"])[0];
        assert_eq!(client.slice("g.desc", &error["range"]), "wrod");
        assert_eq!(error["message"], "undefined function `wrod`\nhelp: did you mean `word`?");
        client.fix("g.desc", "wrod", "Change to `word`");
        client.diagnostics("g.desc", &[]);
        client.replace("g.desc", "words", "other");
        assert_eq!(client.text("g.desc"), format!("{start}{}", text.replace("words", "other")));
        assert_eq!(client.get("formatting", "g.desc", "").as_array().map(Vec::len), Some(1));
    }
}

#[test]
fn each_quick_fix_removes_its_diagnostic() {
    let cases = [
        ("|type[Word] CONTENT\n", "", "undefined", "Word]", "Add `|type[Word] CONTENT`"),
        ("| ->    |>>", "| -> | /space |>>", "undefined", "space", "Add the function `space`"),
        ("| ->    |>>", "| -> |>> :rest", "undefined", ":rest", "Add the state `:rest`"),
        ("| ->    |>>", "| -> | POP(open) |>>", "undefined", "open", "Add `|stack[open]`"),
        (
            "|default | ->    |>>",
            "|if[POS > Max] |return\n    |default | -> |>>",
            "undefined",
            "Max",
            "Add `|const[Max] 0`",
        ),
        ("|parser words\n", "", "missing-declaration", "", "Add `|parser g`"),
        ("|entry-point /text\n", "", "missing-declaration", "", "Add `|entry-point /text`"),
        ("|type[", "|type[Spare] BRACKET\n|type[", "unused-type", "Spare", "Remove the type"),
        ("|type[", "|type[Spare] BRACKET\n|type[", "unused-type", "Spare", "Allow `unused-type` here"),
        ("|type[", "|type[Spare] BRACKET ; soon\n|type[", "unused-type", "Spare", "Allow `unused-type` here"),
    ];
    for (old, new, code, place, title) in cases {
        let mut client = Client::with_grammar(&WORDS.replace(old, new).replace('\n', "\r\n"));
        client.diagnostics("g.desc", &[code]);
        client.fix("g.desc", place, title);
        client.diagnostics("g.desc", &[]);
        assert!(!client.text("g.desc").replace("\r\n", "").contains('\n'), "{title}");
    }
}

#[test]
fn a_warning_can_be_allowed_on_a_line_that_continues_a_rule() {
    let mut client = Client::with_grammar("|parser p\n|entry-point /a\n|rule[a] 'x'\n  / 'xy' b\n|rule[b] 'b'\n");
    client.diagnostics("g.desc", &["hidden-alternative"]);
    client.fix("g.desc", "'xy'", "Allow `hidden-alternative` here");
    client.diagnostics("g.desc", &[]);
}

#[test]
fn an_entry_point_is_added_wherever_the_parser_is_named() {
    for grammar in ["|rule[a] 'a'\n|parser p", "|include 'name.desc'\n|rule[a] 'a'\n"] {
        let mut client = Client::start(&[("g.desc", grammar), ("name.desc", "|parser p\n")]);
        client.open("g.desc");
        client.diagnostics("g.desc", &["missing-declaration"]);
        client.fix("g.desc", "", "Add `|entry-point /a`");
        client.diagnostics("g.desc", &[]);
    }
}

#[test]
fn a_rule_cannot_be_renamed_to_a_parameter_that_would_hide_it() {
    let grammar = "|parser p\n|entry-point /a\n|rule[sep] ','\n|rule[both(item)] item sep item\n|rule[a] both('x')\n";
    let answer = Client::with_grammar(grammar).ask("rename", "g.desc", "[s‸ep]", json!({ "newName": "item" }));
    assert_eq!(answer, Err("the name `item` is in use".to_owned()));
}

#[test]
fn a_case_that_takes_for_ever_holds_up_no_error() {
    let endless = "|parser p\n|entry-point /f\n|function[f] | /g TIMES 4000\n|function[g] | /h TIMES 4000\n\
                   |function[h] | /i TIMES 4000\n|function[i] | MARK\n";
    let mut client = Client::start(&[("g.desc", endless), ("g.test", "=== long\ninput \"\"\n")]);
    client.open("g.test");
    client.open("g.desc");
    client.diagnostics("g.desc", &[]);
    client.replace("g.desc", "/i", "/j");
    client.diagnostics("g.desc", &["undefined"]);
}

#[test]
#[cfg(unix)]
fn the_includes_of_a_linked_grammar_are_those_beside_the_link() {
    let mut client = Client::start(&[("lib/g.desc", "|include 'local.desc'\n"), ("own/local.desc", WORDS)]);
    std::os::unix::fs::symlink("../lib/g.desc", client.folder.path("own/g.desc")).unwrap();
    client.open("own/g.desc");
    client.diagnostics("own/g.desc", &[]);
}

#[test]
fn a_warning_comes_with_its_input_after_the_quick_ones_and_can_become_a_case() {
    let grammar = WORDS.replace("    |default | ->    |>>\n", "    |WS | -> |>>\n    |eof |return\n");
    let mut client = Client::start(&[("g.desc", &grammar), ("g.test", "=== none\ninput \"\"")]);
    client.open("g.desc");
    client.diagnostics("g.desc", &[]);
    let warning = &client.diagnostics("g.desc", &["unhandled-bytes"])[0];
    assert!(warning["message"].as_str().unwrap().contains("shortest input that shows it: \""), "{warning}");
    let place = client.slice("g.desc", &warning["range"]);
    client.fix("g.desc", &place, "Add the input that shows it to g.test");
    assert!(client.text("g.test").ends_with("unread @ 0..1\n"), "{}", client.text("g.test"));
    client.diagnostics("g.test", &[]);
}

#[test]
fn an_included_file_is_checked_as_a_part_of_its_grammar_saved_or_not() {
    let (head, tail) = WORDS.split_at(WORDS.find("; Letters").unwrap());
    let mut client = Client::start(&[("g.desc", &format!("{head}|include 'my parts/word.desc'\n"))]);
    client.open("g.desc");
    client.diagnostics("g.desc", &["missing-include"]);
    client.open_as("my parts/word.desc", tail);
    client.diagnostics("g.desc", &[]);
    let file = client.get("definition", "g.desc", "my ‸parts");
    assert_eq!(client.places(&file), ["my parts/word.desc:1 "]);

    // The error is in a file that is not open.
    client.close("g.desc");
    client.replace("my parts/word.desc", "[word:", "[name:");
    client.diagnostics("g.desc", &["undefined"]);
    client.close("my parts/word.desc");
    client.diagnostics("g.desc", &[]);

    // With no grammar around it, only its syntax can be wrong.
    client.open_as("alone.desc", &tail.replace("|return", "|return |"));
    client.diagnostics("alone.desc", &[]);
    client.replace("alone.desc", "c[a-z]", "c[a-z");
    client.diagnostics("alone.desc", &["syntax"]);
}

#[test]
fn a_failing_case_shows_the_difference_and_can_be_blessed() {
    let cases = "=== one\r\ninput \"a\"\r\n; why\r\nWord \"b\"\r\n\r\n=== two\r\ninput \"c d\"\r\n";
    let mut client = Client::start(&[("g.desc", WORDS), ("g.test", cases), ("other.test", "select 1")]);
    client.open("other.test");
    client.diagnostics("other.test", &[]);
    client.open("g.test");
    let failed = client.diagnostics("g.test", &["failed-case", "failed-case"]);
    assert!(failed[0]["message"].as_str().unwrap().ends_with("-Word \"b\"\n+Word \"a\" @ 0..1"), "{failed:?}");
    assert_eq!(
        labels(&client.get("codeAction", "g.test", "why"), "title"),
        ["Bless `one`", "Bless all 2 failing cases"]
    );
    client.fix("g.test", "why", "Bless `one`");
    assert_eq!(client.text("g.test"), cases.replace("\"b\"", "\"a\" @ 0..1"));
    client.diagnostics("g.test", &["failed-case"]);
    client.fix("g.test", "=== two", "Bless `two`");
    client.diagnostics("g.test", &[]);
    assert_eq!(labels(&client.get("completion", "g.test", "Wo‸rd"), "label"), ["Word", "input", "entry", "Error"]);

    client.replace("g.desc", "[word:Word]", "[word:Word] | -> | MARK");
    client.diagnostics("g.test", &["failed-case", "failed-case"]);
    client.replace("g.test", "input", "inptu");
    client.diagnostics("g.test", &["syntax"]);
}

#[test]
fn hover_tells_what_a_function_does() {
    let mut client = Client::with_grammar(&WORDS.replace("|LETTER  | -> |>> ; allow(overlapping-class)", ""));
    client.replace("g.desc", "|LETTER  | /word", "|c[a-z] | /word");
    let expected = "```desc\n|function[word:Word]\n```\n\nLetters, up to \\<anything\\> `else`.\n\n\
                    - Starts with `<'a'-'z'>`\n- Emits `Word`\n- Scans\n- Never backtracks\n";
    assert_eq!(client.hover("/w‸ord"), expected);
    assert!(client.hover("|def‸ault").contains("any byte is left"));
    assert_eq!(client.hover("up ‸to"), "");

    client.replace("g.desc", "|c[a-z] | /word", "|try[/pair] |>>\n    |c[a-z] | /word");
    let pair = "|function[pair]\n  |state[:s]\n    |s['=='] | -> | /error(odd) |return\n    | |fail\n\n; Letters";
    client.replace("g.desc", "; Letters", pair);
    assert!(
        client
            .hover("/p‸air")
            .ends_with("`<'='>`\n- Emits nothing\n- Can report `Odd`\n- Does not scan\n- Never backtracks\n")
    );
    assert!(client.hover("/t‸ext").ends_with("- Backtracks\n"));

    // With errors, the comment is still there.
    client.replace("g.desc", "/pair", "/pear");
    assert!(client.hover("/w‸ord").ends_with("`else`."));
}

#[test]
fn completion_offers_what_fits_on_a_line_that_does_not_parse_yet() {
    let cases: &[(&str, &[&str], &[&str])] = &[
        ("|ty", &["type", "entry-point", "default", "LETTER", "VOWEL"], &["MARK", "/word"]),
        ("|default | /w", &["/word", "/text", "/error"], &["MARK", "Word"]),
        ("|default | ", &["MARK", "Word", "/word", "return"], &["parser", ":inside"]),
        ("|default |>> :", &[":inside"], &[":gap", "/word"]),
        ("|c[<'|' V", &["VOWEL", "DIGIT", "NOT"], &["Word"]),
        ("|if[1 + ", &["POS", "MAX"], &["VOWEL", "/word"]),
        ("|try[/", &["/word"], &["MAX"]),
        ("|default | Word(", &["USE_MARK"], &["POS"]),
        ("|default | n = /u", &["/u16be", "/varint", "/word"], &["MARK"]),
        ("|default | /word ", &["LIMIT", "TIMES"], &["/word"]),
        ("|type[X] ", &["BRACKET"], &["POS"]),
        ("; allow(unused-", &["unused-type"], &["undefined"]),
        ("; /", &[], &["/word"]),
        ("|s['a /", &[], &["/word", "POS"]),
    ];
    let mut client = Client::start(&[]);
    for (typed, offered, left_out) in cases {
        client.open_as("g.desc", &format!("|class[VOWEL] <'aeiou'>\n|const[MAX] 3\n{WORDS}   \t{typed}\n"));
        let found = labels(&client.get("completion", "g.desc", &format!("\t{typed}‸")), "label");
        let has = |label: &&str| found.iter().any(|other| other == label);
        assert!(offered.iter().all(has) && !left_out.iter().any(has), "{typed}: {found:?}");
    }
    client.open_as("g.desc", &WORDS.replace("/word", "/wo"));
    let items = client.get("completion", "g.desc", "/wo‸");
    let item = items.as_array().unwrap().iter().find(|item| item["label"] == "/word").unwrap();
    client.apply("g.desc", &json!([item["textEdit"]]));
    assert_eq!(client.text("g.desc"), WORDS);
}

#[test]
fn every_word_of_the_bundled_grammars_has_a_definition_or_a_meaning() {
    for name in ["http", "msgpack"] {
        let path = bundled_path(name);
        let (grammar, cases) = (read(&path), read(path.with_extension("test")));
        let mut client = Client::start(&[("g.desc", &grammar), ("g.test", &cases)]);
        client.open("g.test");
        client.diagnostics("g.test", &[]);
        let mut tokens = client.tokens("g.desc");
        tokens.retain(|(.., colour)| !["comment", "string", "number"].contains(colour));
        tokens.sort_by(|left, right| left.1.cmp(&right.1));
        tokens.dedup_by(|left, right| left.1 == right.1);
        for (position, text, _) in tokens {
            let params = json!({ "textDocument": { "uri": client.uri("g.desc") }, "position": position });
            let definitions = client.request("textDocument/definition", params.clone()).unwrap();
            if definitions[0].is_null() {
                assert_ne!(client.request("textDocument/hover", params), Ok(Value::Null), "{name}: {text}");
            }
        }
    }
}

#[test]
fn formatting_is_that_of_fmt_and_leaves_a_broken_file_alone() {
    let messy = WORDS.replace("    |", "|").replace("  |>>", "|>>");
    let mut client = Client::start(&[("g.desc", messy.trim_end())]);
    client.open("g.desc");
    let edits = client.get("formatting", "g.desc", "");
    client.apply("g.desc", &edits);
    assert_eq!(client.folder.descent("fmt g.desc", b"").code, Some(0));
    assert_eq!(client.text("g.desc"), read(client.folder.path("g.desc")));
    assert_eq!(client.get("formatting", "g.desc", ""), json!([]));
    client.replace("g.desc", "c[a-z]", "c[a-z");
    assert_eq!(client.get("formatting", "g.desc", ""), Value::Null);
}

#[test]
fn no_request_fails_on_a_grammar_that_is_cut_or_damaged() {
    let text = read(bundled_path("json")) + include_str!("../../cases/awkward_lines.txt");
    let mut client = Client::start(&[]);
    for (cut, _) in text.char_indices().step_by(397) {
        let rest = text[cut..].split_once('\n').map_or("", |(_, rest)| rest);
        client.open_as("g.desc", &format!("{}\u{1f600}\n{rest}", &text[..cut]));
        let place = format!("{}‸", &text[..cut]);
        for method in
            ["hover", "completion", "definition", "references", "codeAction", "documentSymbol", "semanticTokens/full"]
        {
            client.get(method, "g.desc", &place);
        }
    }
}

#[test]
fn a_wrong_request_gets_an_error_and_the_server_goes_on_until_it_is_shut_down() {
    let mut client = Client::with_grammar(&format!("{WORDS}|include '/dev/stdin'\n"));
    client.diagnostics("g.desc", &["missing-include"]);
    assert!(client.request("textDocument/colour", json!({})).unwrap_err().contains("does not answer"));
    assert!(client.request("textDocument/hover", json!({ "textDocument": 1 })).unwrap_err().contains("invalid type"));
    client.notify("textDocument/didChange", json!({ "textDocument": { "uri": "untitled:1" } }));
    let far = json!({ "textDocument": { "uri": client.uri("g.desc") }, "position": { "line": 99, "character": 99 } });
    assert_eq!(client.request("textDocument/hover", far), Ok(Value::Null));
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(client.exit_code(), Some(0));

    assert_eq!(Client::start(&[]).exit_code(), Some(1));
    let no_editor = Folder::with(&[]).descent("lsp", b"hello\n");
    assert!(no_editor.code == Some(2) && no_editor.err.contains("expected an editor"), "{no_editor:?}");
}

/// The client is set up by the lines of the manual.
#[test]
#[cfg_attr(not(has = "nvim"), ignore = "needs Neovim 0.8 or later")]
fn neovim_shows_an_error_fixes_it_renames_and_formats() {
    let page = read(root().join("docs/editors.md"));
    let (_, setup) = crate::manual::blocks(&page).find(|(info, _)| *info == "lua").unwrap();
    let broken = WORDS.replace("|LETTER  | /word", "|LETTER |.😀 | /wrod").replace('\n', "\r\n");
    let script = read(root().join("tests/drivers/neovim.lua"));
    let files = [("g.desc", broken.as_bytes()), ("init.lua", setup.as_bytes()), ("drive.lua", script.as_bytes())];
    let folder = Folder::with(&files);
    let line = "XDG_CACHE_HOME=. XDG_STATE_HOME=. nvim --headless -n -i NONE -u init.lua g.desc -c 'luafile drive.lua' -c cquit";
    let finished = finish(&mut folder.shell(line), b"");
    assert_eq!(finished.code, Some(0), "{finished:?}");
    let expected = WORDS
        .replace("|LETTER  | /word |>>", "|LETTER  | .😀 | /name |>>")
        .replace("| ->    |>>", "| ->          |>>")
        .replace("[word:", "[name:");
    assert_eq!(read(folder.path("g.desc")), expected.replace('\n', "\r\n"));
}

#[test]
fn the_manuals_settings_for_helix_start_the_server() {
    let page = read(root().join("docs/editors.md"));
    let (_, settings) = crate::manual::blocks(&page).find(|(info, _)| *info == "toml").unwrap();
    let settings: Value = toml::from_str(settings).unwrap();
    let server = &settings["language-server"][settings["language"][0]["language-servers"][0].as_str().unwrap()];
    let args: Vec<_> = server["args"].as_array().unwrap().iter().map(|arg| arg.as_str().unwrap()).collect();
    let line = format!("{} {}", server["command"].as_str().unwrap(), args.join(" "));

    let messages = [
        json!({ "id": 1, "method": "initialize", "params": { "capabilities": {} } }),
        json!({ "method": "initialized", "params": {} }),
        json!({ "id": 2, "method": "shutdown" }),
        json!({ "method": "exit" }),
    ];
    let session = messages.map(|message| format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len()));
    let answer = finish(&mut Folder::with(&[]).shell(&line), session.concat().as_bytes());
    assert!(answer.code == Some(0) && answer.out.contains("\"hoverProvider\":true"), "{answer:?}");
}
