//! The ways in which a pattern fails, and how they cross a call.
//!
//! Within a function, a failure jumps straight to what catches it. To leave the function, or a bracket that has to be
//! closed, it sets the register `failing` to its kind and takes the one way out. What is outside then sorts the kinds
//! again. While `failing` is 0, unwinding means that the parse is stopping.

use crate::ir::build::Build;
use crate::ir::calc::eq;
use crate::ir::{BlockId, Exit, Op};
use crate::lower::lowerer::Lowerer;
use crate::lower::pattern_state::{Failure, Registers, Voice};
use crate::plan::Words;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Way {
    To(BlockId),
    /// Set `failing`, and take [`Ways::abort`].
    Raise(Failure),
}

/// Where each kind of failure goes.
#[derive(Debug, Clone, Copy)]
pub struct Ways {
    pub miss: Way,
    pub fail: Way,
    pub doomed: Way,
    /// Takes any kind, as `failing` says, and the stopping of the parse.
    pub abort: BlockId,
}

impl Ways {
    pub fn raising(abort: BlockId) -> Ways {
        let [fail, doomed, miss] = Failure::CAUGHT.map(Way::Raise);
        Ways { miss, fail, doomed, abort }
    }

    fn of(self, failure: Failure) -> Way {
        match failure {
            Failure::Plain => self.fail,
            Failure::Doomed => self.doomed,
            Failure::Miss => self.miss,
            Failure::Final | Failure::Reported => Way::Raise(failure),
        }
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn registers(&mut self) -> Registers {
        self.shared().registers
    }

    pub(super) fn way(&mut self, way: Way, abort: BlockId) -> BlockId {
        let failure = match way {
            Way::To(block) => return block,
            Way::Raise(failure) => failure,
        };
        if let Some(&known) = self.patterns.ways.get(&(failure, abort)) {
            return known;
        }
        let raise = Op::assign(self.registers().failing, failure);
        let block = self.then(vec![raise], abort);
        self.patterns.ways.insert((failure, abort), block);
        block
    }

    /// The block that sends each of these kinds its way, as `failing` says.
    pub(super) fn sorting(&mut self, ways: Ways, kinds: &[Failure]) -> BlockId {
        let (failing, mut otherwise) = (self.registers().failing, ways.abort);
        for &kind in kinds.iter().filter(|&&kind| ways.of(kind) != Way::Raise(kind)) {
            let caught = match ways.of(kind) {
                Way::To(block) => self.then(vec![Op::assign(failing, 0)], block),
                raise => self.way(raise, ways.abort),
            };
            otherwise = self.test(Exit::branch(eq(failing, kind), caught, otherwise));
        }
        otherwise
    }

    /// A way that notes what was expected, and goes on as another.
    pub(super) fn recording(&mut self, words: Words, then: Way, abort: BlockId, voice: Voice) -> Way {
        if voice == Voice::None {
            return then;
        }
        let (expectation, then) = (self.cx.expectation(words), self.way(then, abort));
        Way::To(self.then(vec![Op::Expect { expectation }], then))
    }
}
