//! The part of the input that the interpreter holds, addressed by offsets into the whole.

#[derive(Debug, Clone, Default)]
pub struct Input {
    bytes: Vec<u8>,
    /// The offset of the first of them.
    start: usize,
    pub is_complete: bool,
    /// Where the parser has made it seem to end.
    pub(super) bound: Option<usize>,
}

impl Input {
    pub fn start(&self) -> usize {
        self.start
    }

    pub fn end(&self) -> usize {
        self.start + self.bytes.len()
    }

    pub fn extend(&mut self, chunk: &[u8]) {
        self.bytes.extend_from_slice(chunk);
    }

    pub fn from(&self, offset: usize) -> &[u8] {
        &self.bytes[offset - self.start..self.end().min(self.bound.unwrap_or(usize::MAX)) - self.start]
    }

    /// Whether the parser can get no more bytes than it has.
    pub(super) fn has_ended(&self) -> bool {
        self.is_complete || self.bound.is_some_and(|bound| bound <= self.end())
    }

    /// Gives back the bytes from this offset on.
    pub(super) fn truncate(&mut self, end: usize) {
        self.bytes.truncate(end - self.start);
    }

    pub fn before(&self, offset: usize) -> &[u8] {
        &self.bytes[..offset - self.start]
    }

    pub fn slice(&self, start: usize, end: usize) -> &[u8] {
        &self.from(start)[..end - start]
    }

    /// Drops what stands before `offset`, when that frees enough to be worth moving the rest.
    pub fn forget_before(&mut self, offset: usize) {
        let count = offset.saturating_sub(self.start);
        if count > self.bytes.len() / 2 {
            self.start = offset;
            self.bytes.drain(..count);
        }
    }

    /// The whole character at an offset, if it is valid.
    pub fn char_at(&self, offset: usize) -> Option<char> {
        let rest = self.from(offset);
        rest[..rest.len().min(4)].utf8_chunks().next()?.valid().chars().next()
    }

    pub fn char_before(&self, offset: usize) -> Option<char> {
        let before = self.before(offset);
        let length = 1 + before.iter().rev().take(4).position(|&byte| byte & 0xc0 != 0x80)?;
        str::from_utf8(&before[before.len() - length..]).ok()?.chars().next()
    }

    /// Whether the bytes from `offset` on are only the first part of a character.
    pub fn cuts_char(&self, offset: usize) -> bool {
        self.from(offset).len() < 4
            && str::from_utf8(self.from(offset))
                .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
    }
}
