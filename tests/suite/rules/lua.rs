//! lua.desc against Lua itself.

use std::process::Command;

use descent_grammars::lua::{Node, NodeKind, Parser};
use descent_harness::checkout::{bundled_path, files, finish, read};
use descent_harness::random::Dice;

/// What `luac` refuses that is not syntax.
const NOT_SYNTAX: [&str; 5] = ["no visible label", "break outside", "cannot use '...'", "const variable", "jumps into"];

fn errors(source: &[u8]) -> usize {
    Parser::new(source).tree().errors().count()
}

/// Whether its syntax is right, if `luac` gets far enough to tell.
fn luac_accepts(source: &[u8]) -> Option<bool> {
    let finished = finish(Command::new("luac5.4").args(["-p", "-"]), source);
    (!NOT_SYNTAX.iter().any(|cause| finished.err.contains(cause))).then_some(finished.code == Some(0))
}

#[test]
fn it_has_at_most_100_lines_of_120_columns() {
    let source = read(bundled_path("lua"));
    let lines: Vec<_> = source.lines().filter(|line| !line.is_empty() && !line.starts_with(';')).collect();
    assert!(lines.len() <= 100 && lines.iter().all(|line| line.chars().count() <= 120), "{} lines", lines.len());
}

#[test]
fn each_mistake_gives_one_error() {
    let source = "local a = = 1\nif a = 2 then\n  f(a b)\nend\nfor i = 1 do x = 1 end\nend\nreturn a\n";
    let lines: Vec<_> = Parser::new(source.as_bytes())
        .tree()
        .errors()
        .map(|error| 1 + source[..error.span().start].matches('\n').count())
        .collect();
    assert_eq!(lines, [1, 2, 3, 5, 6]);
}

#[test]
#[cfg_attr(not(has = "lua-penlight"), ignore = "needs lua5.4 and lua-penlight")]
fn it_agrees_with_luac_on_real_files_and_damaged_copies() {
    let pieces =
        "( ) { } [ ] [[ ]] = == . .. ... , ; : :: \" ' \\ -- end then do local function 1 0x e - < > ~ not --[[";
    let (pieces, mut dice, mut refused) = (Vec::from_iter(pieces.split(' ').chain(["", "", ""])), Dice::new(1), 0);
    for path in files("/usr/share/lua/5.1/pl".as_ref(), "lua") {
        let source = std::fs::read(&path).unwrap();
        assert_eq!(errors(&source), 0, "{}", path.display());
        for _ in 0..20 {
            let (mut damaged, at) = (source.clone(), dice.below(source.len()));
            damaged.splice(at..source.len().min(at + dice.below(3)), dice.pick(&pieces).bytes());
            let Some(accepted) = luac_accepts(&damaged) else { continue };
            assert_eq!(errors(&damaged) == 0, accepted, "{} at {at}", path.display());
            refused += usize::from(!accepted);
        }
    }
    assert!(refused > 100, "{refused}");
}

fn with_parentheses(node: Node) -> String {
    match node.kind() {
        NodeKind::Binary | NodeKind::Unary => {
            format!("({})", Vec::from_iter(node.children().map(with_parentheses)).join(" "))
        }
        _ => String::from_utf8_lossy(node.content()).into_owned(),
    }
}

/// Lua compiles an expression to the same code with and without its parentheses, only if they are where it puts them.
#[test]
#[cfg_attr(not(has = "lua-penlight"), ignore = "needs lua5.4")]
fn random_expressions_nest_as_lua_evaluates_them() {
    let binary: Vec<_> = "or and < > <= >= ~= == | ~ & << >> .. + - * / // % ^".split(' ').collect();
    let mut dice = Dice::new(2);
    let mut script = String::from("local function code(text) return string.dump(load('return ' .. text), true) end\n");
    for _ in 0..500 {
        let mut text = String::new();
        for (index, name) in ["a", "b", "c", "d", "e", "f"].into_iter().enumerate() {
            let operator = if index == 0 { "" } else { dice.pick(&binary) };
            text += &format!("{operator} {} {name} ", dice.pick(&["", "", "", "not", "-", "#", "~", "- not"]));
        }
        let source = format!("return {text}");
        let tree = Parser::new(source.as_bytes()).tree();
        let top = tree.nodes().find(|node| matches!(node.kind(), NodeKind::Binary | NodeKind::Unary)).unwrap();
        script += &format!("assert(code('{text}') == code('{}'), '{text}')\n", with_parentheses(top));
    }
    let finished = finish(Command::new("lua5.4").arg("-"), script.as_bytes());
    assert_eq!((finished.code, &*finished.err), (Some(0), ""));
}
