//! Writes a node's operations and exit as statements. A layout says how control gets from one arm to another.
//!
//! A node that is no arm of its own is written in place, where its one way in leads to it. Each step is told `next`,
//! the arm that running off its end would reach, and so writes no jump to that. Inside an `if` or a case there is no
//! such arm. So a branch to a short `yes` and a long `no` becomes `if test { yes; jump }` with `no` after it.
//!
//! A way is cold if a profile shows it to be rare. Without one, that is a limit, an error, or a case of unusual bytes.
//!
//! A wait stands on the way that a test takes when it fails, so a test that succeeds pays nothing for streams.
//!
//! Invariant: no body runs off its end, and a test that can lack input has its wait on every way that it then takes.

use super::arms::Arms;
use super::statement::{Statement, Test};
use super::switches::split_default;
use super::{Node, NodeId, Nodes};
use crate::base::byte_set::ByteSet;
use crate::ir::{Block, BlockId, Exit, Function, Odds, Op};

/// A way that a profile shows to be taken less often than this is cold.
const RARE: f64 = 0.03;
/// A case of one range is tested before its switch if all the others together are taken no more often than this.
const LESSER_SHARE: f64 = 0.4;

pub struct Writer<'f> {
    pub function: &'f Function,
    pub nodes: &'f Nodes,
    pub arms: Arms,
    pub statements: Vec<Statement<'f>>,
}

pub trait Flow<'f>: Sized {
    fn writer(&mut self) -> &mut Writer<'f>;

    /// Writes the jump to an arm.
    fn jump(&mut self, to: NodeId);

    fn write(&mut self, statement: Statement<'f>) {
        self.writer().statements.push(statement);
    }

    /// Writes what takes control to a node. `next` is where running off the end would lead.
    fn transfer(&mut self, to: NodeId, next: Option<NodeId>) {
        if !self.writer().arms.is_arm[to] {
            self.node(to, next);
        } else if Some(to) != next {
            self.jump(to);
        }
    }

    fn node(&mut self, node: NodeId, next: Option<NodeId>) {
        let Writer { function, nodes, .. } = *self.writer();
        let id = match nodes.all[node] {
            Node::Block(id) => id,
            Node::Returned(call) => return self.returned(call, next),
        };
        self.write(Statement::Enter(id));
        for op in &function.blocks[id].ops {
            self.write(Statement::Op(op));
        }
        match &function.blocks[id].exit {
            Exit::Jump { to } => self.transfer(nodes.of(*to), next),
            Exit::Branch { condition, yes, no, guard } => {
                self.choose(id, Test::Expr(condition), [*yes, *no], *guard, next)
            }
            Exit::Switch { arms, end } => {
                if let Some(end) = end {
                    self.at_end(id, *end);
                }
                self.switch(id, arms, next);
            }
            Exit::Run { found, end, .. } => {
                self.write(Statement::Run(id));
                if end != found {
                    self.transfer(nodes.of(*end), None);
                }
                self.write(Statement::End);
                self.transfer(nodes.of(*found), next);
            }
            Exit::Text { bytes, ignore_case, yes, no } => {
                self.choose(id, Test::Text { bytes, ignore_case: *ignore_case }, [*yes, *no], false, next);
            }
            &Exit::Char { set, behind, width, yes, no } => {
                self.choose(id, Test::Char { set, behind, width }, [yes, no], false, next);
            }
            Exit::Keyword { arms, miss, .. } if arms.is_empty() => self.transfer(nodes.of(*miss), next),
            Exit::Keyword { subject, arms, miss, ignore_case } => {
                self.write(Statement::Keywords(subject));
                for (bytes, to) in arms {
                    self.aside(Statement::Word { bytes, ignore_case: *ignore_case }, *to);
                }
                self.aside(Statement::Default { cold: false }, *miss);
                self.write(Statement::End);
            }
            Exit::Pause { next: onward } => {
                self.write(Statement::Wait(id, Test::AtEnd));
                self.transfer(nodes.of(*onward), next);
            }
            Exit::Call { .. } => {
                self.write(Statement::Call(id));
                self.transfer(nodes.returned(id), next);
            }
            Exit::Return { value } => self.write(Statement::Return(value.as_ref())),
            Exit::Unwind => self.write(Statement::Unwind),
        }
    }

    fn returned(&mut self, call: BlockId, next: Option<NodeId>) {
        let Writer { function, nodes, .. } = *self.writer();
        let Exit::Call { next: returned, unwind, .. } = function.blocks[call].exit else {
            unreachable!("it is a call")
        };
        let only_unwinds = |to: BlockId| function.blocks[to].only_leaves() && function.blocks[to].exit == Exit::Unwind;
        let unwind = unwind.filter(|&to| !only_unwinds(to));
        self.write(Statement::Catch { call, passes_on: unwind.is_none() });
        if let Some(to) = unwind {
            self.transfer(nodes.of(to), None);
        }
        self.write(Statement::End);
        self.transfer(nodes.of(returned), next);
    }

    /// A statement whose body is the way to a block.
    fn aside(&mut self, opening: Statement<'f>, to: BlockId) {
        self.write(opening);
        let to = self.writer().nodes.of(to);
        self.transfer(to, None);
        self.write(Statement::End);
    }

    /// Writes the wait for a block's test, if it has one.
    fn wait(&mut self, block: BlockId, test: &Test<'f>) {
        if self.writer().function.blocks[block].exit.awaits_input() && !matches!(test, Test::Byte(..)) {
            self.write(Statement::Wait(block, test.clone()));
        }
    }

    fn at_end(&mut self, block: BlockId, end: BlockId) {
        let nodes = self.writer().nodes;
        self.write(Statement::If { test: Test::AtEnd, negated: false, cold: true });
        self.wait(block, &Test::AtEnd);
        self.transfer(nodes.of(end), None);
        self.write(Statement::End);
    }

    /// The shorter way goes inside the `if`, which keeps the nesting shallow.
    fn choose(&mut self, block: BlockId, test: Test<'f>, ways: [BlockId; 2], cold: bool, next: Option<NodeId>) {
        let Writer { function, nodes, arms, .. } = self.writer();
        let [yes_is_rare, no_is_rare] = ways.map(|to| is_rare(function, block, to));
        let [yes, no] = ways.map(|to| nodes.of(to));
        let is_no_inside = Some(yes) == next || (Some(no) != next && arms.weight(no) < arms.weight(yes));
        let (negated, cold) = match (cold || yes_is_rare == Some(true), no_is_rare == Some(true)) {
            (true, _) => (false, true),
            (false, true) => (true, true),
            (false, false) => (is_no_inside, false),
        };

        self.write(Statement::If { test: test.clone(), negated, cold });
        if negated {
            self.wait(block, &test);
        }
        self.transfer(if negated { no } else { yes }, None);
        self.write(Statement::End);
        if !negated {
            self.wait(block, &test);
        }
        self.transfer(if negated { yes } else { no }, next);
    }

    fn switch(&mut self, block: BlockId, arms: &[(ByteSet, BlockId)], next: Option<NodeId>) {
        let Writer { function, nodes, .. } = *self.writer();
        let (mut cases, default) = split_default(arms);
        let reports_error = |to: BlockId| function.blocks[to].ops.iter().any(|op| matches!(op, Op::Error { .. }));
        let is_unusual = |set: ByteSet| !set.meets(ByteSet::USUAL | ByteSet::of(*b"\r\t"));
        let is_cold = |set: ByteSet, to: BlockId| match is_rare(function, block, to) {
            // A row's count says nothing of how many of its characters were outside ASCII.
            Some(is_rare) => is_rare || (is_unusual(set) && passes_chars(&function.blocks[to])),
            None => is_unusual(set) || reports_error(to),
        };
        if let Some(odds) = Odds::of(function, block) {
            let share = |&(set, to): &(ByteSet, BlockId)| if is_cold(set, to) { 0.0 } else { odds.share(to) };
            cases.sort_by(|a, b| share(b).total_cmp(&share(a)));
            let others = || cases[1..].iter().map(share).sum::<f64>() + odds.share(default);
            if cases.len() > 1 && others() <= LESSER_SHARE && cases[0].0.ranges().len() == 1 {
                let (set, to) = cases.remove(0);
                self.aside(Statement::If { test: Test::Byte(block, set), negated: false, cold: false }, to);
            }
        }
        match cases[..] {
            [] => self.transfer(nodes.of(default), next),
            [(set, to)] => self.choose(block, Test::Byte(block, set), [to, default], is_cold(set, to), next),
            _ => {
                self.write(Statement::Switch(block, cases.iter().map(|&(set, _)| set).collect()));
                for (&(set, to), number) in cases.iter().zip(1..) {
                    self.aside(Statement::Case { switch: block, number, set, cold: is_cold(set, to) }, to);
                }
                self.aside(Statement::Default { cold: is_cold(ByteSet::USUAL, default) }, default);
                self.write(Statement::End);
            }
        }
    }
}

/// Whether a profile shows a way out of a block to be rare, if it shows anything.
fn is_rare(function: &Function, block: BlockId, to: BlockId) -> Option<bool> {
    Odds::of(function, block).map(|odds| odds.share(to) < RARE)
}

fn passes_chars(block: &Block) -> bool {
    matches!(block.exit, Exit::Char { .. }) || block.ops.iter().any(|op| matches!(op, Op::Skip { chars: Some(_), .. }))
}
