//! What pest's built-in rules are in a .desc grammar.

use descent_compiler::resolve::Members;

/// The Unicode properties, categories and scripts that pest has a rule for.
const UNICODE: &str = include_str!("unicode.txt");

/// Those that no grammar may define again.
pub const KEYWORDS: [(&str, &str); 8] = [
    ("ANY", "ANY"),
    ("SOI", "sof"),
    ("EOI", "eof"),
    ("PEEK", "top"),
    ("POP", "pop"),
    ("DROP", "drop"),
    ("PEEK_ALL", "top_all"),
    ("POP_ALL", "pop_all"),
];

/// Those that have a short pattern.
const SHORT: [(&str, &str); 6] = [
    ("ASCII_DIGIT", "DIGIT"),
    ("ASCII_HEX_DIGIT", "HEX_DIGIT"),
    ("LETTER", "LETTER"),
    ("XID_START", "XID_START"),
    ("XID_CONTINUE", "XID_CONT"),
    ("SURROGATE", NOTHING),
];

/// Those that keep their names, as classes that the grammar declares.
pub const CLASSES: [(&str, &str); 9] = [
    ("ASCII", r"<'\0'-'\x7f'>"),
    ("ASCII_ALPHA", "<a-z A-Z>"),
    ("ASCII_ALPHA_LOWER", "<a-z>"),
    ("ASCII_ALPHA_UPPER", "<A-Z>"),
    ("ASCII_ALPHANUMERIC", "<a-z A-Z 0-9>"),
    ("ASCII_BIN_DIGIT", "<0-1>"),
    ("ASCII_NONZERO_DIGIT", "<1-9>"),
    ("ASCII_OCT_DIGIT", "<0-7>"),
    ("NEWLINE", r"<EOL '\r'>"),
];

/// The pattern that never matches.
pub const NOTHING: &str = "(!'')";

pub fn names() -> impl Iterator<Item = &'static str> {
    KEYWORDS.iter().chain(&SHORT).chain(&CLASSES).map(|(name, _)| *name).chain(UNICODE.split_whitespace())
}

/// The pattern for one of the [`names`]. A script can be newer than descent's tables, and then has none.
pub fn pattern(name: &str) -> Option<String> {
    if let Some((_, pattern)) = KEYWORDS.iter().chain(&SHORT).find(|(known, _)| *known == name) {
        return Some((*pattern).to_owned());
    }
    if CLASSES.iter().any(|(known, _)| *known == name) {
        return Some(name.to_owned());
    }
    let property = name.split('_').map(super::names::pascal_case).collect::<Vec<_>>().join("_");
    Members::category(&property).map(|_| format!(r"\p{{{property}}}"))
}
