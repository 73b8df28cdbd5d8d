//! A grammar's test file: reading its cases, writing new ones, and what they cover.

pub mod cases;
pub mod coverage;

use descent_compiler::base::byte_set::quote_content;
use descent_compiler::lower::runtime::Executable;

use crate::parses::event_lines;
use crate::text::join_lines;
use cases::Case;

/// The file with these cases' events replaced. Comments among the old events stay, above the new ones.
pub fn blessed(text: &str, changed: &[(&Case, Vec<String>)]) -> String {
    let mut lines: Vec<_> = text.lines().collect();
    // From the last, so that the line numbers of the others stay right.
    for (case, events) in changed.iter().rev() {
        let comments: Vec<_> =
            lines[case.event_lines.clone()].iter().copied().filter(|line| line.trim_start().starts_with(';')).collect();
        lines.splice(case.event_lines.clone(), comments.into_iter().chain(events.iter().map(String::as_str)));
    }
    join_lines(&lines)
}

/// A case for a test file, with the events that the input gives now.
pub fn case(name: &str, program: &Executable, entry: usize, input: &[u8]) -> String {
    let mut lines = vec![format!("=== {name}")];
    if entry != 0 {
        lines.push(format!("entry /{}", program.entries[entry].name));
    }
    let pieces = input.split_inclusive(|&byte| byte == b'\n').chain(input.is_empty().then_some(input));
    lines.extend(pieces.map(|piece| format!("input {}", quote_content(piece))));
    lines.extend(event_lines(program, entry, input));
    join_lines(&lines)
}
