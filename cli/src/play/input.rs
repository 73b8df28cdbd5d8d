//! Between the text in the page and the bytes that a parser reads.
//!
//! A text box holds only Unicode and line feeds, and counts in UTF-16 units. So an input has a notation, and each of its
//! bytes has a place in the text.

use descent_compiler::base::byte_set::quote_content;
use serde::{Deserialize, Serialize};

use descent_tools::test_files::cases::unescape;

pub const MAX_INPUT: usize = 4 << 20;
/// Of a line of escapes, in bytes of input.
const LINE_LENGTH: usize = 32;

pub fn too_large() -> String {
    format!("the playground takes at most {} MiB of input; `descent run` has no limit", MAX_INPUT >> 20)
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Notation {
    Text,
    /// Each line break stands for CRLF.
    Crlf,
    /// Those of a test file. Line breaks stand for nothing.
    Escapes,
}

pub struct Input {
    pub bytes: Vec<u8>,
    /// For each byte, and for the end, where in the text its spelling starts.
    places: Vec<u32>,
}

impl Input {
    /// For a text that is taken as it is.
    pub fn plain(text: &str) -> Input {
        let mut places = Vec::with_capacity(text.len() + 1);
        let mut place = 0;
        for character in text.chars() {
            places.resize(places.len() + character.len_utf8(), place);
            place += character.len_utf16() as u32;
        }
        places.push(place);
        Input { bytes: text.into(), places }
    }

    pub fn read(text: &str, notation: Notation) -> Result<Input, String> {
        let (mut bytes, mut places) = (Vec::new(), Vec::new());
        let (mut rest, mut place) = (text, 0);
        while let Some(character) = rest.chars().next() {
            let mut length = character.len_utf8();
            match (character, notation) {
                ('\n', Notation::Crlf) => bytes.extend(b"\r\n"),
                ('\n', Notation::Escapes) => {}
                ('\\', Notation::Escapes) => {
                    let line = || 1 + text[..text.len() - rest.len()].matches('\n').count();
                    let unknown = || format!(r#"line {}: the escapes are \n \t \r \0 \\ \" \xHH and \u{{H…}}"#, line());
                    length += unescape(&rest[1..], &mut bytes).ok_or_else(unknown)?;
                }
                _ => bytes.extend(&rest.as_bytes()[..length]),
            }
            if bytes.len() > MAX_INPUT {
                return Err(too_large());
            }
            places.resize(bytes.len(), place);
            place += rest[..length].encode_utf16().count() as u32;
            rest = &rest[length..];
        }
        places.push(place);
        Ok(Input { bytes, places })
    }

    pub fn place(&self, offset: usize) -> u32 {
        self.places[offset.min(self.bytes.len())]
    }
}

/// The plainest notation that keeps these bytes, and their text in it.
pub fn spell(bytes: &[u8]) -> (Notation, String) {
    if let Ok(text) = str::from_utf8(bytes) {
        let is_plain = |text: &str| !text.contains(|found: char| found.is_control() && !"\n\t".contains(found));
        if is_plain(text) {
            return (Notation::Text, text.to_owned());
        }
        let with_line_feeds = text.replace("\r\n", "\n");
        if is_plain(&with_line_feeds) && with_line_feeds.replace('\n', "\r\n") == text {
            return (Notation::Crlf, with_line_feeds);
        }
    }
    let most = if str::from_utf8(bytes).is_ok() { usize::MAX } else { LINE_LENGTH };
    let mut text = String::new();
    for line in bytes.split_inclusive(|&byte| byte == b'\n').flat_map(|line| line.chunks(most)) {
        let quoted = quote_content(line);
        text += &quoted[1..quoted.len() - 1];
        text.push('\n');
    }
    (Notation::Escapes, text)
}
