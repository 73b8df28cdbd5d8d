//! From the bytes of a file, as people save it, to text.

use encoding_rs::UTF_8;

/// The largest file that is read.
pub const MAX_SIZE: usize = 16 << 20;

/// Text that could not be decoded.
pub struct Undecodable {
    /// What could be read of it, with replacement characters.
    pub text: String,
    /// Where in that the trouble starts.
    pub at: usize,
    /// Completes the sentence "the file …".
    pub cause: &'static str,
}

/// Reads UTF-8, or UTF-16 that has a byte-order mark. The text has no mark, and ends with a line end.
pub fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    let (text, encoding, has_errors) = UTF_8.decode(bytes);
    let mut text = text.into_owned();
    if text.chars().take(2).any(|character| character == '\0') {
        let cause = "looks like UTF-32, or like UTF-16 with no byte-order mark";
        return Err(Undecodable { text: String::new(), at: 0, cause });
    }
    if let Some(at) = text.find(char::REPLACEMENT_CHARACTER).filter(|_| has_errors) {
        let cause = match encoding == UTF_8 {
            true => "is not valid UTF-8 here; its encoding may be a code page such as Windows-1252",
            false => "is not valid UTF-16 here",
        };
        return Err(Undecodable { text, at, cause });
    }
    if let Some(at) = text.find('\r').filter(|_| !text.contains('\n')) {
        return Err(Undecodable {
            text: text[..at].to_owned(),
            at,
            cause: "ends its lines with a carriage return alone",
        });
    }
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    Ok(text)
}
