//! Uniform access to the parts of operations and exits, so that passes need not list every kind.

use super::{Block, BlockId, Capture, CaptureEnd, Content, Exit, Expr, FunctionId, Op, Place};

/// Writes the shared and the mutable form of an accessor from one body.
macro_rules! accessors {
    ($shared:ident, $mutable:ident: $item:ty, |$this:ident| $body:expr) => {
        pub fn $shared(&self) -> Vec<&$item> {
            let $this = self;
            $body
        }

        pub fn $mutable(&mut self) -> Vec<&mut $item> {
            let $this = self;
            $body
        }
    };
}

impl Op {
    accessors!(exprs, exprs_mut: Expr, |op| match op {
        Op::Advance { by: expr } | Op::Rewind { to: expr } | Op::Prepend { literal: expr } => vec![expr],
        Op::Assign { value, .. } | Op::Emit { content: Content::Literal(value), .. } => vec![value],
        Op::Store { address, value } => vec![address, value],
        _ => Vec::new(),
    });

    accessors!(captures, captures_mut: Capture, |op| match op {
        Op::Emit { content: Content::Capture(capture), .. } | Op::Keep { capture } | Op::Save { capture, .. } => {
            vec![capture]
        }
        _ => Vec::new(),
    });

    pub fn reads(&self, mut read: impl FnMut(Place)) {
        reads(self.exprs(), self.captures(), &mut read);
    }

    pub fn moves(&self) -> bool {
        matches!(self, Op::Advance { .. } | Op::Rewind { .. })
    }
}

impl Exit {
    accessors!(exprs, exprs_mut: Expr, |exit| match exit {
        Exit::Branch { condition: expr, .. } | Exit::Return { value: Some(expr) } => vec![expr],
        Exit::Run { stops: exprs, .. } | Exit::Call { args: exprs, .. } => Vec::from_iter(exprs),
        _ => Vec::new(),
    });

    accessors!(captures, captures_mut: Capture, |exit| match exit {
        Exit::Keyword { capture, .. } => vec![capture],
        _ => Vec::new(),
    });

    accessors!(target_refs, targets_mut: BlockId, |exit| match exit {
        Exit::Jump { to } => vec![to],
        Exit::Branch { yes, no, .. } | Exit::Text { yes, no, .. } | Exit::Char { yes, no, .. } => vec![yes, no],
        Exit::Switch { arms, end } => IntoIterator::into_iter(arms).map(|(_, to)| to).chain(end).collect(),
        Exit::Run { found, end, .. } => vec![found, end],
        Exit::Keyword { arms, miss, .. } => IntoIterator::into_iter(arms).map(|(_, to)| to).chain([miss]).collect(),
        Exit::Call { next, unwind, .. } => std::iter::once(next).chain(unwind).collect(),
        Exit::Return { .. } | Exit::Unwind => Vec::new(),
    });

    pub fn targets(&self) -> Vec<BlockId> {
        self.target_refs().into_iter().copied().collect()
    }

    pub fn retarget(&mut self, mut new: impl FnMut(BlockId) -> BlockId) {
        self.targets_mut().into_iter().for_each(|target| *target = new(*target));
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
        let moved = |place: Place| if let Place::Local(local) = place { Place::Local(new(local)) } else { place };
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
            Exit::Char { width, .. } => *width = new(*width),
            Exit::Call { result: Some(place), .. } => *place = moved(*place),
            _ => {}
        }
    }
}

fn reads(exprs: Vec<&Expr>, captures: Vec<&Capture>, read: &mut impl FnMut(Place)) {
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
