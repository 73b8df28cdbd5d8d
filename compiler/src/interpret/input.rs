//! The part of the input that the interpreter holds, addressed by offsets into the whole.

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Location {
    pub offset: usize,
    pub line: usize,
    pub column: usize,
}

#[derive(Debug, Clone)]
pub struct Input {
    bytes: Vec<u8>,
    /// Where `bytes` starts.
    first: Location,
    /// The last place asked for. Counting on from there keeps `COL` at every byte linear.
    cursor: Location,
    pub is_complete: bool,
}

impl Default for Input {
    fn default() -> Input {
        let first = Location { offset: 0, line: 1, column: 1 };
        Input { bytes: Vec::new(), first, cursor: first, is_complete: false }
    }
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

fn width(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| !is_continuation(byte)).count()
}

impl Input {
    pub fn start(&self) -> usize {
        self.first.offset
    }

    pub fn end(&self) -> usize {
        self.start() + self.bytes.len()
    }

    pub fn extend(&mut self, chunk: &[u8]) {
        self.bytes.extend_from_slice(chunk);
    }

    pub fn from(&self, offset: usize) -> &[u8] {
        &self.bytes[offset - self.start()..]
    }

    pub fn before(&self, offset: usize) -> &[u8] {
        &self.bytes[..offset - self.start()]
    }

    pub fn slice(&self, start: usize, end: usize) -> &[u8] {
        &self.from(start)[..end - start]
    }

    /// Drops what stands before `offset`, when that frees enough to be worth moving the rest.
    pub fn forget_before(&mut self, offset: usize) {
        let count = offset.saturating_sub(self.start());
        if offset >= BYTE_ORDER_MARK.len() && count > self.bytes.len() / 2 {
            self.first = self.locate(offset);
            self.bytes.drain(..count);
        }
    }

    pub fn locate(&mut self, offset: usize) -> Location {
        let mut from = self.cursor;
        if offset < from.offset {
            let given_back = self.slice(offset, from.offset);
            let lines = given_back.iter().filter(|&&byte| byte == b'\n').count();
            if lines == 0 && offset >= BYTE_ORDER_MARK.len() {
                from = Location { offset, column: from.column - width(given_back), ..from };
            } else {
                let line_start = self.before(offset).iter().rposition(|&byte| byte == b'\n');
                let at_line_start = |at| Location { offset: self.start() + at + 1, line: from.line - lines, column: 1 };
                from = line_start.map_or(self.first, at_line_start);
            }
        }
        for at in from.offset..offset {
            match self.from(at)[0] {
                b'\n' => (from.line, from.column) = (from.line + 1, 1),
                _ if at == 2 && self.before(3) == BYTE_ORDER_MARK => from.column = 1,
                byte => from.column += usize::from(!is_continuation(byte)),
            }
        }
        self.cursor = Location { offset, ..from };
        self.cursor
    }

    /// The whole character at an offset, if it is valid.
    pub fn char_at(&self, offset: usize) -> Option<char> {
        let rest = self.from(offset);
        rest[..rest.len().min(4)].utf8_chunks().next()?.valid().chars().next()
    }

    pub fn char_before(&self, offset: usize) -> Option<char> {
        let before = self.before(offset);
        let length = 1 + before.iter().rev().take(4).position(|&byte| !is_continuation(byte))?;
        str::from_utf8(&before[before.len() - length..]).ok()?.chars().next()
    }

    /// Whether the bytes from `offset` on are only the first part of a character.
    pub fn cuts_char(&self, offset: usize) -> bool {
        self.from(offset).len() < 4
            && str::from_utf8(self.from(offset))
                .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
    }
}
