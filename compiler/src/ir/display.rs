//! The IR as text, for `descent debug --ir` and for tests of the passes.

use std::fmt;

use super::{Capture, CaptureEnd, Content, Exit, Expr, Function, Op, Origin, Place, Program, Source, UNSET};
use crate::base::byte_set::quote;

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for entry in &self.entries {
            writeln!(f, "entry {}: {}", entry.name, self.functions[entry.function].name)?;
        }
        let functions = self.functions.iter().map(|function| ("function", function));
        for (sort, function) in functions.chain(self.routines.iter().map(|routine| ("routine", routine))) {
            let names = Names { program: self, function };
            let params: Vec<_> = function.params().map(|local| names.place(Place::Local(local))).collect();
            writeln!(f, "\n{sort} {}({})", function.name, params.join(", "))?;
            for (id, block) in function.blocks.iter_enumerated() {
                writeln!(f, "  b{id}: {}", block.origin)?;
                for op in &block.ops {
                    writeln!(f, "    {}", names.op(op))?;
                }
                writeln!(f, "    {}", names.exit(&block.exit))?;
            }
        }
        Ok(())
    }
}

/// Such as `number:sign`.
impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.function, if self.state.is_empty() { "" } else { ":" }, self.state)
    }
}

struct Names<'p> {
    program: &'p Program,
    function: &'p Function,
}

fn capture(capture: &Capture) -> String {
    let end = match capture.end {
        CaptureEnd::Pos => "POS",
        CaptureEnd::Term => "TERM",
        CaptureEnd::Either => "TERM|POS",
    };
    format!("{}MARK..{end}", if capture.prefixed { "prefix+" } else { "" })
}

impl Names<'_> {
    fn place(&self, place: Place) -> String {
        match place {
            Place::Local(local) => format!("{}%{local}", self.function.locals[local].name),
            Place::Register(register) => format!("@{}", self.program.registers[register].name),
            Place::Mark => "MARK".to_owned(),
            Place::Term => "TERM".to_owned(),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Const(UNSET) => "UNSET".to_owned(),
            Expr::Const(value) => value.to_string(),
            Expr::Get(place) => self.place(*place),
            Expr::Unary(operator, operand) => format!("{operator:?}({})", self.expr(operand)),
            Expr::Binary(operator, left, right) => format!("{operator:?}({}, {})", self.expr(left), self.expr(right)),
            Expr::Cell(address) => format!("cell[{}]", self.expr(address)),
            Expr::Element(array, address) => format!("{}[{}]", self.program.arrays[*array], self.expr(address)),
            Expr::Length(buffer) => format!("Length({})", self.program.buffers[*buffer]),
            Expr::Measure(measure, from, to) => format!("{measure:?}({})", self.range(from, to)),
            Expr::Pos
            | Expr::Available
            | Expr::Peek
            | Expr::Prev
            | Expr::Col
            | Expr::Line
            | Expr::HeldCount
            | Expr::Furthest => format!("{expr:?}").to_uppercase(),
        }
    }

    fn range(&self, from: &Expr, to: &Expr) -> String {
        format!("{}..{}", self.expr(from), self.expr(to))
    }

    fn list(&self, exprs: &[Expr]) -> String {
        exprs.iter().map(|expr| self.expr(expr)).collect::<Vec<_>>().join(", ")
    }

    fn literal(&self, expr: &Expr) -> String {
        match expr.constant() {
            Some(id) => quote(&self.program.literals[id as usize]),
            None => format!("literal[{}]", self.expr(expr)),
        }
    }

    fn content(&self, content: &Content) -> String {
        match content {
            Content::None => String::new(),
            Content::At(offset) => format!("at {}", self.expr(offset)),
            Content::Literal(literal) => self.literal(literal),
            Content::Number(value) => self.expr(value),
            Content::Capture(used) => capture(used),
            Content::Saved(slot) => format!("slot {}", self.program.slots[*slot]),
            Content::Input { from, to } => self.range(from, to),
            Content::Joined { buffer, from, to, start } => {
                format!("{}+{} from {}", self.program.buffers[*buffer], self.range(from, to), self.expr(start))
            }
        }
    }

    fn source(&self, source: &Source) -> String {
        match source {
            Source::Literal(literal) => self.literal(literal),
            Source::Expected => "what was expected".to_owned(),
            Source::Input { from, to } => self.range(from, to),
            Source::Buffer { buffer, from } => format!("{}[{}..]", self.program.buffers[*buffer], self.expr(from)),
        }
    }

    fn op(&self, op: &Op) -> String {
        let program = self.program;
        let verb = |held: &bool| if *held { "hold" } else { "emit" };
        match op {
            Op::Advance { by } => format!("advance {}", self.expr(by)),
            Op::Repeat => "repeat".to_owned(),
            Op::Skip { set, chars: None } => format!("skip {set:?}"),
            Op::Skip { set, chars: Some(chars) } => format!("skip {set:?} and {}", self.program.char_sets[*chars].name),
            Op::Rewind { to } => format!("rewind {}", self.expr(to)),
            Op::Assign { place, value } => format!("{} = {}", self.place(*place), self.expr(value)),
            Op::Emit { event, content, held, scoped: _ } => {
                let line = format!("{} {} {}", verb(held), program.events[*event].name, self.content(content));
                line.trim_end().to_owned()
            }
            Op::Error { code, held, scoped: _ } => format!("{} Error {}", verb(held), program.errors[*code].name),
            Op::Explain { code, buffer, held } => {
                format!("{} Error {} {}", verb(held), program.errors[*code].name, program.buffers[*buffer])
            }
            Op::Wrap { event, first, start } => {
                format!("wrap {} at {} before {}", program.events[*event].name, self.expr(start), self.expr(first))
            }
            Op::Expect { expectation } => format!("expect {}", program.expectations[*expectation].join(", ")),
            Op::Trace { row } => format!("trace {}", program.traces[*row]),
            Op::Store { address, value } => format!("cell[{}] = {}", self.expr(address), self.expr(value)),
            Op::Prepend { literal } => format!("prepend {}", self.literal(literal)),
            Op::Keep { capture: used } => format!("keep {}", capture(used)),
            Op::Save { slot, capture: used } => format!("save {} {}", program.slots[*slot], capture(used)),
            Op::Checkpoint { step, covers: _ } => format!("checkpoint {step:?}"),
            Op::Write { array, address, value } => {
                format!("{}[{}] = {}", program.arrays[*array], self.expr(address), self.expr(value))
            }
            Op::Append { buffer, source } => format!("append {} {}", program.buffers[*buffer], self.source(source)),
            Op::Truncate { buffer, length } => format!("truncate {} {}", program.buffers[*buffer], self.expr(length)),
            Op::DropHeld { from, keeps_errors } => {
                format!("drop held {}{}", self.expr(from), if *keeps_errors { " but errors" } else { "" })
            }
            Op::Narrow { to } => format!("narrow {}", self.expr(to)),
            Op::Flush { always } => format!("flush{}", if *always { " always" } else { "" }),
            Op::Release => "release".to_owned(),
            Op::Routine { routine, args } => format!("do {}({})", program.routines[*routine].name, self.list(args)),
        }
    }

    fn exit(&self, exit: &Exit) -> String {
        match exit {
            Exit::Jump { to } => format!("jump b{to}"),
            Exit::Branch { condition, yes, no, guard } => {
                format!("{} {} b{yes} else b{no}", if *guard { "guard" } else { "if" }, self.expr(condition))
            }
            Exit::Switch { arms, end } => {
                let arms = arms.iter().map(|(set, to)| format!("{set:?} b{to}"));
                format!("switch {}", arms.chain(end.map(|to| format!("eof b{to}"))).collect::<Vec<_>>().join(", "))
            }
            Exit::Run { set, stops, found, end } => {
                let stops = if stops.is_empty() { String::new() } else { format!(" until {}", self.list(stops)) };
                format!("run {set:?}{stops} b{found}, eof b{end}")
            }
            Exit::Text { bytes, ignore_case, yes, no } => {
                format!("text {}{} b{yes} else b{no}", quote(bytes), if *ignore_case { " in any case" } else { "" })
            }
            Exit::Char { set, behind, width, yes, no } => {
                let (width, side) = (self.place(Place::Local(*width)), if *behind { "before" } else { "next" });
                format!("{width} = char {side} in {} b{yes} else b{no}", self.program.char_sets[*set].name)
            }
            Exit::Pause { next } => format!("pause b{next}"),
            Exit::Keyword { subject, ignore_case, arms, miss } => {
                let arms: String = arms.iter().map(|(word, to)| format!("{} b{to}, ", quote(word))).collect();
                let case = if *ignore_case { " in any case" } else { "" };
                format!("keyword {}{case} {arms}else b{miss}", self.content(subject))
            }
            Exit::Call { function, args, result, next, unwind } => {
                let result = result.map(|place| self.place(place) + " = ").unwrap_or_default();
                let unwind = unwind.map(|to| format!(", unwind b{to}")).unwrap_or_default();
                format!("{result}call {}({}) b{next}{unwind}", self.program.functions[*function].name, self.list(args))
            }
            Exit::Return { value: Some(value) } => format!("return {}", self.expr(value)),
            Exit::Return { value: None } => "return".to_owned(),
            Exit::Unwind => "unwind".to_owned(),
        }
    }
}
