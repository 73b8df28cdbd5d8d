//! The `Error` for a failure.
//!
//! A failure is reported by the first bracket that it closes, so that the `Error` lies inside the nodes that it has cut
//! short. All of them call one function, which does nothing unless the failure is new and no attempt can catch it.

use crate::base::byte_set::ByteSet;
use crate::ir::build::Build;
use crate::ir::calc::{and, eq, ge, gt, le, lt, min, ne, sub};
use crate::ir::{BlockId, BufferId, Exit, Expr, Function, Holds, Op, Place, Source};
use crate::lower::context::Context;
use crate::lower::lowerer::Lowerer;
use crate::lower::pattern_state::{Added, Failure};
use crate::lower::source_map::FunctionMap;
use crate::resolve::Members;
use crate::resolve::wording::END_OF_INPUT;

/// A message quotes no more of a word than this.
const LONGEST_FOUND: i64 = 32;

/// The function that goes to the furthest failure, and gives an `Error` that says what was expected and found there.
pub fn report_function(cx: &mut Context) -> (Function, FunctionMap) {
    let mut this = Lowerer::bare(cx, "report_failure");
    let registers = this.registers();
    let reported_at = registers.reported_at;
    let done = this.test(Exit::Return { value: None });
    let is_new = and(ge(registers.failing, Failure::Plain), le(registers.failing, Failure::Final));
    this.continue_after(|_, new| Exit::branch(and(is_new, eq(registers.open, 0)), new, done));
    this.assign(registers.failing, Failure::Reported);
    if this.shared().comments.is_some() {
        this.continue_after(|this, next| Exit::Jump { to: this.after_all_comments(next) });
    }
    this.when(gt(Expr::Furthest, Expr::Pos), |this| {
        this.push(Op::advance(min(sub(Expr::Furthest, Expr::Pos), Expr::Available)));
    });
    // Where recovery has got no further, the next failure is the same mistake.
    this.continue_after(|_, fresh| Exit::branch(ne(reported_at, Expr::Pos), fresh, done));
    this.assign(reported_at, Expr::Pos);
    let buffer = this.cx.message_buffer();
    this.push(Op::Truncate { buffer, length: 0.into() });
    this.push(Op::Append { buffer, source: Source::Expected });
    let found = this.describe_next(buffer, done);
    this.jump(found);
    this.into_parts()
}

impl Lowerer<'_, '_> {
    fn append(&mut self, buffer: BufferId, text: &str) -> Op {
        Op::Append { buffer, source: Source::Literal(self.cx.literal(text.into())) }
    }

    /// Ends the message with what comes next, and gives the error.
    fn describe_next(&mut self, buffer: BufferId, done: BlockId) -> BlockId {
        let [no_match, incomplete] = ["NoMatch", "Incomplete"].map(|name| {
            let code = self.cx.program.error_code(name);
            self.then(vec![Op::Explain { code, buffer, held: false }], done)
        });
        let mut named = |text: &str, to| {
            let append = self.append(buffer, &format!(", found {text}"));
            self.then(vec![append], to)
        };
        let mut parts = vec![(ByteSet::END, named(END_OF_INPUT, incomplete))];
        parts.push((ByteSet::NON_ASCII, named("a byte that is not valid UTF-8", no_match)));
        let mut controls = ByteSet::range(0, 0x1f) | ByteSet::of([0x7f]);
        for (bytes, text) in [(&b"\r\n"[..], "a line end"), (b"\t", "a tab"), (b" ", "a space")] {
            parts.push((ByteSet::of(bytes.to_vec()), named(text, no_match)));
            controls = controls - ByteSet::of(bytes.to_vec());
        }
        parts.push((controls, named("a control character", no_match)));
        let invisible = named("an invisible character", no_match);

        let start = self.draft.function.add_temporary("start", Holds::Offset);
        let source = Source::Input { from: Place::Local(start).into(), to: Expr::Pos };
        let [open, close] = [", found `", "`"].map(|text| self.append(buffer, text));
        let back = Op::Rewind { to: Place::Local(start).into() };
        let quote = self.then(vec![open, Op::Append { buffer, source }, close, back], no_match);
        let mut take = |this: &mut Self, width| this.then(vec![Op::advance(width)], quote);
        let graphic = ByteSet::range(b'!', b'~');
        parts.push((graphic, take(self, 1.into())));
        self.lay_class(&mut parts, &Members::between('\u{80}', char::MAX), "any", &mut take);
        if let Some(hidden) =
            Members::category("Cc").and_then(|it| it.union(Members::category("Cf")?)?.union(Members::category("Z")?))
        {
            let hidden = Members { bytes: ByteSet::EMPTY, ..hidden };
            self.lay_class(&mut parts, &hidden, "invisible", &mut |_, _| invisible);
        }

        self.draft.scope.pins.push(start);
        let rules = self.rules();
        if let Some(letters) = rules.word.map(|word| rules.classes[word].members.bytes & graphic) {
            let more = self.empty_block();
            let step = self.block(
                vec![Op::advance(1)],
                Exit::branch(lt(sub(Expr::Pos, Place::Local(start)), LONGEST_FOUND), more, quote),
            );
            self.draft.function.blocks[more].exit =
                Exit::switch([(letters, step), (ByteSet::BYTES - letters, quote)], Some(quote));
            self.refine(&mut parts, letters, |_, _| step);
        }
        self.draft.scope.pins.pop();
        let switch = self.switch_on(&parts, ByteSet::ANYTHING);
        self.then(vec![Op::assign(Place::Local(start), Expr::Pos)], switch)
    }

    /// The block that reports the failure if it is time to, and goes on.
    pub(super) fn reporting(&mut self, next: BlockId) -> BlockId {
        self.call_helper(Added::Report, Vec::new(), next)
    }

    /// What `fail` does in a state, if the grammar has rules.
    pub fn fail_among_rules(&mut self) {
        let failing = self.registers().failing;
        self.assign(failing, Failure::Plain);
        let report = self.reporting(self.map.unwind);
        self.jump(report);
    }

    /// Gives an error with a fixed message.
    pub fn explain(&mut self, code: &str, message: &str) {
        let (code, buffer) = (self.cx.program.error_code(code), self.cx.message_buffer());
        let append = self.append(buffer, message);
        for op in [Op::Truncate { buffer, length: 0.into() }, append, Op::Explain { code, buffer, held: false }] {
            self.push(op);
        }
    }
}
