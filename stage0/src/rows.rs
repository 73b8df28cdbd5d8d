//! Rows and their cells.

use descent_compiler::syntax::ast::*;

use crate::cursor::{Cursor, Expected};

impl Cursor<'_> {
    /// The cells from here to the end of the line. The cursor stands just after a `|`, or at the line's end.
    pub fn row(&mut self) -> Result<Row, Expected> {
        let (mut row, mut first_span) = (Row::default(), None);
        loop {
            if !self.at_cell_end() {
                let start = self.at;
                self.cell(&mut row)?;
                first_span.get_or_insert(self.span_from(start));
            }
            if !self.eat("|") {
                return Ok(Row { span: first_span.unwrap_or_default(), ..row });
            }
        }
    }

    fn cell(&mut self, row: &mut Row) -> Result<(), Expected> {
        let start = self.at;
        let kind = if self.eat(">>") {
            row.transition = Some(if self.at_cell_end() { Transition::Stay } else { Transition::Goto(self.name()?) });
            return Ok(());
        } else if self.eat("->") {
            if self.rest().starts_with('[') { ActionKind::AdvanceTo(self.class()?) } else { ActionKind::Advance }
        } else if self.eat("/error") {
            ActionKind::Error(Some(self.parenthesised(Self::name)?))
        } else if self.eat("/") {
            ActionKind::Call { target: None, call: self.call()? }
        } else {
            let word = self.name()?;
            match self.after_word(word, row)? {
                Some(kind) => kind,
                None => return Ok(()),
            }
        };
        row.actions.push(Action { span: self.span_from(start), kind });
        Ok(())
    }

    /// Gives an action, or puts a match or a transition into the row.
    fn after_word(&mut self, word: Name, row: &mut Row) -> Result<Option<ActionKind>, Expected> {
        if self.eat("=") {
            return Ok(Some(if self.eat("/") {
                ActionKind::Call { target: Some(word), call: self.call()? }
            } else if self.eat("KEYWORDS") {
                ActionKind::Keywords { target: Some(word), set: self.parenthesised(Self::name)? }
            } else {
                ActionKind::Assign { target: word, operator: None, value: self.expr()? }
            }));
        }
        if let Some((_, operator)) =
            [("+=", BinaryOp::Add), ("-=", BinaryOp::Subtract)].into_iter().find(|(token, _)| self.eat(token))
        {
            return Ok(Some(ActionKind::Assign { target: word, operator: Some(operator), value: self.expr()? }));
        }
        match word.text.as_str() {
            "c" => row.test = Test::Class(self.class()?),
            "s" => row.test = Test::Text { bytes: Unit::encode(&self.bracketed(Self::quoted)?), ignore_case: false },
            "if" => row.test = Test::Guard(self.bracketed(Self::expr)?),
            "default" => row.test = Test::Default,
            "eof" => row.test = Test::Eof,
            "return" => {
                row.transition = Some(Transition::Return(if self.at_cell_end() { None } else { Some(self.expr()?) }))
            }
            _ => return self.action(word).map(Some),
        }
        Ok(None)
    }

    fn action(&mut self, word: Name) -> Result<ActionKind, Expected> {
        Ok(match word.text.as_str() {
            "MARK" => ActionKind::Mark,
            "TERM" => ActionKind::Term(None),
            "emit" => ActionKind::EmitNamed(self.parenthesised(Self::name)?),
            "KEYWORDS" => ActionKind::Keywords { target: None, set: self.parenthesised(Self::name)? },
            text if text.starts_with(char::is_uppercase) => {
                let payload = if self.sees("(") { Some(self.parenthesised(Self::payload)?) } else { None };
                ActionKind::Emit { event: word, payload }
            }
            _ => return Err("a match, an action or a transition"),
        })
    }

    pub fn bracketed<T>(&mut self, inside: fn(&mut Self) -> Result<T, Expected>) -> Result<T, Expected> {
        self.expect("[")?;
        let value = inside(self)?;
        self.expect("]").map(|()| value)
    }
}
