//! The TextMate syntax, run by Visual Studio Code's own engine, finds the cells and comments that descent's reader does.

use descent_gen::reader::generated::{Node, NodeKind};
use descent_gen::reader::parser;
use descent_harness::checkout::{files, node, read, root};
use descent_harness::random::Dice;
use serde_json::json;

const AWKWARD: &str = include_str!("../cases/awkward_lines.txt");
const AWKWARD_RULES: &str = include_str!("../cases/awkward_rules.txt");

/// A line's text in pieces, each with its scopes.
type Tokens = Vec<(String, String)>;

/// Offsets into a line.
#[derive(Debug, Default, PartialEq)]
struct Structure {
    /// Of each `|` that opens a cell.
    bars: Vec<usize>,
    /// Of each byte of the comment.
    comment: Vec<usize>,
}

/// For each text, its lines.
fn highlight(texts: &[String]) -> Vec<Vec<Tokens>> {
    let syntax = root().join("editors/desc.tmLanguage.json");
    serde_json::from_value(node("highlight.js", &[syntax.to_str().unwrap()], &json!(texts))).unwrap()
}

fn as_highlighted(tokens: &Tokens) -> Structure {
    let mut structure = Structure::default();
    let mut start = 0;
    for (text, scopes) in tokens {
        let offsets = start..start + text.len();
        start = offsets.end;
        if scopes.contains("comment.") {
            structure.comment.extend(offsets);
        } else if scopes.contains("punctuation.separator") {
            structure.bars.extend(offsets);
        }
    }
    structure
}

/// For each line, its structure, or None if it has a syntax error.
fn as_read(text: &str) -> Vec<Option<Structure>> {
    let mut lines = Vec::new();
    // In parentheses, a pattern makes one line for the reader out of several.
    for line in parser(text).tree().roots() {
        let is_opened = |cell: &Node| cell.children().next().is_none_or(|first| first.kind() != NodeKind::More);
        let cells = line.children().filter(|child| child.kind() == NodeKind::Cell).filter(is_opened);
        let bars: Vec<_> = cells.filter_map(|cell| text[..cell.span().start].rfind('|')).collect();
        let comment = comments(line);
        let mut start = line.span().start;
        for written in text[line.span()].split('\n') {
            let here = start..start + written.len();
            let within =
                |offsets: &[usize]| offsets.iter().filter(|at| here.contains(*at)).map(|at| at - start).collect();
            lines.push((!has_error(line)).then(|| Structure { bars: within(&bars), comment: within(&comment) }));
            start = here.end + 1;
        }
    }
    lines
}

fn comments(node: Node) -> Vec<usize> {
    if node.kind() == NodeKind::Comment { node.span().collect() } else { node.children().flat_map(comments).collect() }
}

fn has_error(node: Node) -> bool {
    matches!(node.kind(), NodeKind::Error(_)) || node.children().any(has_error)
}

/// Compares the lines that have no syntax error, and gives how many those are.
fn assert_agree(texts: &[String]) -> usize {
    let mut compared = 0;
    let mut wrong = Vec::new();
    for (text, highlighted) in texts.iter().zip(highlight(texts)) {
        for ((line, tokens), expected) in text.lines().zip(highlighted).zip(as_read(text)) {
            let Some(expected) = expected else { continue };
            compared += 1;
            let actual = as_highlighted(&tokens);
            if actual != expected {
                wrong.push(format!("{line}\n  read as {expected:?}\n  highlighted as {actual:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{} lines differ:\n{}", wrong.len(), wrong[..wrong.len().min(10)].join("\n"));
    compared
}

#[test]
#[cfg_attr(not(has = "node_modules"), ignore = "needs tests/js/node_modules")]
fn they_agree_on_the_bundled_grammars_and_on_awkward_lines() {
    let mut texts: Vec<_> = files(&root().join("grammars"), "desc").iter().map(read).collect();
    for text in [AWKWARD, AWKWARD_RULES] {
        texts.extend([text.to_owned(), text.replace('\n', "\r\n")]);
    }
    assert_eq!(assert_agree(&texts), texts.iter().map(|text| text.lines().count()).sum::<usize>());
}

/// An unchanged line follows each edited one, which shows that even a broken line spoils no other.
#[test]
#[cfg_attr(not(has = "node_modules"), ignore = "needs tests/js/node_modules")]
fn they_agree_on_randomly_edited_lines() {
    const PIECES: [&str; 18] =
        ["", " ", " ", "|", ";", "'", "<", ">", "(", ")", "[", "]", "\\", "-", ":", "/", "=", "a"];
    let (rows, table) = AWKWARD.split_at(AWKWARD.find("|keywords[k]").unwrap());
    let mut dice = Dice::new(1);
    let mut texts = Vec::new();
    for (lines, above, below) in [(rows, "", "| T(;) ; c"), (table, "|keywords[k]\n", "|function[f] | T(;) ; c")] {
        for line in lines.lines().flat_map(|line| [line; 100]) {
            let mut characters: Vec<_> = line.chars().collect();
            for _ in 0..1 + dice.below(3) {
                let at = dice.below(characters.len() + 1);
                let end = characters.len().min(at + dice.below(2));
                characters.splice(at..end, dice.pick(&PIECES).chars());
            }
            texts.push(format!("{above}{}\n{below}\n", String::from_iter(characters)));
        }
    }
    assert!(assert_agree(&texts) > texts.len() * 3 / 2);
}

#[test]
#[cfg_attr(not(has = "node_modules"), ignore = "needs tests/js/node_modules")]
fn each_kind_of_word_gets_its_scope() {
    let text =
        "|function[f:Word] :p\n|if[POS < 2 || x] |.why | ->[NOT WS 'a\\n'] | /g(MAX) | Word(raw) | KEEP |>> :next\n";
    let rules = "|rule[pair(item):Pair] left:other* DIGIT\n  / list(item, ',') eof\n";
    let tokens = highlight(&[text.to_owned(), rules.to_owned()]).concat().concat();
    let expected = [
        ("function", "storage.type"),
        ("f", "entity.name"),
        ("Word", "entity.name.type"),
        (":p", "variable.parameter"),
        ("if", "keyword.control"),
        ("POS", "variable.language"),
        ("<", "keyword.operator"),
        ("2", "constant.numeric"),
        ("||", "keyword.operator"),
        (".why", "entity.name.label"),
        ("NOT", "storage.modifier"),
        ("WS", "support.constant"),
        ("a", "string.quoted.single"),
        ("\\n", "constant.character.escape"),
        ("/g", "entity.name.function"),
        ("MAX", "constant.other"),
        ("raw", "string.unquoted"),
        ("KEEP", "support.function"),
        (">>", "keyword.control"),
        ("rule", "storage.type"),
        ("pair", "entity.name.function"),
        ("item", "variable.parameter"),
        ("Pair", "entity.name.type"),
        ("left:", "entity.name.label"),
        ("other", "entity.name.function"),
        ("*", "keyword.operator"),
        ("DIGIT", "support.constant"),
        ("/", "keyword.operator"),
        ("list", "support.function"),
        ("eof", "keyword.control"),
    ];
    for (word, scope) in expected {
        let found = tokens.iter().find(|(text, _)| text == word);
        assert!(found.is_some_and(|(_, scopes)| scopes.ends_with(&format!("{scope}.desc"))), "{word}: {found:?}");
    }
}
