//! The IR as text, for `descent debug --ir` and for tests of the passes.

use std::fmt;

use super::{Capture, CaptureEnd, Content, Exit, Expr, Function, Op, Place, Program, UNSET};
use crate::byte_set::quote;

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for entry in &self.entries {
            writeln!(f, "entry {}: {}", entry.name, self.functions[entry.function].name)?;
        }
        for function in &self.functions {
            let names = Names { program: self, function };
            let params: Vec<_> = (0..function.params).map(|local| names.place(Place::Local(local))).collect();
            writeln!(f, "\nfunction {}({})", function.name, params.join(", "))?;
            for (id, block) in function.blocks.iter().enumerate() {
                writeln!(f, "  b{id}: {}", block.name)?;
                block.ops.iter().try_for_each(|op| writeln!(f, "    {}", names.op(op)))?;
                writeln!(f, "    {}", names.exit(&block.exit))?;
            }
        }
        Ok(())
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
            Expr::Cell(address) => format!("cell[{}]", self.expr(address)),
            Expr::Unary(operator, operand) => format!("{operator:?}({})", self.expr(operand)),
            Expr::Binary(operator, left, right) => format!("{operator:?}({}, {})", self.expr(left), self.expr(right)),
            leaf => format!("{leaf:?}").to_uppercase(),
        }
    }

    fn list(&self, exprs: &[Expr]) -> String {
        exprs.iter().map(|expr| self.expr(expr)).collect::<Vec<_>>().join(", ")
    }

    fn literal(&self, expr: &Expr) -> String {
        match expr {
            Expr::Const(id) => quote(&self.program.literals[*id as usize]),
            other => format!("literal[{}]", self.expr(other)),
        }
    }

    fn op(&self, op: &Op) -> String {
        let verb = |held: &bool| if *held { "hold" } else { "emit" };
        match op {
            Op::Advance { by } => format!("advance {}", self.expr(by)),
            Op::Repeat => "repeat".to_owned(),
            Op::Rewind { to } => format!("rewind {}", self.expr(to)),
            Op::Assign { place, value } => format!("{} = {}", self.place(*place), self.expr(value)),
            Op::Store { address, value } => format!("cell[{}] = {}", self.expr(address), self.expr(value)),
            Op::Emit { event, content, held } => {
                let content = match content {
                    Content::None => String::new(),
                    Content::Literal(literal) => self.literal(literal),
                    Content::Capture(used) => capture(used),
                    Content::Saved(slot) => format!("slot {}", self.program.slots[*slot]),
                };
                format!("{} {} {content}", verb(held), self.program.events[*event].name).trim_end().to_owned()
            }
            Op::Error { code, held } => format!("{} Error {}", verb(held), self.program.errors[*code].name),
            Op::Prepend { literal } => format!("prepend {}", self.literal(literal)),
            Op::Keep { capture: used } => format!("keep {}", capture(used)),
            Op::Save { slot, capture: used } => format!("save {} {}", self.program.slots[*slot], capture(used)),
            Op::Checkpoint { step } => format!("checkpoint {step:?}"),
            Op::Expect { expectation } => format!("expect {}", self.program.expectations[*expectation].join(", ")),
            Op::Trace { row } => format!("trace {}", self.program.traces[*row]),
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
                let side = if *behind { "before" } else { "next" };
                format!("{} = char {side} in set {set} b{yes} else b{no}", self.place(Place::Local(*width)))
            }
            Exit::Keyword { capture: used, arms, miss } => {
                let arms: String = arms.iter().map(|(word, to)| format!("{} b{to}, ", quote(word))).collect();
                format!("keyword {} {arms}else b{miss}", capture(used))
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
