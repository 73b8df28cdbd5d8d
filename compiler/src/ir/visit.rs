//! Uniform access to the parts of operations and exits, so that passes need not list every kind.

use smallvec::{SmallVec, smallvec};

use super::{Block, BlockId, Capture, CaptureEnd, Content, Exit, Expr, FunctionId, Op, Place};

/// A list that is mostly too short to be worth an allocation.
pub type Few<T> = SmallVec<[T; 4]>;

/// Writes the shared and the mutable form of an accessor from one body.
macro_rules! accessors {
    ($shared:ident, $mutable:ident: $item:ty, |$this:ident| $body:expr) => {
        pub fn $shared(&self) -> Few<&$item> {
            let $this = self;
            $body
        }

        pub fn $mutable(&mut self) -> Few<&mut $item> {
            let $this = self;
            $body
        }
    };
}

/// Calls a closure with a reference to each target of an exit, shared or mutable as the exit is.
macro_rules! visit_targets {
    ($exit:expr, $visit:expr) => {{
        let mut visit = $visit;
        match $exit {
            Exit::Jump { to } => visit(to),
            Exit::Branch { yes, no, .. }
            | Exit::Text { yes, no, .. }
            | Exit::Char { yes, no, .. }
            | Exit::Run { found: yes, end: no, .. } => [yes, no].into_iter().for_each(visit),
            Exit::Switch { arms, end } => IntoIterator::into_iter(arms).map(|(_, to)| to).chain(end).for_each(visit),
            Exit::Keyword { arms, miss, .. } => {
                IntoIterator::into_iter(arms).map(|(_, to)| to).chain([miss]).for_each(visit)
            }
            Exit::Call { next, unwind, .. } => std::iter::once(next).chain(unwind).for_each(visit),
            Exit::Return { .. } | Exit::Unwind => {}
        }
    }};
}

impl Op {
    accessors!(exprs, exprs_mut: Expr, |op| match op {
        Op::Advance { by: expr } | Op::Rewind { to: expr } | Op::Prepend { literal: expr } => smallvec![expr],
        Op::Assign { value, .. } | Op::Emit { content: Content::Literal(value), .. } => smallvec![value],
        Op::Store { address, value } => smallvec![address, value],
        _ => Few::new(),
    });

    accessors!(captures, captures_mut: Capture, |op| match op {
        Op::Emit { content: Content::Capture(capture), .. } | Op::Keep { capture } | Op::Save { capture, .. } => {
            smallvec![capture]
        }
        _ => Few::new(),
    });

    pub fn reads(&self, mut read: impl FnMut(Place)) {
        reads(self.exprs(), self.captures(), &mut read);
    }

    pub fn moves(&self) -> bool {
        matches!(self, Op::Advance { .. } | Op::Repeat | Op::Rewind { .. })
    }
}

impl Exit {
    accessors!(exprs, exprs_mut: Expr, |exit| match exit {
        Exit::Branch { condition: expr, .. } | Exit::Return { value: Some(expr) } => smallvec![expr],
        Exit::Run { stops: exprs, .. } | Exit::Call { args: exprs, .. } => Few::from_iter(exprs),
        _ => Few::new(),
    });

    accessors!(captures, captures_mut: Capture, |exit| match exit {
        Exit::Keyword { capture, .. } => smallvec![capture],
        _ => Few::new(),
    });

    pub fn for_each_target(&self, mut visit: impl FnMut(BlockId)) {
        visit_targets!(self, |to: &BlockId| visit(*to));
    }

    pub fn targets(&self) -> Few<BlockId> {
        let mut targets = Few::new();
        self.for_each_target(|to| targets.push(to));
        targets
    }

    pub fn retarget(&mut self, mut new: impl FnMut(BlockId) -> BlockId) {
        visit_targets!(self, |to: &mut BlockId| *to = new(*to));
    }

    pub fn reads(&self, mut read: impl FnMut(Place)) {
        reads(self.exprs(), self.captures(), &mut read);
    }

    pub fn writes(&self) -> Option<Place> {
        match self {
            Exit::Char { width, .. } => Some(Place::Local(*width)),
            Exit::Call { result, .. } => *result,
            _ => None,
        }
    }

    pub fn callee(&self) -> Option<FunctionId> {
        if let Exit::Call { function, .. } = self { Some(*function) } else { None }
    }

    /// Whether a stream may have to wait for input here.
    pub fn awaits_input(&self) -> bool {
        matches!(
            self,
            Exit::Switch { end: Some(_), .. } | Exit::Run { .. } | Exit::Text { .. } | Exit::Char { behind: false, .. }
        )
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
        let assigned = |op: &Op| if let Op::Assign { place, .. } = op { Some(*place) } else { None };
        self.ops.iter().filter_map(assigned).chain(self.exit.writes())
    }

    pub fn renumber_locals(&mut self, new: impl Fn(usize) -> usize) {
        self.replace_locals(|local| Place::Local(new(local)));
    }

    /// A local that gets a character's width has to stay a local.
    pub fn replace_locals(&mut self, new: impl Fn(usize) -> Place) {
        let moved = |place: Place| if let Place::Local(local) = place { new(local) } else { place };
        for expr in self.exprs_mut() {
            *expr =
                expr.substitute(&|leaf| if let Expr::Get(place) = leaf { Some(moved(*place).into()) } else { None });
        }
        for op in &mut self.ops {
            if let Op::Assign { place, .. } = op {
                *place = moved(*place);
            }
        }
        match &mut self.exit {
            Exit::Char { width, .. } => match new(*width) {
                Place::Local(local) => *width = local,
                other => unreachable!("a width cannot go to {other:?}"),
            },
            Exit::Call { result: Some(place), .. } => *place = moved(*place),
            _ => {}
        }
    }
}

fn reads(exprs: Few<&Expr>, captures: Few<&Capture>, read: &mut impl FnMut(Place)) {
    for expr in exprs {
        expr.walk(&mut |part| {
            if let Expr::Get(place) = part {
                read(*place);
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
