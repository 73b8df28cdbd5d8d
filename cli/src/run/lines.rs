//! Finds the line and the column of a place in a stream, as an editor would show them.
//!
//! A line ends with LF, CRLF or a CR alone, in any mix. That differs from the language's `LINE` and `COL`, which know
//! only LF. Only a window of the input is held: bytes are counted as they leave it, and a place is counted on from there.
//!
//! Invariant: a CR is never counted before the byte after it has come, or the input has ended. So however the stream is
//! split, `a\r` then `\nb` has `b` on line 2, and `a\r` then `b` has too.

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// How many bytes of a line are shown on each side of a place.
const CONTEXT: usize = 200;

#[derive(Clone, Copy)]
struct Position {
    offset: usize,
    line: usize,
    column: usize,
}

/// A place in the input, with the text of its line on each side.
#[derive(Clone)]
pub struct Place {
    pub line: usize,
    pub column: usize,
    pub before: String,
    pub after: String,
}

pub struct Lines {
    window: Vec<u8>,
    /// Where the window starts.
    first: Position,
    /// The last position that was counted to. Places mostly come in order, so each byte is counted about once.
    cursor: Position,
    has_ended: bool,
}

impl Lines {
    pub fn new() -> Lines {
        let first = Position { offset: 0, line: 1, column: 1 };
        Lines { window: Vec::new(), first, cursor: first, has_ended: false }
    }

    pub fn extend(&mut self, bytes: &[u8]) {
        self.window.extend_from_slice(bytes);
    }

    pub fn end(&mut self) {
        self.has_ended = true;
    }

    /// No place before `offset` will be asked for.
    pub fn forget_before(&mut self, offset: usize) {
        let count = offset.saturating_sub(self.first.offset + CONTEXT);
        // The rest is moved only when that frees enough. As `CONTEXT` bytes stay, more go: never half a byte-order mark.
        if count > self.window.len() / 2 {
            self.first = self.position(self.first.offset + count);
            self.window.drain(..count);
        }
    }

    /// None if that depends on the next byte of the stream.
    pub fn place(&mut self, offset: usize) -> Option<Place> {
        let offset = offset.max(self.first.offset);
        let at = offset - self.first.offset;
        if !self.has_ended && at == self.window.len() && self.window.ends_with(b"\r") {
            return None;
        }
        let Position { line, column, .. } = self.position(offset);
        let mut start = at;
        while start > at.saturating_sub(CONTEXT) && !self.ends_line(start - 1) {
            start -= 1;
        }
        let length = self.window[at..].iter().take(CONTEXT).take_while(|byte| !b"\r\n".contains(byte)).count();
        let before = String::from_utf8_lossy(&self.window[start..at]).trim_start_matches('\u{feff}').to_owned();
        let after = String::from_utf8_lossy(&self.window[at..at + length]).into_owned();
        Some(Place { line, column, before, after })
    }

    /// Whether the window's byte at this index is the last of a line.
    fn ends_line(&self, index: usize) -> bool {
        match self.window[index] {
            b'\n' => true,
            b'\r' => self.window.get(index + 1) != Some(&b'\n'),
            _ => false,
        }
    }

    fn position(&mut self, offset: usize) -> Position {
        let from = if self.cursor.offset <= offset { self.cursor } else { self.first };
        let (mut line, mut column) = (from.line, from.column);
        for at in from.offset..offset {
            let index = at - self.first.offset;
            let starts_character = self.window[index] & 0xc0 != 0x80;
            if self.ends_line(index) {
                line += 1;
                column = 1;
            } else if at + 1 == BYTE_ORDER_MARK.len() && self.window.starts_with(BYTE_ORDER_MARK) {
                column = 1;
            } else if starts_character {
                column += 1;
            }
        }
        self.cursor = Position { offset, line, column };
        self.cursor
    }
}
