//! Decodes text that the grammar has accepted. What can still be wrong is a range.

use std::ops::RangeInclusive;

use descent_grammars::toml::typed::{Segment, SyntaxError};

/// The text for the JSON, or the cause of an error.
type Decoded = Result<String, String>;

pub fn name(segment: Segment) -> Result<String, SyntaxError> {
    let text = segment.text();
    match segment {
        Segment::BareKey(_) => Ok(text.to_owned()),
        Segment::LiteralString(_) => Ok(unquoted(text, 1).to_owned()),
        Segment::BasicString(_) => unescaped(unquoted(text, 1)).map_err(|it| SyntaxError::at(segment.syntax(), it)),
    }
}

pub fn unquoted(text: &str, quotes: usize) -> &str {
    &text[quotes..text.len() - quotes]
}

/// What a long string holds. A line end right after its quotes does not count.
pub fn lines(text: &str) -> String {
    let text = unquoted(text, 3);
    text.strip_prefix('\n').or(text.strip_prefix("\r\n")).unwrap_or(text).replace("\r\n", "\n")
}

pub fn unescaped(mut rest: &str) -> Decoded {
    let mut text = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        text += plain;
        let (letter, after) = escape.split_at(1);
        rest = after;
        match letter {
            "b" => text.push('\x08'),
            "t" => text.push('\t'),
            "n" => text.push('\n'),
            "f" => text.push('\x0c'),
            "r" => text.push('\r'),
            "e" => text.push('\x1b'),
            "\"" | "\\" => text += letter,
            "x" | "u" | "U" => {
                let digits;
                (digits, rest) = after.split_at(match letter {
                    "x" => 2,
                    "u" => 4,
                    _ => 8,
                });
                let character = u32::from_str_radix(digits, 16).ok().and_then(char::from_u32);
                text.push(character.ok_or_else(|| format!("`\\{letter}{digits}` is no character"))?);
            }
            _ => rest = after.trim_start_matches([' ', '\t', '\n']),
        }
    }
    Ok(text + rest)
}

pub fn integer(text: &str) -> Decoded {
    let text = text.replace('_', "");
    let (digits, radix) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0o", digits)) => (digits, 8),
        Some(("0b", digits)) => (digits, 2),
        _ => (&text[..], 10),
    };
    let value = i64::from_str_radix(digits, radix).map_err(|_| "this integer does not fit in 64 bits")?;
    Ok(value.to_string())
}

pub fn float(text: &str) -> Decoded {
    match text.replace('_', "").parse::<f64>() {
        Ok(value) if value.is_nan() => Ok("nan".to_owned()),
        Ok(value) if value.is_finite() || text.ends_with("inf") => Ok(format!("{value:?}")),
        _ => Err("this float does not fit in 64 bits".to_owned()),
    }
}

fn field(digits: &str, what: &str, range: RangeInclusive<u32>) -> Result<u32, String> {
    let value = digits.parse().ok().filter(|value| range.contains(value));
    value.ok_or_else(|| format!("the {what} is {digits}, but must be from {} to {}", range.start(), range.end()))
}

pub fn date(text: &str) -> Decoded {
    let year = field(&text[..4], "year", 0..=9999)?;
    let days = match field(&text[5..7], "month", 1..=12)? {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    field(&text[8..], "day", 1..=days)?;
    Ok(text.to_owned())
}

/// A time, with or without its seconds and an offset.
pub fn time(text: &str) -> Decoded {
    let (minutes, rest) = text.split_at(5);
    let text = &if rest.starts_with(':') { text.to_owned() } else { format!("{minutes}:00{rest}") };
    field(&text[..2], "hour", 0..=23)?;
    field(&text[3..5], "minute", 0..=59)?;
    field(&text[6..8], "second", 0..=60)?;
    if let Some((_, offset)) = text.split_once(['+', '-']) {
        field(&offset[..2], "offset's hour", 0..=23)?;
        field(&offset[3..], "offset's minute", 0..=59)?;
    }
    Ok(text.to_ascii_uppercase())
}

pub fn date_time(text: &str) -> Decoded {
    Ok(format!("{}T{}", date(&text[..10])?, time(&text[11..])?))
}
