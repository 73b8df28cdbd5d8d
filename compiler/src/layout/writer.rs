//! Writes a block's operations and exit as statements. A layout says how control gets from block to block.

use super::statement::{Line, Statement, Test};
use super::{Point, Tables};
use crate::byte_set::ByteSet;
use crate::ir::{BlockId, Exit, Function, Op};

pub struct Writer<'a> {
    pub function: &'a Function,
    pub points: &'a [Point],
    pub tables: &'a Tables,
    pub lines: Vec<Line>,
    pub depth: usize,
    pub resumed: bool,
}

impl Writer<'_> {
    pub fn write(&mut self, statement: Statement) {
        self.lines.push(Line { depth: self.depth, statement });
    }

    pub fn open(&mut self, statement: Statement) {
        self.write(statement);
        self.depth += 1;
    }

    pub fn close(&mut self, of: &'static str) {
        self.depth -= 1;
        self.write(Statement::End { of });
    }

    fn point(&self, block: BlockId) -> usize {
        self.points[self.points.partition_point(|point| point.label < block)].id
    }

    /// Such a block is cheaper to repeat than to jump to.
    pub fn only_leaves(function: &Function, block: BlockId) -> bool {
        function.blocks[block].ops.is_empty()
            && matches!(function.blocks[block].exit, Exit::Return { .. } | Exit::Unwind)
    }
}

pub trait Flow<'a>: Sized {
    fn writer(&mut self) -> &mut Writer<'a>;

    /// Writes what takes control from one block to another. `next` is where running off the end would lead.
    fn transfer(&mut self, from: BlockId, to: BlockId, next: Option<BlockId>);

    /// About how many statements `transfer` would write.
    fn weight(&self, from: BlockId, to: BlockId) -> usize;

    fn body(&mut self, id: BlockId, next: Option<BlockId>) {
        let block = &self.writer().function.blocks[id];
        block.ops.iter().for_each(|op| self.writer().write(Statement::Op(op.clone())));
        match &block.exit {
            Exit::Jump { to } => self.transfer(id, *to, next),
            Exit::Branch { condition, yes, no, guard } => {
                self.choose(id, Test::Expr { value: condition.clone() }, [*yes, *no], *guard, next);
            }
            Exit::Switch { arms, end } => {
                if let Some(end) = end {
                    self.wait(id, Test::AtEnd);
                    self.aside(Statement::If { test: Test::AtEnd, negated: false, cold: true }, "if", id, *end, None);
                }
                self.switch(id, arms, next);
            }
            Exit::Run { set, stops, found, end } => {
                let (point, scan) = (self.writer().point(id), self.writer().tables.scan(*set, stops.len()));
                self.writer().open(Statement::Run { point, scan, stops: stops.clone() });
                if end != found {
                    self.transfer(id, *end, None);
                }
                self.writer().close("run");
                self.transfer(id, *found, next);
            }
            Exit::Text { bytes, ignore_case, yes, no } => {
                let test = Test::Text { bytes: bytes.clone(), ignore_case: *ignore_case };
                self.wait(id, test.clone());
                self.choose(id, test, [*yes, *no], false, next);
            }
            &Exit::Char { set, behind, width, yes, no } => {
                if !behind {
                    self.wait(id, Test::Char { set, behind, width });
                }
                self.choose(id, Test::Char { set, behind, width }, [yes, no], false, next);
            }
            Exit::Keyword { arms, miss, .. } if arms.is_empty() => self.transfer(id, *miss, next),
            Exit::Keyword { capture, arms, miss } => {
                self.writer().open(Statement::Keywords { capture: *capture });
                for (bytes, to) in arms {
                    self.aside(Statement::Word { bytes: bytes.clone() }, "word", id, *to, next);
                }
                self.aside(Statement::Default { cold: false }, "default", id, *miss, next);
                self.writer().close("keywords");
            }
            Exit::Call { function, args, result, next: returned, unwind } => {
                let (point, unwinds, resumed) = (self.writer().point(id), unwind.is_some(), self.writer().resumed);
                self.writer().open(Statement::Call {
                    point,
                    function: *function,
                    args: args.clone(),
                    result: *result,
                    unwinds,
                    resumed,
                });
                unwind.iter().for_each(|&to| self.transfer(id, to, None));
                self.writer().close("call");
                self.transfer(id, *returned, next);
            }
            Exit::Return { value } => self.writer().write(Statement::Return { value: value.clone() }),
            Exit::Unwind => self.writer().write(Statement::Unwind),
        }
    }

    fn wait(&mut self, block: BlockId, test: Test) {
        let point = self.writer().point(block);
        self.writer().write(Statement::Wait { point, test });
    }

    fn aside(&mut self, opening: Statement, kind: &'static str, from: BlockId, to: BlockId, next: Option<BlockId>) {
        self.writer().open(opening);
        self.transfer(from, to, next);
        self.writer().close(kind);
    }

    /// The shorter way goes inside the `if`, which keeps the nesting shallow.
    fn choose(&mut self, from: BlockId, test: Test, [yes, no]: [BlockId; 2], cold: bool, next: Option<BlockId>) {
        let negated =
            !cold && (Some(yes) == next || (Some(no) != next && self.weight(from, no) < self.weight(from, yes)));
        let [inside, after] = if negated { [no, yes] } else { [yes, no] };
        self.aside(Statement::If { test, negated, cold }, "if", from, inside, None);
        self.transfer(from, after, next);
    }

    fn switch(&mut self, from: BlockId, arms: &[(ByteSet, BlockId)], next: Option<BlockId>) {
        let (cases, default) = super::tables::split_default(arms);
        let table = self.writer().tables.dispatch(&cases);
        let function = self.writer().function;
        let is_cold = |set: ByteSet, to: BlockId| !set.meets(ByteSet::USUAL) || reports_error(function, to);
        match cases[..] {
            [] => self.transfer(from, default, next),
            [(set, to)] => {
                self.choose(from, Test::Byte { ranges: set.ranges(), table }, [to, default], is_cold(set, to), next)
            }
            _ => {
                self.writer().open(Statement::Switch { table });
                for (index, &(set, to)) in cases.iter().enumerate() {
                    let case = Statement::Case {
                        ranges: set.ranges(),
                        entry: table.map(|_| index + 1),
                        cold: is_cold(set, to),
                    };
                    self.aside(case, "case", from, to, next);
                }
                let cold = reports_error(function, default);
                self.aside(Statement::Default { cold }, "default", from, default, next);
                self.writer().close("switch");
            }
        }
    }
}

fn reports_error(function: &Function, block: BlockId) -> bool {
    function.blocks[block].ops.iter().any(|op| matches!(op, Op::Error { .. }))
}
