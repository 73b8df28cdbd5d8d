//! Words for bytes and for text, so that names in generated code can come from what a grammar matches.

use heck::ToUpperCamelCase;

#[rustfmt::skip]
const BYTE_NAMES: &[(u8, &str)] = &[
    (0, "nul"), (b'\t', "tab"), (b'\n', "lf"), (b'\r', "cr"), (b' ', "space"), (b'!', "bang"), (b'"', "dquote"),
    (b'#', "hash"), (b'$', "dollar"), (b'%', "percent"), (b'&', "amp"), (b'\'', "squote"), (b'(', "lparen"),
    (b')', "rparen"), (b'*', "star"), (b'+', "plus"), (b',', "comma"), (b'-', "dash"), (b'.', "dot"), (b'/', "slash"),
    (b':', "colon"), (b';', "semicolon"), (b'<', "less"), (b'=', "equals"), (b'>', "greater"), (b'?', "question"),
    (b'@', "at"), (b'[', "lbracket"), (b'\\', "backslash"), (b']', "rbracket"), (b'^', "caret"), (b'_', "underscore"),
    (b'`', "backtick"), (b'{', "lbrace"), (b'|', "pipe"), (b'}', "rbrace"), (b'~', "tilde"),
];

/// Such as `comma`, `a` or `x80`.
pub fn of_byte(byte: u8) -> String {
    match BYTE_NAMES.iter().find(|(known, _)| *known == byte) {
        Some((_, name)) => (*name).to_owned(),
        None if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        None => format!("x{byte:02x}"),
    }
}

/// Its first word or, if it starts with none, the names of its first bytes.
pub fn of_text(bytes: &[u8]) -> String {
    const LONGEST_WORD: usize = 20;
    let word = bytes.iter().take(LONGEST_WORD).take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_');
    let word: String = word.map(|&byte| char::from(byte)).collect();
    if word.is_empty() { bytes.iter().take(2).map(|&byte| of_byte(byte)).collect::<Vec<_>>().join("_") } else { word }
}

/// Gives out names, each once. One that is asked for again gets a number.
#[derive(Debug, Clone, Default)]
pub struct Namer {
    /// For each name that is taken, the last number that was tried with it.
    taken: rustc_hash::FxHashMap<String, usize>,
}

impl Namer {
    pub fn without<'n>(reserved: impl IntoIterator<Item = &'n String>) -> Namer {
        Namer { taken: reserved.into_iter().map(|name| (name.clone(), 1)).collect() }
    }

    pub fn name(&mut self, wanted: &str) -> String {
        let mut chosen = wanted.to_owned();
        while self.taken.contains_key(&chosen) {
            let number = self.taken.get_mut(wanted).expect("the first that was tried is taken");
            *number += 1;
            chosen = format!("{wanted}_{number}");
        }
        self.taken.insert(chosen.clone(), 1);
        chosen
    }
}

/// The name of an error's code: `no_tabs` gives `NoTabs`.
pub fn error_name(code: &str) -> String {
    let is_pascal_case =
        code.starts_with(char::is_uppercase) && code.contains(char::is_lowercase) && !code.contains('_');
    let name = if is_pascal_case { code.to_owned() } else { code.to_upper_camel_case() };
    if name.starts_with(char::is_alphabetic) { name } else { format!("Error{name}") }
}
