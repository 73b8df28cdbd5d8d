//! The format of a grammar's test file. `docs/commands.md` describes it.

use crate::parses::setting;
use std::ops::Range;

pub struct Case {
    pub name: String,
    /// The line of its heading, counted from 1.
    pub line: usize,
    pub entry: Option<String>,
    /// What PUBLIC variables start as.
    pub settings: Vec<(String, i64)>,
    pub input: Vec<u8>,
    pub expected: Vec<String>,
    /// The lines, counted from 0, from just after its input to its last event.
    pub event_lines: Range<usize>,
}

/// What is wrong, and on which line.
pub type Mistake = (usize, String);

pub fn parse(text: &str) -> Result<Vec<Case>, Mistake> {
    let mut cases: Vec<Case> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.trim();
        if line.is_empty() || line.starts_with(';') {
            continue;
        }
        if let Some(name) = line.strip_prefix("===") {
            let (name, event_lines) = (name.trim().to_owned(), number..number);
            cases.push(Case {
                name,
                line: number,
                entry: None,
                settings: Vec::new(),
                input: Vec::new(),
                expected: Vec::new(),
                event_lines,
            });
            continue;
        }
        let case = cases.last_mut().ok_or((number, "expected a heading such as `=== an empty list`".to_owned()))?;
        let (word, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        match word {
            "input" | "entry" | "set" if !case.expected.is_empty() => {
                return Err((number, "this must come before the case's events".to_owned()));
            }
            "input" => case.input.extend(unquote(rest.trim()).map_err(|cause| (number, cause.to_owned()))?),
            "entry" => case.entry = Some(rest.trim().to_owned()),
            "set" => case.settings.push(setting(rest).map_err(|cause| (number, cause))?),
            _ if word == "unread" || word.starts_with(char::is_uppercase) => case.expected.push(line.to_owned()),
            _ => return Err((number, "expected `input \"…\"`, `entry /function` or an event".to_owned())),
        }
        case.event_lines.end = number;
        if case.expected.is_empty() {
            case.event_lines.start = number;
        }
    }
    Ok(cases)
}

/// Reads a string as events show their content.
fn unquote(quoted: &str) -> Result<Vec<u8>, &'static str> {
    let inside = quoted.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let mut rest = inside.ok_or("expected the input in double quotes")?;
    let mut bytes = Vec::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend(plain.bytes());
        let length = unescape(escape, &mut bytes).ok_or(r#"the escapes are \n \t \r \0 \\ \" \xHH and \u{H…}"#)?;
        rest = &escape[length..];
    }
    bytes.extend(rest.bytes());
    Ok(bytes)
}

/// Adds the bytes of the escape that `text` starts with, and gives its length.
pub fn unescape(text: &str, bytes: &mut Vec<u8>) -> Option<usize> {
    let (byte, length) = match text.bytes().next()? {
        b'n' => (b'\n', 1),
        b't' => (b'\t', 1),
        b'r' => (b'\r', 1),
        b'0' => (0, 1),
        same @ (b'\\' | b'"' | b'\'') => (same, 1),
        b'x' => (u8::from_str_radix(text.get(1..3)?, 16).ok()?, 3),
        _ => {
            let (digits, _) = text.strip_prefix("u{")?.split_once('}')?;
            let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
            bytes.extend(character.to_string().bytes());
            return Some("u{}".len() + digits.len());
        }
    };
    bytes.push(byte);
    Some(length)
}

impl Case {
    /// The events as they would be written in this case: with no span where the expected line has none.
    pub fn as_written(&self, actual: &[String]) -> Vec<String> {
        let written = |(index, line): (usize, &String)| match line.rsplit_once(" @ ") {
            Some((bare, _)) if self.expected.get(index).is_some_and(|expected| expected == bare) => bare.to_owned(),
            _ => line.clone(),
        };
        actual.iter().enumerate().map(written).collect()
    }
}
