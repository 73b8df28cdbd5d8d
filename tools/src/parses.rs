//! Starts a parse as a user describes it, and spells out its result.

use std::borrow::Cow;

use descent_compiler::base::byte_set::quote_content;
use descent_compiler::interpret;
use descent_compiler::ir::Program;
use descent_compiler::lower::runtime::Executable;
use descent_compiler::syntax::diagnostic::nearest;

/// The events of an input, a line each, and a last line if the parse ends early.
pub fn event_lines(program: &Executable, entry: usize, input: &[u8]) -> Vec<String> {
    let (events, read) = interpret::parse(program, entry, input);
    let mut lines: Vec<String> = events.iter().map(|event| event.format_line(program)).collect();
    if read < input.len() {
        lines.push(format!("unread @ {read}..{}", input.len()));
    }
    lines
}

/// Finds a function's name, with or without its slash, among those that `what` calls.
pub fn find_name<'n>(what: &str, wanted: &str, names: impl Iterator<Item = &'n str> + Clone) -> Result<usize, String> {
    let wanted = wanted.trim_start_matches('/');
    names.clone().position(|name| name == wanted).ok_or_else(|| {
        let hint = match nearest(wanted, names.clone()) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("it has {}", names.take(20).collect::<Vec<_>>().join(", ")),
        };
        format!("the grammar has no {what} `{wanted}`; {hint}")
    })
}

pub fn find_entry(program: &Program, wanted: Option<&str>) -> Result<usize, String> {
    match wanted {
        Some(name) => find_name("entry point", name, program.entries.iter().map(|entry| entry.name.as_str())),
        None => Ok(0),
    }
}

/// Such as `the input "a" from /number`. The default entry point goes without saying.
pub fn describe_input(program: &Program, entry: usize, input: &[u8]) -> String {
    let from = if entry == 0 { String::new() } else { format!(" from /{}", program.entries[entry].name) };
    format!("the input {}{from}", quote_content(input))
}

/// Reads `name=12` or `name=0xff`.
pub fn setting(text: &str) -> Result<(String, i64), String> {
    let number = |digits: &str| match digits.strip_prefix("0x") {
        Some(hex) => u64::from_str_radix(hex, 16).ok().map(u64::cast_signed),
        None => digits.parse().ok(),
    };
    let parts = text.split_once('=').and_then(|(name, value)| Some((name.trim().to_owned(), number(value.trim())?)));
    parts.ok_or_else(|| "expected a variable and a number, as in `max_head=100`".to_owned())
}

/// The program with other first values for some of its PUBLIC variables.
pub fn with_settings<'p>(program: &'p Executable, settings: &[(String, i64)]) -> Result<Cow<'p, Executable>, String> {
    let mut program = Cow::Borrowed(program);
    for (name, value) in settings {
        let variable = program.to_mut().first_value_mut(name);
        *variable.ok_or_else(|| format!("the grammar has no PUBLIC variable `{name}`"))? = *value;
    }
    Ok(program)
}
