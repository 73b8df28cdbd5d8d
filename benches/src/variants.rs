//! The same document written in another way, and its plain twin: the same tokens, of ASCII letters and line feeds.

pub type Change = fn(&str) -> String;

pub fn unchanged(text: &str) -> String {
    text.to_owned()
}

/// Each letter as one of two bytes.
pub fn cyrillic(text: &str) -> String {
    with_letters_from(text, 'а')
}

/// Each letter as one of three bytes.
pub fn japanese(text: &str) -> String {
    with_letters_from(text, 'ぁ')
}

fn with_letters_from(text: &str, first: char) -> String {
    let letter = |ascii: char| char::from_u32(u32::from(first) + ascii.to_digit(36)?.checked_sub(10)?);
    text.chars().map(|character| letter(character).unwrap_or(character)).collect()
}

/// A letter for each byte outside ASCII.
pub fn ascii(text: &str) -> String {
    text.bytes().map(|byte| if byte.is_ascii() { char::from(byte) } else { 'x' }).collect()
}

pub fn crlf(text: &str) -> String {
    lf(text).replace('\n', "\r\n")
}

pub fn lf(text: &str) -> String {
    text.replace("\r\n", "\n")
}

/// Indentation is part of most formats, so this is for JSON and C.
pub fn without_indentation(text: &str) -> String {
    text.lines().flat_map(|line| [line.trim(), "\n"]).collect()
}

pub fn minified_json(text: &str) -> String {
    without_indentation(text).replace('\n', "").replace("\": ", "\":")
}

/// As many encoders write it by default: `\u3042` for each character outside ASCII.
pub fn escaped_json(text: &str) -> String {
    let unit = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ 0..0x80) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    text.encode_utf16().map(unit).collect()
}

/// Each field in quotes, with each of its spaces as a doubled quote.
pub fn escaped_csv(text: &str) -> String {
    let record = |line: &str| format!("\"{}\"\n", line.replace('"', "").replace(' ', "\"\"").replace(',', "\",\""));
    text.lines().map(record).collect()
}

pub fn unescaped_csv(text: &str) -> String {
    let field = |field: &str| match field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inside) => format!("\"{}\"", inside.replace('"', "x")),
        None => field.to_owned(),
    };
    text.lines().map(|line| line.split(',').map(field).collect::<Vec<_>>().join(",") + "\n").collect()
}

/// A backslash before each comma, full stop and bracket.
pub fn escaped_markdown(text: &str) -> String {
    [",", ".", "(", ")"].iter().fold(text.to_owned(), |text, mark| text.replace(mark, &format!("\\{mark}")))
}

/// Each line's words as a string in which `\n` stands between them, after `opening`.
fn escaped_strings(text: &str, opening: &str) -> String {
    let words = |line: &str| line.split(|it: char| !it.is_ascii_alphanumeric()).collect::<Vec<_>>().join("\\n");
    text.lines().map(|line| format!("{opening}\"{}\"\n", words(line.trim()))).collect()
}

pub fn escaped_c(text: &str) -> String {
    escaped_strings(text, "text = ")
}

pub fn escaped_udon(text: &str) -> String {
    escaped_strings(text, "|line :text ")
}

/// A letter for each backslash.
pub fn unescaped(text: &str) -> String {
    text.replace("\\\\", "xx").replace("\\\"", "xx").replace('\\', "x")
}
