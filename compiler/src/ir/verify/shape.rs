//! Every id names something, and each operation and exit is well formed by itself.

use super::{Fault, Stage, require};
use crate::base::byte_set::ByteSet;
use crate::ir::{Block, BlockId, BufferId, Content, Exit, Expr, Function, Op, Place, Program, Role, Source};

pub fn check(program: &Program, function: &Function, stage: Stage) -> Result<(), Fault> {
    require(
        !function.blocks.is_empty() && function.params <= function.locals.len(),
        BlockId::FIRST,
        "a part is missing",
    )?;
    for (id, block) in function.blocks.iter_enumerated() {
        let is_target = |to: &BlockId| *to < function.blocks.next_idx() && *to != BlockId::FIRST;
        require(block.exit.targets().iter().all(is_target), id, "the exit leads to no block, or to the first")?;
        require(has_known_places(program, function, block), id, "a local or a register does not exist")?;
        require(has_known_stores(program, block), id, "an array or a buffer does not exist")?;
        require(suits(block, stage), id, "something belongs to the other side of expanding the run time")?;
        require(block.ops.iter().all(|op| is_sound_op(program, op)), id, "an operation names what it cannot")?;
        require(is_sound_exit(program, &block.exit), id, "the exit is malformed")?;
    }
    Ok(())
}

/// A routine is run in the middle of a block, so it has to come back there as it found it.
pub fn check_routine(routine: &Function) -> Result<(), Fault> {
    for (id, block) in routine.blocks.iter_enumerated() {
        let is_plain = matches!(block.exit, Exit::Jump { .. } | Exit::Branch { .. } | Exit::Return { value: None });
        require(is_plain && !block.ops.iter().any(Op::moves), id, "a routine moves, waits, calls or unwinds")?;
    }
    Ok(())
}

fn has_known_places(program: &Program, function: &Function, block: &Block) -> bool {
    let mut places: Vec<_> = block.writes().chain(block.pins().iter().copied().map(Place::Local)).collect();
    for op in &block.ops {
        op.reads(|place| places.push(place));
    }
    block.exit.reads(|place| places.push(place));
    places.into_iter().all(|place| match place {
        Place::Local(local) => local < function.locals.next_idx(),
        Place::Register(register) => register < program.registers.next_idx(),
        Place::Mark | Place::Term => true,
    })
}

/// Those that are read. What is written to is checked with its operation.
fn has_known_stores(program: &Program, block: &Block) -> bool {
    let is_unknown = |part: &Expr| {
        matches!(part, Expr::Element(array, _) if program.arrays.get(*array).is_none())
            || matches!(part, Expr::Length(buffer) if program.buffers.get(*buffer).is_none())
    };
    !block.exprs().any(|expr| expr.any(is_unknown))
}

fn suits(block: &Block, stage: Stage) -> bool {
    let subject = if let Exit::Keyword { subject, .. } = &block.exit { Some(subject.does()) } else { None };
    let mut deeds = block.ops.iter().map(Op::does).chain(subject);
    let is_misplaced = |part: &Expr| match part {
        Expr::Col | Expr::Line | Expr::Cell(_) => stage == Stage::Expanded,
        Expr::Length(_) => stage == Stage::Lowered,
        Expr::Element(..) | Expr::HeldCount | Expr::Measure(..) | Expr::Furthest => false,
        Expr::Const(_) | Expr::Get(_) | Expr::Pos | Expr::Available | Expr::Peek | Expr::Prev => false,
        Expr::Unary(..) | Expr::Binary(..) => false,
    };
    !deeds.any(|does| if stage == Stage::Lowered { does.is_primitive } else { does.is_rule })
        && !block.exprs().any(|expr| expr.any(is_misplaced))
}

fn is_sound_op(program: &Program, op: &Op) -> bool {
    let is_buffer = |buffer: &BufferId| program.buffers.get(*buffer).is_some();
    match op {
        Op::Advance { by } => by.constant().is_none_or(|count| count > 0),
        Op::Emit { event, content, .. } => {
            let fits = program.events.get(*event).is_some_and(|event| match event.role {
                Role::Start | Role::End => matches!(content, Content::None | Content::At(_)),
                Role::Number => matches!(content, Content::Number(_)),
                Role::Content => !matches!(content, Content::None | Content::At(_) | Content::Number(_)),
            });
            fits && is_sound_content(program, content)
        }
        Op::Narrow { to } => program.bound.is_some_and(|bound| to.place() == Some(Place::Register(bound))),
        Op::Flush { .. } => program.fragment.is_some(),
        Op::Error { code, .. } => program.errors.get(*code).is_some(),
        Op::Explain { code, buffer, .. } => program.errors.get(*code).is_some() && is_buffer(buffer),
        Op::Wrap { event, .. } => program.events.get(*event).is_some_and(|event| event.role == Role::Start),
        Op::Expect { expectation } => program.expectations.get(*expectation).is_some(),
        Op::Trace { row } => program.traces.get(*row).is_some(),
        Op::Prepend { literal } => is_literal(program, literal),
        Op::Append { buffer, source } => {
            let is_sound_source = match source {
                Source::Literal(literal) => is_literal(program, literal),
                Source::Buffer { buffer: other, .. } => is_buffer(other) && other != buffer,
                Source::Input { .. } | Source::Expected => true,
            };
            is_buffer(buffer) && is_sound_source
        }
        Op::Truncate { buffer, .. } => is_buffer(buffer),
        Op::Skip { chars, .. } => chars.is_none_or(|set| program.char_sets.get(set).is_some()),
        Op::Save { slot, .. } => program.slots.get(*slot).is_some(),
        Op::Write { array, .. } => program.arrays.get(*array).is_some(),
        Op::Routine { routine, args } => {
            program.routines.get(*routine).is_some_and(|callee| callee.params == args.len())
        }
        Op::Repeat | Op::Rewind { .. } | Op::Assign { .. } | Op::Store { .. } | Op::Keep { .. } => true,
        Op::Checkpoint { .. } | Op::DropHeld { .. } | Op::Release => true,
    }
}

fn is_literal(program: &Program, literal: &Expr) -> bool {
    literal.constant().is_none_or(|id| program.literals.get(id as usize).is_some())
}

fn is_sound_content(program: &Program, content: &Content) -> bool {
    match content {
        Content::Literal(literal) => is_literal(program, literal),
        Content::Saved(slot) => program.slots.get(*slot).is_some(),
        Content::Joined { buffer, .. } => program.buffers.get(*buffer).is_some(),
        Content::None | Content::At(_) | Content::Number(_) | Content::Capture(_) | Content::Input { .. } => true,
    }
}

fn is_sound_exit(program: &Program, exit: &Exit) -> bool {
    match exit {
        Exit::Switch { arms, end: _ } => {
            let covered = arms.iter().fold(ByteSet::EMPTY, |all, &(set, _)| all | set);
            covered == ByteSet::BYTES && arms.iter().map(|(set, _)| set.len()).sum::<usize>() == covered.len()
        }
        Exit::Text { bytes, ignore_case, .. } => {
            let has_right_case = !ignore_case || !bytes.iter().any(u8::is_ascii_uppercase);
            !bytes.is_empty() && has_right_case
        }
        Exit::Char { set, .. } => program.char_sets.get(*set).is_some(),
        Exit::Call { function, args, .. } => {
            program.functions.get(*function).is_some_and(|callee| callee.params == args.len())
        }
        Exit::Run { set, .. } => set.is_within(ByteSet::BYTES),
        Exit::Keyword { subject, .. } => is_sound_content(program, subject),
        Exit::Jump { .. } | Exit::Branch { .. } | Exit::Pause { .. } | Exit::Return { .. } | Exit::Unwind => true,
    }
}
