//! Aligns a grammar's columns, and keeps the encoding of its file.

mod columns;
mod patterns;

use descent_compiler::Lints;
use descent_gen::Grammar;
use descent_gen::reader::{Loaded, decode};

use columns::Indentation;

/// The aligned text, if it compiles to the same program as `before`. For a part of a grammar there is none to compare.
pub fn align_keeping_meaning(
    text: &str,
    before: Option<&Grammar>,
    load: impl Fn(&str) -> Option<Loaded>,
) -> Option<String> {
    // The rows of a template take on the indentation of its use, so in rare cases that cannot be changed.
    for indentation in [Indentation::Tidied, Indentation::Kept] {
        let aligned = columns::align(text, indentation);
        let Some(before) = before else { return Some(aligned) };
        let after = Grammar::compile_with(load(&aligned)?, Lints::Errors);
        if after.is_ok_and(|after| after.compiled().program == before.compiled().program) {
            return Some(aligned);
        }
    }
    None
}

/// For text that a tool wrote, which has no indentation of its own to keep.
pub(crate) fn align(text: &str) -> String {
    columns::align(text, Indentation::Tidied)
}

/// For a grammar with errors, where nothing could show that another indentation means the same.
pub fn align_keeping_indentation(text: &str) -> String {
    columns::align(text, Indentation::Kept)
}

/// Text with line feeds, in the encoding and with the line ends of the file that it replaces.
pub fn encode_like(old: &[u8], text: &str) -> Vec<u8> {
    let is_crlf = decode(old).is_ok_and(|old| old.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r')));
    in_encoding_of(old, if is_crlf { text.replace('\n', "\r\n") } else { text.to_owned() })
}

/// Text in the encoding of the file that it replaces.
pub fn in_encoding_of(old: &[u8], text: String) -> Vec<u8> {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
    match old {
        [0xff, 0xfe, ..] => utf16(u16::to_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::to_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => format!("\u{feff}{text}").into_bytes(),
        _ => text.into_bytes(),
    }
}
