//! A payload that is taken as text, though it looks like something else.

use crate::resolve::Resolved;
use crate::syntax::ast::{ActionKind, Function, Payload};
use crate::syntax::diagnostic::{Code, Report};

pub fn check(function: &Function, resolved: &Resolved, report: &mut Report) {
    for action in function.all_actions() {
        let (ActionKind::Emit { payload: Some(Payload::Unquoted(text)), .. }
        | ActionKind::Prepend(Payload::Unquoted(text))
        | ActionKind::Expects(Payload::Unquoted(text))) = &action.kind
        else {
            continue;
        };
        if let Some(advice) = advice(text.trim(), function, resolved) {
            report
                .add(Code::LiteralPayload, action.span, format!("this payload is the text `{text}`"))
                .help(format!("{advice}; if you mean the text, put it in single quotes"));
        }
    }
}

/// How to write what the text seems to stand for.
fn advice(text: &str, function: &Function, resolved: &Resolved) -> Option<String> {
    let letters: String = text.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase();
    if letters == "usemark" || text == "MARK" {
        Some("for the capture, write `USE_MARK`".to_owned())
    } else if letters.starts_with("usesaved") {
        Some("for a saved capture, write `USE_SAVED(slot)`".to_owned())
    } else if resolved.slots.contains(text) {
        Some(format!("for the saved capture, write `USE_SAVED({text})`"))
    } else if function.params.iter().any(|param| param.bare() == text) {
        Some(format!("for the parameter, write `:{text}`"))
    } else if is_arithmetic(text, |word| resolved.is_value(function, word)) {
        Some("a payload is bytes and cannot show a value, so capture its digits and write `USE_MARK`".to_owned())
    } else if text.len() > 1 && resolved.classes.is_name(text) {
        Some(format!("for the class's character, write `<{text}>`"))
    } else if text.len() > 2 && text.starts_with('"') && text.ends_with('"') {
        Some(format!("double quotes are part of it, so write `'{}'`", &text[1..text.len() - 1]))
    } else {
        None
    }
}

/// Whether the text is a value's name, or such names and numbers with operators between them.
fn is_arithmetic(text: &str, is_value: impl Fn(&str) -> bool) -> bool {
    let operands = || text.split(['+', '-', '*', '/', '%']).map(str::trim);
    let is_number = |word: &str| word.parse::<i64>().is_ok();
    operands().any(&is_value) && operands().all(|word| is_value(word) || is_number(word))
}
