//! Filters that any target may need. They know no language: the template says what is special in its own.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use minijinja::{Environment, Error, ErrorKind, Value};

pub fn add_to(environment: &mut Environment) {
    environment.add_filter("identifier", identifier);
    environment.add_filter("distinct", distinct);
    environment.add_filter("escape_bytes", escape_bytes);
    environment.add_filter("escape_text", escape_text);
    environment.add_filter("wrap_list", wrap_list);
    environment.add_filter("number_rows", number_rows);
}

/// A name of ASCII letters, digits and `_` that does not start with a digit.
fn identifier(name: &str, style: Option<&str>) -> Result<String, Error> {
    let name = name.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
    let name = match style {
        None => name,
        Some("snake") => name.to_snake_case(),
        Some("upper") => name.to_shouty_snake_case(),
        Some("pascal") => name.to_upper_camel_case(),
        Some(other) => return Err(Error::new(ErrorKind::InvalidOperation, format!("unknown style `{other}`"))),
    };
    let starts_well = name.starts_with(|first: char| !first.is_ascii_digit());
    Ok(if starts_well {
        name
    } else {
        format!("{}{name}", if matches!(style, Some("upper" | "pascal")) { "X" } else { "x" })
    })
}

/// The names, with a number added to each that is reserved or has come before.
fn distinct(names: Vec<String>, reserved: Option<Vec<String>>) -> Vec<String> {
    let mut used: HashSet<_> = reserved.into_iter().flatten().collect();
    let wanted: HashSet<_> = names.iter().cloned().collect();
    let mut next_numbers = HashMap::new();
    let rename = |name: String| {
        let mut chosen = name.clone();
        let number = next_numbers.entry(name.clone()).or_insert(1);
        while used.contains(&chosen) || (chosen != name && wanted.contains(&chosen)) {
            *number += 1;
            chosen = format!("{name}_{number}");
        }
        used.insert(chosen.clone());
        chosen
    };
    names.into_iter().map(rename).collect()
}

/// Text or a list of bytes as printable ASCII. `\` and those in `special` get a backslash; others become numbers.
fn escape_bytes(value: &Value, style: &str, special: &str) -> Result<String, Error> {
    let bytes = match value.as_str() {
        Some(text) => text.as_bytes().to_vec(),
        None => value.try_iter()?.map(u8::try_from).collect::<Result<_, _>>()?,
    };
    let escape = |byte: u8| match byte {
        b'\n' => "\\n".to_owned(),
        b'\r' => "\\r".to_owned(),
        b'\t' => "\\t".to_owned(),
        _ if byte == b'\\' || special.as_bytes().contains(&byte) => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ if style == "octal" => format!("\\{byte:03o}"),
        _ => format!("\\x{byte:02x}"),
    };
    Ok(bytes.into_iter().map(escape).collect())
}

/// Text as printable ASCII. Other characters, `\` and those in `special` become `escape`, with `%x` as their code.
fn escape_text(text: &str, escape: &str, special: &str) -> String {
    let escaped = |character: char| match character {
        ' '..='~' if character != '\\' && !special.contains(character) => character.to_string(),
        _ => escape
            .replace("%x", &format!("{:x}", character as u32))
            .replace("%08x", &format!("{:08x}", character as u32)),
    };
    text.chars().map(escaped).collect()
}

/// Numbers with a comma after each, so many to a line.
fn wrap_list(numbers: &Value, per_line: usize) -> Result<String, Error> {
    let mut text = String::new();
    for (index, number) in numbers.try_iter()?.enumerate() {
        if index > 0 {
            text.push(if index % per_line.max(1) == 0 { '\n' } else { ' ' });
        }
        write!(text, "{},", i64::try_from(number)?)?;
    }
    Ok(text)
}

/// The same with no spaces, as indented lines. Zeros at the end are left out, but for a first one.
fn number_rows(mut numbers: Vec<i64>, per_line: usize) -> String {
    while numbers.len() > 1 && numbers.pop_if(|last| *last == 0).is_some() {}
    let row = |row: &[i64]| row.iter().fold("    ".to_owned(), |text, number| text + &number.to_string() + ",") + "\n";
    numbers.chunks(per_line.max(1)).map(row).collect()
}
