//! Carries messages over the standard streams.
//!
//! An editor's text is UTF-16 and may hold half of a surrogate pair, which JSON can spell and Rust cannot hold. Neither
//! that nor any other bad message may end the server, as it would with the reader of `lsp_server`.

use std::io::{self, BufRead, Read};
use std::thread::{self, JoinHandle};

use lsp_server::{Connection, Message};

use crate::console;

const ESCAPE_LENGTH: usize = r"\ud800".len();

/// The thread ends when the connection has been dropped and all is written.
pub fn stdio() -> (Connection, JoinHandle<io::Result<()>>) {
    let (connection, Connection { sender, receiver }) = Connection::memory();
    thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(body) = next_body(&mut input) {
            match serde_json::from_str::<Message>(&without_lone_surrogates(&String::from_utf8_lossy(&body))) {
                Ok(message) => drop(sender.send(message)),
                Err(error) => console::note(&format!("warning: a message cannot be read: {error}\n")),
            }
        }
    });
    let write = move || receiver.into_iter().try_for_each(|message| message.write(&mut io::stdout().lock()));
    (connection, thread::spawn(write))
}

/// Nothing at the end of the input, or where no header stands.
fn next_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    for line in input.lines().map_while(Result::ok).take_while(|line| !line.is_empty()) {
        let (name, value) = line.split_once(':')?;
        if name.eq_ignore_ascii_case("Content-Length") {
            length = value.trim().parse().ok();
        }
    }
    let mut body = Vec::new();
    input.take(length?).read_to_end(&mut body).ok()?;
    Some(body)
}

/// Puts U+FFFD in place of each. That is one unit of UTF-16 too, so the editor's columns still hold.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |escape: &str| u16::from_str_radix(escape.strip_prefix(r"\u")?.get(..4)?, 16).ok();
    let (mut repaired, mut rest) = (String::new(), json);
    while let Some(backslash) = rest.find('\\') {
        repaired += &rest[..backslash];
        rest = &rest[backslash..];
        let (length, replacement) = match (unit(rest), rest.get(ESCAPE_LENGTH..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (2 * ESCAPE_LENGTH, None),
            (Some(0xd800..0xe000), _) => (ESCAPE_LENGTH, Some("\u{fffd}")),
            _ => (if rest.starts_with(r"\\") { 2 } else { 1 }, None),
        };
        repaired += replacement.unwrap_or(&rest[..length]);
        rest = &rest[length..];
    }
    repaired + rest
}
