//! Words for a class or a string, as a parser's messages have them: "expected `)` or a digit".

use crate::base::byte_set::{ByteSet, quote};
use crate::base::naming::{of_byte, of_text};
use crate::resolve::Members;
use crate::syntax::ast::{Class, ClassItem, Unit};

/// Sorted, and each once.
pub type Words = Vec<String>;

pub const END_OF_INPUT: &str = "the end of input";

const GROUPS: [(&str, &[u8]); 6] = [
    ("a letter", b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"),
    ("a lower-case letter", b"abcdefghijklmnopqrstuvwxyz"),
    ("a capital", b"ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
    ("a hexadecimal digit", b"0123456789abcdefABCDEF"),
    ("a digit", b"0123456789"),
    ("a line end", b"\n"),
];

/// Words for the members of a class, other than its parameters.
pub fn describe_class(members: &Members, class: &Class, description: Option<&str>) -> Vec<String> {
    const MOST_LISTED: usize = 8;
    let (mut bytes, mut words) = (members.bytes, Vec::new());
    for (word, group) in GROUPS {
        let group = ByteSet::of(group.iter().copied());
        if group.is_within(bytes) {
            bytes = bytes - group;
            words.push(word.to_owned());
        }
    }
    // Unicode's letters and digits go by the same words as those of ASCII.
    let lists_chars = members.has_chars() && (words.is_empty() || members.count() - members.bytes.len() <= MOST_LISTED);
    let chars: Vec<_> =
        members.chars.iter().flat_map(|range| range.start()..=range.end()).take(MOST_LISTED + 1).collect();
    if bytes.len() + if lists_chars { chars.len() } else { 0 } > MOST_LISTED {
        return vec![description.map_or_else(|| name_of(members, class), str::to_owned)];
    }
    words.extend(bytes.bytes().map(|byte| literal(&[byte])));
    if lists_chars {
        words.extend(chars.iter().map(|character| literal(character.to_string().as_bytes())));
    }
    words
}

/// A word for a class, from its first item.
pub fn class_word(class: &Class) -> String {
    let of_unit = |unit: &Unit| of_byte(Unit::encode(&[*unit])[0]);
    let mut word = String::new();
    for item in &class.items {
        word += &match item {
            ClassItem::Space => continue,
            ClassItem::Not => {
                word += "not_";
                continue;
            }
            ClassItem::Plain(unit) | ClassItem::Range(unit, _) => of_unit(unit),
            ClassItem::Quoted(units) => units.first().map(of_unit).unwrap_or_default(),
            ClassItem::Name(name) if name.text.len() <= 2 => {
                match Members::builtin(&name.text).and_then(|it| it.as_literal()) {
                    Some(bytes) => of_text(&bytes),
                    None => name.text.to_lowercase(),
                }
            }
            ClassItem::Name(name) | ClassItem::Category(name) | ClassItem::Param(name) => {
                of_text(name.bare().to_lowercase().as_bytes())
            }
            ClassItem::Group(group) => class_word(group),
        };
        break;
    }
    word
}

fn name_of(members: &Members, class: &Class) -> String {
    match &class.items[..] {
        [ClassItem::Name(name)] => name.text.to_lowercase(),
        [ClassItem::Category(name)] => format!("a character of \\p{{{}}}", name.text),
        [ClassItem::Group(group)] => name_of(members, group),
        _ if members.bytes.is_empty() => "a character outside ASCII".to_owned(),
        _ => format!("one of {:?}", members.bytes),
    }
}

pub fn literal(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok("\n") => "a line end".to_owned(),
        Ok(text) if !text.contains(char::is_control) => format!("`{text}`"),
        _ => quote(bytes),
    }
}

/// "a name" for the token `name`.
pub fn of_name(name: &str) -> String {
    let words = name.trim_matches('_').replace('_', " ").to_lowercase();
    let article = if words.starts_with(['a', 'e', 'i', 'o']) || words.starts_with("un") { "an" } else { "a" };
    format!("{article} {words}")
}

pub fn merged(lists: impl IntoIterator<Item = Words>) -> Words {
    let mut words: Words = lists.into_iter().flatten().collect();
    words.sort();
    words.dedup();
    words
}
