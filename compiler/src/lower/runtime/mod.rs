//! The rules of the run time, written once as IR.
//!
//! Lowering says `keep` or `checkpoint restore`, and the passes reason about those. This is the last step: it replaces
//! each by a call of a small *routine*, made of the few primitives that every target has. A routine is only added if
//! the program uses it. So a target knows nothing of prefixes, slots, checkpoints, lines or what a stream keeps, and
//! neither does the interpreter, which runs the same routines.
//!
//! | File | Rules |
//! |---|---|
//! | `captures` | the prefix, `KEEP` and slots |
//! | `checkpoints` | what a `try` saves and restores, and when held events are delivered |
//! | `fragments` | when content that comes in pieces is delivered |
//! | `places` | `LINE` and `COL` |
//! | `streams` | which bytes a stream keeps, and how many count towards its limit |
//!
//! Invariant: the grammar's functions keep their blocks, so the source map still holds.

mod captures;
mod checkpoints;
mod fragments;
mod places;
mod streams;

use std::ops::Deref;

use rustc_hash::FxHashMap;

use crate::ir::build::{Build, Draft};
use crate::ir::{
    ArrayId, Block, BufferId, Content, Exit, Expr, Function, Holds, Op, Place, Program, RegisterId, RoutineId,
};

/// A program that holds only primitives, and what a run time has to know of it.
#[derive(Debug, Clone, PartialEq)]
pub struct Executable {
    program: Program,
    /// Counts the open checkpoints. While it is not 0, an event that is marked `held` is held back.
    pub holding: Option<RegisterId>,
    /// A stream runs this whenever it has been suspended, with the oldest offset in use. It sets the next two.
    pub settle: RoutineId,
    /// The first offset that the stream has to keep.
    pub keep_from: RegisterId,
    /// How many bytes count towards the stream's limit.
    pub kept: RegisterId,
}

impl Deref for Executable {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

impl Executable {
    /// What the PUBLIC variable of this name starts as.
    pub fn first_value_mut(&mut self, name: &str) -> Option<&mut i64> {
        let Program { variables, registers, .. } = &mut self.program;
        let &register = variables.iter().find(|&&register| registers[register].name == name)?;
        Some(&mut registers[register].initial)
    }

    pub fn into_program(self) -> Program {
        self.program
    }
}

pub fn expand(program: Program) -> Executable {
    let mut runtime = Runtime::new(program);
    for id in runtime.program.functions.indices() {
        let mut function = std::mem::take(&mut runtime.program.functions[id]);
        runtime.expand_function(&mut function);
        runtime.program.functions[id] = function;
    }
    let (settle, keep_from, kept) = runtime.settle();
    let holding = runtime.registers.get(checkpoints::HOLDING).copied();
    let executable = Executable { program: runtime.program, holding, settle, keep_from, kept };
    crate::ir::verify::in_debug_builds(&executable, crate::ir::verify::Stage::Expanded, "expanding the run time");
    executable
}

/// What has been added to the program so far, by name. Each part is added when it is first asked for.
struct Runtime {
    program: Program,
    uses: Uses,
    routines: FxHashMap<String, RoutineId>,
    registers: FxHashMap<String, RegisterId>,
}

/// What the program did before any of it was expanded.
struct Uses {
    prefix: bool,
    checkpoints: bool,
    /// A checkpoint can undo what is stored in the cells.
    trail: bool,
    /// So can one that holds no events.
    trail_alone: bool,
    line: bool,
    column: bool,
    /// How many bytes before the position can be read.
    lookbehind: i64,
}

impl Runtime {
    fn new(program: Program) -> Runtime {
        let uses = Uses {
            prefix: program.ops().any(|op| matches!(op, Op::Prepend { .. } | Op::Keep { .. })),
            checkpoints: program.ops().any(|op| matches!(op, Op::Checkpoint { covers, .. } if covers.events)),
            trail: program.ops().any(|op| matches!(op, Op::Checkpoint { covers, .. } if covers.cells)),
            trail_alone: program
                .ops()
                .any(|op| matches!(op, Op::Checkpoint { covers, .. } if covers.cells && !covers.events)),
            line: program.has_expr(|part| *part == Expr::Line),
            column: program.has_expr(|part| *part == Expr::Col),
            lookbehind: crate::ir::analysis::effects::lookbehind(&program) as i64,
        };
        Runtime { program, uses, routines: FxHashMap::default(), registers: FxHashMap::default() }
    }

    fn expand_function(&mut self, function: &mut Function) {
        let held_marks = checkpoints::HeldMarks::new(function);
        for (id, block) in function.blocks.iter_mut_enumerated() {
            let mut marks = held_marks.of_block(id);
            for op in std::mem::take(&mut block.ops) {
                self.expand_op(op, &mut marks, &mut block.ops);
            }
            self.expand_exit(block);
        }
    }

    fn expand_op(&mut self, mut op: Op, marks: &mut impl Iterator<Item = Place>, ops: &mut Vec<Op>) {
        for expr in op.exprs_mut() {
            self.expand_expr(expr, ops);
        }
        match op {
            Op::Emit { event, content: Content::Capture(capture), held, scoped: _ } => {
                ops.push(self.emit_capture(event, capture, held));
            }
            Op::Emit { event, content: Content::Saved(slot), held, scoped } => {
                ops.push(Op::Emit { event, content: self.saved(slot), held, scoped });
            }
            Op::Flush { always } => ops.push(self.flush(always)),
            Op::Prepend { literal } => ops.extend(self.prepend(literal)),
            Op::Keep { capture } => ops.push(self.keep(capture)),
            Op::Save { slot, capture } => ops.push(self.save(slot, capture)),
            Op::Store { address, value } => ops.push(self.store(address, value)),
            Op::Checkpoint { step, covers } => {
                let mark = covers.events.then(|| marks.next().expect("each checkpoint that holds events has a mark"));
                ops.extend(self.checkpoint(step, covers, mark));
            }
            Op::Advance { .. } | Op::Repeat | Op::Skip { .. } | Op::Rewind { .. } | Op::Assign { .. } => ops.push(op),
            Op::Emit { .. } | Op::Error { .. } | Op::Expect { .. } | Op::Trace { .. } => ops.push(op),
            Op::Explain { .. } | Op::Wrap { .. } => ops.push(op),
            Op::Write { .. } | Op::Append { .. } | Op::Truncate { .. } => ops.push(op),
            Op::DropHeld { .. } | Op::Release | Op::Routine { .. } | Op::Narrow { .. } => ops.push(op),
        }
    }

    fn expand_exit(&mut self, block: &mut Block) {
        for expr in block.exit.exprs_mut() {
            self.expand_expr(expr, &mut block.ops);
        }
        if let Exit::Keyword { subject, .. } = &mut block.exit
            && let Content::Capture(capture) = *subject
        {
            *subject = self.captured(capture);
        }
    }

    /// `before` gets what has to run first.
    fn expand_expr(&mut self, expr: &mut Expr, before: &mut Vec<Op>) {
        let line = expr.any(|part| *part == Expr::Line).then(|| self.line(before));
        let column = expr.any(|part| *part == Expr::Col).then(|| self.column(before));
        let cells = expr.any(|part| matches!(part, Expr::Cell(_))).then(|| self.array(checkpoints::CELLS));
        if line.is_none() && column.is_none() && cells.is_none() {
            return;
        }
        *expr = expr.substitute(&|part| {
            if let Expr::Cell(address) = part {
                return Some(Expr::Element(cells?, address.clone()));
            }
            line.filter(|_| *part == Expr::Line).or(column.filter(|_| *part == Expr::Col)).map(Expr::from)
        });
    }

    /// A call of the routine with this name, which `write` fills in if it is new.
    fn call(&mut self, name: &str, args: Vec<Expr>, write: impl FnOnce(&mut Runtime, &mut Draft)) -> Op {
        Op::Routine { routine: self.routine(name, write), args }
    }

    fn routine(&mut self, name: &str, write: impl FnOnce(&mut Runtime, &mut Draft)) -> RoutineId {
        if let Some(&known) = self.routines.get(name) {
            return known;
        }
        let mut draft = Draft::new(name, Default::default());
        write(self, &mut draft);
        draft.finish(Exit::Return { value: None });
        crate::ir::tidy::tidy(&mut draft.function);
        let id = self.program.routines.push(draft.function);
        self.routines.insert(name.to_owned(), id);
        id
    }

    fn register_id(&mut self, name: &str, initial: i64, holds: Holds) -> RegisterId {
        let registers = &mut self.program.registers;
        let register = crate::ir::Register { name: name.to_owned(), initial, holds };
        *self.registers.entry(name.to_owned()).or_insert_with(|| registers.push(register))
    }

    fn register(&mut self, name: &str, initial: i64, holds: Holds) -> Place {
        Place::Register(self.register_id(name, initial, holds))
    }

    fn buffer(&mut self, name: &str) -> BufferId {
        let buffers = &mut self.program.buffers;
        buffers.position(|known| known == name).unwrap_or_else(|| buffers.push(name.to_owned()))
    }

    fn array(&mut self, name: &str) -> ArrayId {
        let arrays = &mut self.program.arrays;
        arrays.position(|known| known == name).unwrap_or_else(|| arrays.push(name.to_owned()))
    }
}

/// Says what a routine is for, to people who read generated code.
fn describe(draft: &mut Draft, text: &str) {
    draft.function.contents.push(text.into());
}
