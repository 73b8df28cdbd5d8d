//! Uniform access to the parts of operations and exits, so that analyses and passes need not list every kind.
//!
//! No match here has a wildcard arm. A new kind does not compile until it has said what it reads and what it does.

use crate::base::Few;
use smallvec::smallvec;

use super::{Block, BlockId, Capture, CaptureEnd, Content, Exit, Expr, FunctionId, LocalId, Op, Place, Source, Step};

/// What an operation may do, besides assigning to a place.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Does {
    pub advances: bool,
    pub rewinds: bool,
    pub emits: bool,
    pub stores: bool,
    pub saves: bool,
    pub adds_prefix: bool,
    pub empties_prefix: bool,
    /// It is a rule of the run time, which a target of the current data version never sees.
    pub is_rule: bool,
    /// It is what such a rule becomes, which the passes never see.
    pub is_primitive: bool,
}

/// Writes the shared and the mutable form of an accessor from one body. In that, `$exprs` names the accessor of the
/// same form, for the parts that have one.
macro_rules! accessors {
    ($shared:ident, $mutable:ident: $item:ty, |$this:ident, $inner:ident| $body:expr) => {
        pub fn $shared(&self) -> Few<&$item> {
            #[allow(unused_macros)]
            macro_rules! $inner {
                ($part:expr) => {
                    $part.$shared()
                };
            }
            let $this = self;
            $body
        }

        pub fn $mutable(&mut self) -> Few<&mut $item> {
            #[allow(unused_macros)]
            macro_rules! $inner {
                ($part:expr) => {
                    $part.$mutable()
                };
            }
            let $this = self;
            $body
        }
    };
}

/// Runs a statement for each block that an exit can go to, which it gets by a shared or a mutable reference. Every pass
/// does this for every block, so it builds no list.
macro_rules! for_each_target {
    ($exit:expr, |$to:ident| $body:expr) => {
        match $exit {
            Exit::Jump { to: $to } | Exit::Pause { next: $to } => $body,
            Exit::Branch { yes, no, .. }
            | Exit::Text { yes, no, .. }
            | Exit::Char { yes, no, .. }
            | Exit::Run { found: yes, end: no, .. } => {
                for $to in [yes, no] {
                    $body;
                }
            }
            Exit::Switch { arms, end } => {
                for $to in IntoIterator::into_iter(arms).map(|(_, to)| to).chain(end) {
                    $body;
                }
            }
            Exit::Keyword { arms, miss, .. } => {
                for $to in IntoIterator::into_iter(arms).map(|(_, to)| to).chain([miss]) {
                    $body;
                }
            }
            Exit::Call { next, unwind, .. } => {
                for $to in std::iter::once(next).chain(unwind) {
                    $body;
                }
            }
            Exit::Return { .. } | Exit::Unwind => {}
        }
    };
}

impl Content {
    accessors!(exprs, exprs_mut: Expr, |content, inner| match content {
        Content::Literal(expr) | Content::At(expr) | Content::Number(expr) => smallvec![expr],
        Content::Input { from, to } => smallvec![from, to],
        Content::Joined { from, to, start, buffer: _ } => smallvec![from, to, start],
        Content::None | Content::Capture(_) | Content::Saved(_) => Few::new(),
    });

    accessors!(captures, captures_mut: Capture, |content, inner| match content {
        Content::Capture(capture) => smallvec![capture],
        Content::None | Content::Literal(_) | Content::Number(_) | Content::Saved(_) => Few::new(),
        Content::At(_) | Content::Input { .. } | Content::Joined { .. } => Few::new(),
    });

    /// What giving an event this content does.
    pub fn does(&self) -> Does {
        let nothing = Does::default();
        match self {
            Content::None | Content::At(_) | Content::Literal(_) | Content::Number(_) | Content::Input { .. } => {
                nothing
            }
            Content::Capture(_) => Does { empties_prefix: true, is_rule: true, ..nothing },
            Content::Saved(_) => Does { is_rule: true, ..nothing },
            Content::Joined { .. } => Does { is_primitive: true, ..nothing },
        }
    }
}

impl Op {
    accessors!(exprs, exprs_mut: Expr, |op, inner| match op {
        Op::Advance { by: expr } | Op::Rewind { to: expr } | Op::Assign { value: expr, place: _ } => smallvec![expr],
        Op::Prepend { literal: expr } | Op::Truncate { length: expr, buffer: _ } => smallvec![expr],
        Op::DropHeld { from: expr, keeps_errors: _ } | Op::Narrow { to: expr } => smallvec![expr],
        Op::Store { address, value } | Op::Write { address, value, array: _ } => smallvec![address, value],
        Op::Emit { content, .. } => inner!(content),
        Op::Append { source: Source::Literal(expr) | Source::Buffer { from: expr, .. }, .. } => smallvec![expr],
        Op::Append { source: Source::Input { from, to }, .. } => smallvec![from, to],
        Op::Routine { args, routine: _ } => Few::from_iter(args),
        Op::Wrap { first, start, event: _ } => smallvec![first, start],
        Op::Explain { .. } | Op::Append { source: Source::Expected, .. } => Few::new(),
        Op::Repeat | Op::Skip { .. } | Op::Error { .. } | Op::Expect { .. } | Op::Trace { .. } => Few::new(),
        Op::Keep { .. } | Op::Save { .. } | Op::Checkpoint { .. } | Op::Release | Op::Flush { .. } => Few::new(),
    });

    accessors!(captures, captures_mut: Capture, |op, inner| match op {
        Op::Emit { content, .. } => inner!(content),
        Op::Keep { capture } | Op::Save { capture, slot: _ } => smallvec![capture],
        Op::Advance { .. } | Op::Repeat | Op::Skip { .. } | Op::Rewind { .. } | Op::Assign { .. } => Few::new(),
        Op::Error { .. } | Op::Explain { .. } | Op::Wrap { .. } | Op::Expect { .. } | Op::Trace { .. } => Few::new(),
        Op::Narrow { .. } | Op::Flush { .. } => Few::new(),
        Op::Store { .. } | Op::Prepend { .. } | Op::Checkpoint { .. } => Few::new(),
        Op::Write { .. } | Op::Append { .. } | Op::Truncate { .. } => Few::new(),
        Op::DropHeld { .. } | Op::Release | Op::Routine { .. } => Few::new(),
    });

    accessors!(written, written_mut: Place, |op, inner| match op {
        Op::Assign { place, .. } => smallvec![place],
        Op::Advance { .. } | Op::Repeat | Op::Skip { .. } | Op::Rewind { .. } | Op::Narrow { .. } => Few::new(),
        Op::Emit { .. } | Op::Error { .. } | Op::Explain { .. } | Op::Wrap { .. } | Op::Flush { .. } => Few::new(),
        Op::Expect { .. } | Op::Trace { .. } | Op::Store { .. } | Op::Checkpoint { .. } => Few::new(),
        Op::Prepend { .. } | Op::Keep { .. } | Op::Save { .. } => Few::new(),
        Op::Write { .. } | Op::Append { .. } | Op::Truncate { .. } => Few::new(),
        Op::DropHeld { .. } | Op::Release | Op::Routine { .. } => Few::new(),
    });

    accessors!(held, held_mut: bool, |op, inner| match op {
        Op::Emit { held, .. } | Op::Error { held, .. } | Op::Explain { held, .. } => smallvec![held],
        Op::Advance { .. } | Op::Repeat | Op::Skip { .. } | Op::Rewind { .. } | Op::Narrow { .. } => Few::new(),
        Op::Assign { .. } | Op::Wrap { .. } | Op::Flush { .. } => Few::new(),
        Op::Expect { .. } | Op::Trace { .. } | Op::Store { .. } | Op::Checkpoint { .. } => Few::new(),
        Op::Prepend { .. } | Op::Keep { .. } | Op::Save { .. } => Few::new(),
        Op::Write { .. } | Op::Append { .. } | Op::Truncate { .. } => Few::new(),
        Op::DropHeld { .. } | Op::Release | Op::Routine { .. } => Few::new(),
    });

    /// If it gives an event of its own, whether a checkpoint can hold that back.
    pub fn is_held(&self) -> Option<bool> {
        self.held().first().map(|held| **held)
    }

    /// If it gives an event of its own, lets a checkpoint hold that back.
    pub fn hold(&mut self) {
        for held in self.held_mut() {
            *held = true;
        }
    }

    pub fn does(&self) -> Does {
        let nothing = Does::default();
        let (rule, primitive) = (Does { is_rule: true, ..nothing }, Does { is_primitive: true, ..nothing });
        match self {
            Op::Advance { .. } | Op::Repeat | Op::Skip { .. } => Does { advances: true, ..nothing },
            // Nothing is known of the next byte after either.
            Op::Rewind { .. } | Op::Narrow { .. } => Does { rewinds: true, ..nothing },
            Op::Flush { .. } => Does { emits: true, ..rule },
            Op::Emit { content, .. } => Does { emits: true, ..content.does() },
            Op::Error { .. } | Op::Explain { .. } | Op::Wrap { .. } => Does { emits: true, ..nothing },
            Op::Assign { .. } | Op::Expect { .. } | Op::Trace { .. } => nothing,
            Op::Store { .. } => Does { stores: true, ..rule },
            Op::Prepend { .. } | Op::Keep { .. } => Does { adds_prefix: true, ..rule },
            Op::Save { .. } => Does { saves: true, ..rule },
            Op::Checkpoint { step, covers } => Does { adds_prefix: *step == Step::Restore && covers.prefix, ..rule },
            Op::Write { .. } | Op::Append { .. } | Op::Truncate { .. } => nothing,
            Op::DropHeld { .. } => primitive,
            Op::Release | Op::Routine { .. } => Does { emits: true, ..primitive },
        }
    }

    pub fn reads(&self, mut read: impl FnMut(Place)) {
        reads(self.exprs(), self.captures(), &mut read);
    }

    pub fn writes(&self) -> Option<Place> {
        self.written().first().map(|place| **place)
    }

    pub fn moves(&self) -> bool {
        self.does().advances || self.does().rewinds
    }
}

impl Exit {
    accessors!(exprs, exprs_mut: Expr, |exit, inner| match exit {
        Exit::Branch { condition: expr, .. } | Exit::Return { value: Some(expr) } => smallvec![expr],
        Exit::Run { stops: exprs, .. } | Exit::Call { args: exprs, .. } => Few::from_iter(exprs),
        Exit::Keyword { subject, .. } => inner!(subject),
        Exit::Jump { .. } | Exit::Switch { .. } | Exit::Text { .. } | Exit::Char { .. } => Few::new(),
        Exit::Pause { .. } | Exit::Return { value: None } | Exit::Unwind => Few::new(),
    });

    accessors!(captures, captures_mut: Capture, |exit, inner| match exit {
        Exit::Keyword { subject, .. } => inner!(subject),
        Exit::Jump { .. } | Exit::Branch { .. } | Exit::Switch { .. } | Exit::Run { .. } | Exit::Pause { .. } => Few::new(),
        Exit::Text { .. } | Exit::Char { .. } | Exit::Call { .. } | Exit::Return { .. } | Exit::Unwind => Few::new(),
    });

    pub fn targets(&self) -> Few<BlockId> {
        let mut targets = Few::new();
        for_each_target!(self, |to| targets.push(*to));
        targets
    }

    pub fn retarget(&mut self, mut new: impl FnMut(BlockId) -> BlockId) {
        for_each_target!(self, |to| *to = new(*to));
    }

    pub fn reads(&self, mut read: impl FnMut(Place)) {
        reads(self.exprs(), self.captures(), &mut read);
    }

    pub fn writes(&self) -> Option<Place> {
        match self {
            Exit::Char { width, .. } => Some(Place::Local(*width)),
            Exit::Call { result, .. } => *result,
            Exit::Jump { .. } | Exit::Branch { .. } | Exit::Switch { .. } | Exit::Run { .. } => None,
            Exit::Text { .. } | Exit::Keyword { .. } | Exit::Pause { .. } | Exit::Return { .. } | Exit::Unwind => None,
        }
    }

    pub fn callee(&self) -> Option<FunctionId> {
        if let Exit::Call { function, .. } = self { Some(*function) } else { None }
    }

    pub fn jump_target(&self) -> Option<BlockId> {
        if let Exit::Jump { to } = self { Some(*to) } else { None }
    }

    /// Whether a stream may have to wait for input here.
    pub fn awaits_input(&self) -> bool {
        match self {
            Exit::Switch { end, .. } => end.is_some(),
            Exit::Char { behind, .. } => !behind,
            Exit::Run { .. } | Exit::Text { .. } | Exit::Pause { .. } => true,
            Exit::Jump { .. } | Exit::Branch { .. } | Exit::Keyword { .. } => false,
            Exit::Call { .. } | Exit::Return { .. } | Exit::Unwind => false,
        }
    }

    /// Whether it reads the next byte with no test that there is one.
    pub fn needs_byte(&self) -> bool {
        match self {
            Exit::Switch { end, .. } => end.is_none(),
            Exit::Char { behind, .. } => !behind,
            Exit::Jump { .. } | Exit::Branch { .. } | Exit::Run { .. } | Exit::Text { .. } => false,
            Exit::Keyword { .. } | Exit::Pause { .. } | Exit::Call { .. } | Exit::Return { .. } | Exit::Unwind => false,
        }
    }

    /// Whether it moves the position itself, and not through a callee.
    pub fn advances(&self) -> bool {
        match self {
            Exit::Run { .. } => true,
            Exit::Jump { .. } | Exit::Branch { .. } | Exit::Switch { .. } | Exit::Text { .. } | Exit::Char { .. } => {
                false
            }
            Exit::Keyword { .. } | Exit::Pause { .. } | Exit::Call { .. } | Exit::Return { .. } | Exit::Unwind => false,
        }
    }

    /// Whether it only picks a way, so that it can be run twice.
    pub fn is_test(&self) -> bool {
        match self {
            Exit::Jump { .. } | Exit::Branch { .. } | Exit::Switch { .. } => true,
            Exit::Text { .. } | Exit::Char { .. } | Exit::Keyword { .. } => true,
            Exit::Run { .. } | Exit::Pause { .. } | Exit::Call { .. } | Exit::Return { .. } | Exit::Unwind => false,
        }
    }

    /// Whether a call can stand still here, so that the block's scope counts.
    pub fn can_suspend(&self) -> bool {
        self.awaits_input() || self.callee().is_some()
    }
}

impl Block {
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.ops.iter().flat_map(Op::exprs).chain(self.exit.exprs())
    }

    pub fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.ops.iter_mut().flat_map(Op::exprs_mut).chain(self.exit.exprs_mut())
    }

    pub fn writes(&self) -> impl Iterator<Item = Place> {
        self.ops.iter().filter_map(Op::writes).chain(self.exit.writes())
    }

    /// The locals whose offsets a stream keeps, if it can stand still at this block's exit.
    pub fn pins(&self) -> &[LocalId] {
        if self.exit.can_suspend() { &self.scope.pins } else { &[] }
    }

    /// It does nothing but leave its function.
    pub fn only_leaves(&self) -> bool {
        self.ops.is_empty() && matches!(self.exit, Exit::Return { .. } | Exit::Unwind)
    }

    pub fn renumber_locals(&mut self, new: impl Fn(LocalId) -> LocalId) {
        self.replace_locals(|local| Place::Local(new(local)));
    }

    /// A local that is pinned, or that gets a character's width, has to stay a local.
    pub fn replace_locals(&mut self, new: impl Fn(LocalId) -> Place) {
        let moved = |place: Place| place.local().map_or(place, &new);
        let kept = |local: LocalId| new(local).local().expect("this one stays a local");
        for expr in self.exprs_mut() {
            *expr = expr.substitute(&|leaf| Some(moved(leaf.place()?).into()));
        }
        for place in self.ops.iter_mut().flat_map(Op::written_mut) {
            *place = moved(*place);
        }
        match &mut self.exit {
            Exit::Char { width, .. } => *width = kept(*width),
            Exit::Call { result, .. } => *result = result.map(moved),
            Exit::Jump { .. } | Exit::Branch { .. } | Exit::Switch { .. } | Exit::Run { .. } | Exit::Text { .. } => {}
            Exit::Keyword { .. } | Exit::Pause { .. } | Exit::Return { .. } | Exit::Unwind => {}
        }
        self.scope.pins = self.pins().iter().copied().map(kept).collect();
    }
}

fn reads(exprs: Few<&Expr>, captures: Few<&Capture>, read: &mut impl FnMut(Place)) {
    for expr in exprs {
        expr.walk(&mut |part| {
            if let Some(place) = part.place() {
                read(place);
            }
        });
    }
    for capture in captures {
        read(Place::Mark);
        if capture.end != CaptureEnd::Pos {
            read(Place::Term);
        }
    }
}
