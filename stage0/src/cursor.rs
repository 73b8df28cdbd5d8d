//! The tokens of one line.

use descent_compiler::syntax::ast::{Name, Unit};
use descent_compiler::syntax::source::Span;

/// What stage0 wanted to find and did not.
pub type Expected = &'static str;

pub struct Cursor<'t> {
    /// The file up to the end of the line.
    pub text: &'t str,
    pub at: usize,
}

impl<'t> Cursor<'t> {
    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    pub fn span_from(&self, start: usize) -> Span {
        Span::new(0, start..start + self.text[start..self.at].trim_end().len())
    }

    pub fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'t str {
        let rest = self.rest();
        let length = rest.find(|character| !test(character)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Skips blanks, and gives the position after them.
    pub fn skip_blanks(&mut self) -> usize {
        self.take_while(|character| character == ' ' || character == '\t');
        self.at
    }

    pub fn sees(&mut self, token: &str) -> bool {
        self.skip_blanks();
        self.rest().starts_with(token)
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.sees(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    pub fn expect(&mut self, token: &'static str) -> Result<(), Expected> {
        if self.eat(token) { Ok(()) } else { Err(token) }
    }

    pub fn at_cell_end(&mut self) -> bool {
        self.sees("|") || self.sees(";") || self.rest().is_empty()
    }

    pub fn name(&mut self) -> Result<Name, Expected> {
        let start = self.skip_blanks();
        self.eat(":");
        if self.take_while(|character| character.is_ascii_alphanumeric() || character == '_').is_empty() {
            return Err("a name");
        }
        Ok(self.name_from(start))
    }

    pub fn name_from(&self, start: usize) -> Name {
        Name::new(self.text[start..self.at].to_owned(), self.span_from(start))
    }

    pub fn number(&mut self) -> Result<i64, Expected> {
        self.skip_blanks();
        self.take_while(|character| character.is_ascii_digit()).parse().map_err(|_| "a number")
    }

    pub fn quoted(&mut self) -> Result<Vec<Unit>, Expected> {
        self.expect("'")?;
        let mut units = Vec::new();
        loop {
            units.push(match self.character()? {
                '\'' => return Ok(units),
                '\\' => self.escape()?,
                plain => Unit::Char(plain),
            });
        }
    }

    fn character(&mut self) -> Result<char, Expected> {
        let character = self.rest().chars().next().ok_or("'")?;
        self.at += character.len_utf8();
        Ok(character)
    }

    fn escape(&mut self) -> Result<Unit, Expected> {
        let letter = self.character()?;
        let mut hex = |digits: usize| {
            let code = self.rest().get(..digits).and_then(|digits| u32::from_str_radix(digits, 16).ok());
            code.inspect(|_| self.at += digits).ok_or("hexadecimal digits")
        };
        Ok(match letter {
            'n' => Unit::Char('\n'),
            'r' => Unit::Char('\r'),
            't' => Unit::Char('\t'),
            '\\' | '\'' => Unit::Char(letter),
            'x' => Unit::Byte(hex(2)? as u8),
            'u' => Unit::Char(char::from_u32(hex(4)?).ok_or("a character")?),
            _ => return Err("a known escape"),
        })
    }
}
