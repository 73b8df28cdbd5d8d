//! What is shown for the word under the mouse.

use descent_compiler::syntax::source::Span;
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::workspace::{Cursor, Workspace};
use super::{Answer, facts, words};
use crate::index::{Colour, Kind, touches};

/// Of a rule's text.
const MOST_LINES: usize = 16;

pub fn hover(workspace: &mut Workspace, params: &Value) -> Answer {
    let Some(cursor) = workspace.cursor(params)? else { return Ok(Value::Null) };
    let Some((span, markdown)) = own_name(&cursor).or_else(|| language_word(&cursor)) else { return Ok(Value::Null) };
    Ok(json!({ "contents": { "kind": "markdown", "value": markdown }, "range": cursor.analysis.range(span) }))
}

fn own_name(Cursor { analysis, file, offset }: &Cursor) -> Option<(Span, String)> {
    let found = analysis.index().at(*file, *offset)?;
    let definition = *analysis.index().definitions(&found.symbol).first()?;
    let owner = definition.owner.map(|owner| &analysis.index().owners[owner]);
    let mut paragraphs = vec![match owner.filter(|owner| owner.is_rule && found.symbol.kind == Kind::Function) {
        Some(rule) => code_block(&first_lines(analysis.loaded.report.sources.slice(rule.extent))),
        None => code_block(declaration(analysis, definition.span)),
    }];
    if found.symbol.kind == Kind::State || !found.symbol.kind.is_scoped() {
        paragraphs.extend(comment(analysis, definition.span).map(|comment| plain(&comment)));
    }
    if let Some(grammar) = analysis.grammar().filter(|_| found.symbol.kind == Kind::Function) {
        paragraphs.extend(facts::describe(grammar, &analysis.facts, &found.symbol.name));
    }
    Some((found.span, paragraphs.join("\n\n")))
}

fn first_lines(text: &str) -> String {
    let cut = (text.lines().count() > MOST_LINES).then_some("…");
    text.lines().take(MOST_LINES).chain(cut).collect::<Vec<_>>().join("\n")
}

fn language_word(Cursor { analysis, file, offset }: &Cursor) -> Option<(Span, String)> {
    let mut tokens = analysis.index().tokens.iter();
    let &(span, _) = tokens.rfind(|(span, colour)| {
        matches!(colour, Colour::Keyword | Colour::EnumMember) && touches(*span, *file, *offset)
    })?;
    let word = words::find(analysis.loaded.report.sources.slice(span))?;
    Some((span, format!("{}\n\n{}", code_block(&word.form), word.meaning)))
}

/// The comment on a line, without its `;`, and where it starts.
fn comment_on(analysis: &Analysis, file: u32, line: usize) -> Option<(usize, &str)> {
    let (tokens, bounds) = (&analysis.index().tokens, analysis.files[file as usize].text.line(line));
    let before_end = tokens.partition_point(|(span, _)| (span.file, span.start as usize) < (file, bounds.end));
    let &(span, colour) = tokens[..before_end].last()?;
    let is_here = colour == Colour::Comment && span.file == file && span.start as usize >= bounds.start;
    is_here.then(|| (span.start as usize, analysis.loaded.report.sources.slice(span).trim_start_matches(';').trim()))
}

/// The line that holds a name, without its comment.
pub fn declaration(analysis: &Analysis, name: Span) -> &str {
    let text = &analysis.file(name).text;
    let line = text.line_number(name.start as usize);
    let end = comment_on(analysis, name.file, line).map_or(text.line(line).end, |(start, _)| start);
    text.as_str()[text.line_start(line)..end].trim()
}

/// The comment lines just above a name's line, and the comment on that line.
pub fn comment(analysis: &Analysis, name: Span) -> Option<String> {
    let text = &analysis.file(name).text;
    let last = text.line_number(name.start as usize);
    let is_comment = |line: &usize| text.as_str()[text.line(*line)].trim_start().starts_with(';');
    let first = (0..last).rev().take_while(is_comment).last().unwrap_or(last);
    let comments = (first..=last).filter_map(|line| comment_on(analysis, name.file, line));
    let lines: Vec<_> = comments.map(|(_, comment)| comment).filter(|comment| !comment.starts_with("allow(")).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

fn backticks_around(text: &str, least: usize) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn code_block(text: &str) -> String {
    let fence = backticks_around(text, 3);
    format!("{fence}desc\n{text}\n{fence}")
}

pub fn code(text: &str) -> String {
    let (ticks, pad) = (backticks_around(text, 1), if text.contains('`') { " " } else { "" });
    format!("{ticks}{pad}{text}{pad}{ticks}")
}

/// A comment as Markdown that shows what was written. Only `code` keeps its meaning, as comments use it so.
pub fn plain(comment: &str) -> String {
    let pieces: Vec<_> = comment.split('`').collect();
    let mut markdown = String::new();
    for (index, piece) in pieces.iter().enumerate() {
        let follows_opening = index % 2 == 1;
        if follows_opening && index + 1 < pieces.len() && !piece.is_empty() && !piece.contains('\n') {
            markdown += &code(piece);
            continue;
        }
        let closing = if follows_opening && index + 1 < pieces.len() { "`" } else { "" };
        for character in format!("{}{piece}{closing}", if follows_opening { "`" } else { "" }).chars() {
            if "\\`*_[]<>&#~|".contains(character) {
                markdown.push('\\');
            }
            markdown.push(character);
        }
    }
    markdown
}
