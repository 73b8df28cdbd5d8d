//! A hand-written reader for just the syntax that `desc.desc` uses. It does not grow with the language.

mod cursor;
mod rows;
mod values;

use cursor::{Cursor, Expected};
use descent_compiler::syntax::ast::*;

/// Something on a line that stage0 cannot read.
#[derive(Debug, PartialEq, Eq)]
pub struct Error {
    pub line: usize,
    pub column: usize,
    pub expected: Expected,
}

pub fn read(text: &str) -> Result<Grammar, Error> {
    let (mut grammar, mut start) = (Grammar::default(), 0);
    for (index, line) in text.split_inclusive('\n').enumerate() {
        let mut cursor = Cursor { text: &text[..start + line.trim_end().len()], at: start };
        let error = |expected, at: usize| Error { line: index + 1, column: at - start + 1, expected };
        read_line(&mut cursor, &mut grammar).map_err(|expected| error(expected, cursor.at))?;
        start += line.len();
    }
    grammar.keeps_bom = text.contains(r"'\uFEFF'");
    Ok(grammar)
}

fn read_line(cursor: &mut Cursor, grammar: &mut Grammar) -> Result<(), Expected> {
    let indent = cursor.take_while(|character| character == ' ').len() as u32;
    if cursor.eat("|") && !keyword(cursor, grammar)? && !declaration(cursor, grammar)? {
        let function = grammar.functions.last_mut().ok_or("a function above this row")?;
        let rows = function.states.last_mut().map_or(&mut function.rows, |state| &mut state.rows);
        rows.push(Row { indent, ..cursor.row()? });
    }
    if cursor.eat("; allow(") {
        let start = cursor.at;
        cursor.take_while(|character| character != ')');
        grammar.allowed.push(cursor.name_from(start));
    } else if !cursor.sees(";") && !cursor.rest().is_empty() {
        return Err("the end of the line");
    }
    Ok(())
}

/// Reads `word => Type`, if that is what the line holds.
fn keyword(cursor: &mut Cursor, grammar: &mut Grammar) -> Result<bool, Expected> {
    let Some(set) = grammar.keywords.last_mut().filter(|_| cursor.rest().split_whitespace().nth(1) == Some("=>"))
    else {
        return Ok(false);
    };
    let start = cursor.skip_blanks();
    let word = cursor.take_while(|character| character != ' ').as_bytes().to_vec();
    let span = cursor.span_from(start);
    cursor.expect("=>")?;
    set.words.push(Keyword { word, span, event: cursor.name()? });
    Ok(true)
}

/// Reads a declaration, if that is what the line holds.
fn declaration(cursor: &mut Cursor, grammar: &mut Grammar) -> Result<bool, Expected> {
    if cursor.eat("parser ") {
        grammar.parsers.push(cursor.name()?);
    } else if cursor.eat("entry-point /") {
        grammar.entry_points.push(cursor.name()?);
    } else if cursor.eat("type") {
        let name = cursor.bracketed(Cursor::name)?;
        let kinds = [("BRACKET", TypeKind::Bracket), ("CONTENT", TypeKind::Content), ("INTERNAL", TypeKind::Internal)];
        let (_, kind) = kinds.into_iter().find(|(word, _)| cursor.eat(word)).ok_or("a kind of type")?;
        grammar.types.push(Type { name, kind });
    } else if cursor.eat("const") {
        grammar.constants.push(Integer { name: cursor.bracketed(Cursor::name)?, value: cursor.number()? });
    } else if cursor.eat("keywords") {
        let name = cursor.bracketed(Cursor::name)?;
        let fallback = if cursor.eat(":fallback /") { Some(cursor.call()?) } else { None };
        grammar.keywords.push(Keywords { name, fallback, words: Vec::new() });
    } else if cursor.eat("function[") {
        let mut function = Function { name: cursor.name()?, ..Function::default() };
        function.returns = if cursor.eat(":") { Some(cursor.name()?) } else { None };
        cursor.expect("]")?;
        while cursor.sees(":") {
            function.params.push(cursor.name()?);
        }
        grammar.functions.push(Function { actions: cursor.row()?.actions, ..function });
    } else if cursor.eat("state") {
        let state = State { name: cursor.bracketed(Cursor::name)?, actions: cursor.row()?.actions, rows: Vec::new() };
        grammar.functions.last_mut().ok_or("a function above this state")?.states.push(state);
    } else {
        return Ok(false);
    }
    Ok(true)
}
