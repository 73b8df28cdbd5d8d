//! The interpreter's events, and their text forms. Generated parsers print the same.

use std::fmt::Write;
use std::ops::Range;

use crate::base::byte_set::quote_content;
use crate::ir::{BlockId, ErrorId, EventId, FunctionId, NumberKind, Program, Role};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EventKind {
    Declared(EventId),
    Error(ErrorId),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Event {
    pub kind: EventKind,
    /// For an error, its message if it has one.
    /// For a number, its 8 bytes, the most significant first.
    pub content: Vec<u8>,
    pub span: Range<usize>,
    /// The block that gave it.
    pub site: (FunctionId, BlockId),
}

/// A number event's value as text. A float has the fewest digits that tell it from all others.
pub fn format_number(kind: NumberKind, bits: u64) -> String {
    let float = f64::from_bits(bits);
    match kind {
        NumberKind::Signed => (bits as i64).to_string(),
        NumberKind::Unsigned => bits.to_string(),
        NumberKind::Float if float.is_infinite() => if float < 0.0 { "-Infinity" } else { "Infinity" }.to_owned(),
        NumberKind::Float => format!("{float:?}"),
    }
}

fn json_string(text: &str) -> String {
    let mut json = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => json.extend(character.escape_default()),
            '\0'..='\x1f' => drop(write!(json, "\\u{:04x}", character as u32)),
            _ => json.push(character),
        }
    }
    json + "\""
}

impl Event {
    pub fn is_error(&self) -> bool {
        matches!(self.kind, EventKind::Error(_))
    }

    /// What a number event holds.
    pub fn number(&self, program: &Program) -> Option<(NumberKind, u64)> {
        let EventKind::Declared(id) = self.kind else { return None };
        Some((program.events[id].number?, u64::from_be_bytes(self.content[..].try_into().ok()?)))
    }

    fn json_value(&self, program: &Program) -> Option<String> {
        let (kind, bits) = self.number(program)?;
        let quote = if kind == NumberKind::Float && !f64::from_bits(bits).is_finite() { "\"" } else { "" };
        Some(format!(r#""value":{quote}{}{quote},"#, format_number(kind, bits)))
    }

    /// Such as `Name "div"`, `ElementStart` or `Error NoTabs`.
    pub fn describe(&self, program: &Program) -> String {
        match self.kind {
            EventKind::Error(code) if self.content.is_empty() => format!("Error {}", program.errors[code].name),
            EventKind::Error(code) => format!("Error {} {}", program.errors[code].name, quote_content(&self.content)),
            EventKind::Declared(id) if program.events[id].role == Role::Content => {
                format!("{} {}", program.events[id].name, quote_content(&self.content))
            }
            EventKind::Declared(id) => match self.number(program) {
                Some((kind, bits)) => format!("{} {}", program.events[id].name, format_number(kind, bits)),
                None => program.events[id].name.clone(),
            },
        }
    }

    pub fn format_line(&self, program: &Program) -> String {
        format!("{} @ {:?}", self.describe(program), self.span)
    }

    pub fn format_json(&self, program: &Program) -> String {
        let (name, detail) = match self.kind {
            EventKind::Error(code) => {
                let mut detail = format!(r#""code":"{}","#, program.errors[code].name);
                if !self.content.is_empty() {
                    detail += &format!(r#""message":{},"#, json_string(&String::from_utf8_lossy(&self.content)));
                }
                ("Error", detail)
            }
            EventKind::Declared(id) => {
                let detail = match (program.events[id].role, str::from_utf8(&self.content)) {
                    (Role::Content, Ok(text)) => format!(r#""content":{},"#, json_string(text)),
                    (Role::Content, Err(_)) => {
                        let hex: String = self.content.iter().map(|byte| format!("{byte:02x}")).collect();
                        format!(r#""hex":"{hex}","#)
                    }
                    (Role::Number, _) => self.json_value(program).unwrap_or_default(),
                    (Role::Start | Role::End, _) => String::new(),
                };
                (program.events[id].name.as_str(), detail)
            }
        };
        format!(r#"{{"event":"{name}",{detail}"span":[{},{}]}}"#, self.span.start, self.span.end)
    }
}

/// The furthest place at which a row could have matched and did not.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Failure {
    pub offset: usize,
    pub expected: Vec<String>,
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.expected[..] {
            [] => f.write_str("unexpected input"),
            [only] => write!(f, "expected {only}"),
            [others @ .., last] => write!(f, "expected {} or {last}", others.join(", ")),
        }
    }
}
