//! Lowers rules, by the plan that [`crate::plan`] has made.
//!
//! A node is lowered from its end: it is given the block where a success goes on, and gives the block where it starts.
//! Each instance that is called becomes a function.
//!
//! | File | Lowers |
//! |---|---|
//! | `entries` | the ways into rules: from the program, and from states |
//! | `failures` | the ways to fail, and how they cross a call |
//! | `reports`, `recovery` | the `Error` for a failure; going on after it |
//! | `terminals` | strings and classes |
//! | `choices` | choices and loops |
//! | `lists` | a loop with separators |
//! | `attempts` | going back: attempts and lookaheads |
//! | `nodes` | brackets, tokens and holds |
//! | `comments` | the events of what is skipped |
//! | `texts` | text that is saved, to be matched again |
//! | `stack` | the stack of texts |

mod attempts;
mod choices;
mod comments;
mod entries;
mod failures;
mod lists;
mod nodes;
mod recovery;
mod reports;
mod stack;
mod terminals;
mod texts;

use super::actions::RowProgress;
use super::context::Context;
use super::lowerer::Lowerer;
use super::pattern_state::{Added, Failure, Shared, Voice};
use super::source_map::{FunctionMap, RowMap};
use crate::base::byte_set::ByteSet;
use crate::ir::build::Build;
use crate::ir::calc::le;
use crate::ir::{BlockId, Exit, Expr, Function, Holds, Op, Place};
use crate::plan::{Args, Follow, InstanceId, Node, NodeId, Rules};
use crate::syntax::ast::{Call, RuleKind};
use crate::syntax::source::Span;
use failures::{Way, Ways};

/// What stands around a node.
#[derive(Clone, Copy)]
struct Around<'f> {
    ways: Ways,
    follow: &'f Follow,
    voice: Voice,
}

/// Lowers the next of the functions that rules have added, if one is left.
pub fn next_function(cx: &mut Context) -> Option<(Function, FunctionMap)> {
    Some(match cx.patterns.as_ref()?.purpose(cx.program.functions.next_idx())? {
        Added::Report => reports::report_function(cx),
        Added::GiveComments => comments::giving_function(cx),
        Added::Start(source) => entries::starting_function(cx, source),
        Added::Instance { id, voice, in_comment } => instance_function(cx, id, voice, in_comment),
    })
}

fn instance_function(cx: &mut Context, id: InstanceId, voice: Voice, in_comment: bool) -> (Function, FunctionMap) {
    let instance = cx.patterns.as_ref().expect("the grammar has rules").rules.instances[id].clone();
    let mut lowerer = Lowerer::new(cx, instance.source);
    lowerer.patterns.in_comment = in_comment;
    let is_table = lowerer.source.rule.as_ref().is_some_and(|rule| rule.kind == RuleKind::Operators);
    if is_table && !instance.is_part {
        lowerer.take_level();
    }
    let quiet = (voice == Voice::None && instance.variant.is_empty()).then(|| "quiet".to_owned());
    lowerer.draft.function.variant = quiet.unwrap_or(instance.variant);

    let (done, abort) = lowerer.ways_out(instance.body);
    let start =
        lowerer.pattern(instance.body, done, Around { ways: Ways::raising(abort), follow: &instance.follow, voice });
    lowerer.jump(start);
    lowerer.into_parts()
}

impl Lowerer<'_, '_> {
    fn shared(&mut self) -> &mut Shared {
        self.cx.patterns.as_mut().expect("the grammar has rules")
    }

    fn rules(&mut self) -> &mut Rules {
        &mut self.shared().rules
    }

    /// Makes the level the function's one parameter.
    fn take_level(&mut self) {
        let function = &mut self.draft.function;
        let level = function.add_variable("level", Holds::Integer);
        function.locals.raw.rotate_right(1);
        function.params = 1;
        self.first_local += 1;
        self.patterns.level = Some(Place::Local(level - level.index()));
    }

    /// The blocks that return and that unwind.
    fn ways_out(&mut self, body: NodeId) -> (BlockId, BlockId) {
        let forget = self.declare_texts(body);
        self.map.unwind = self.block(forget.clone(), Exit::Unwind);
        (self.block(forget, Exit::Return { value: None }), self.map.unwind)
    }

    /// The block that calls one of the functions that neither fail nor stop the parse.
    fn call_helper(&mut self, helper: Added, args: Vec<Expr>, next: BlockId) -> BlockId {
        let function = self.shared().function(helper);
        self.test(Exit::Call { function, args, result: None, next, unwind: None })
    }

    fn pattern(&mut self, id: NodeId, next: BlockId, around: Around) -> BlockId {
        let first = self.draft.function.blocks.len();
        let start = self.lower_node(id, next, around);
        // Only a `LIMIT` needs to know, and the nodes inside this one have had their say.
        for block in (first..self.draft.function.blocks.len()).filter(|_| self.cx.program.bound.is_some()) {
            self.map.aborts.entry(BlockId::new(block)).or_insert(around.ways.abort);
        }
        start
    }

    fn lower_node(&mut self, id: NodeId, next: BlockId, around: Around) -> BlockId {
        let miss = |this: &mut Self| this.way(around.ways.miss, around.ways.abort);
        match self.rules()[id].clone() {
            Node::Empty => next,
            Node::Leave => *self.patterns.after_loops.last().expect("it stands in a loop"),
            Node::Next(set) => {
                let miss = miss(self);
                self.by_next_byte(set, next, miss)
            }
            Node::Text { .. } | Node::Class { .. } => {
                let mut parts = vec![(ByteSet::ANYTHING, miss(self))];
                self.lay_terminal(&mut parts, id, next, true);
                self.switch_on(&parts, ByteSet::ANYTHING)
            }
            Node::Sequence(parts) => {
                self.list(&parts, next, around).unwrap_or_else(|| self.sequence(&parts, next, around))
            }
            Node::Choice(_) => self.choice(id, next, around),
            Node::Star { body, most } => self.star(id, body, most, next, around),
            Node::Times { body, count } => self.times(body, count, next, around),
            Node::Lookahead { body, wanted } => {
                let miss = miss(self);
                let (yes, no) = if wanted { (next, miss) } else { (miss, next) };
                self.lookahead(body, yes, no, around.ways.abort)
            }
            Node::Call { instance, args } => self.call_instance(id, instance, args, next, around),
            Node::Bracket { .. } | Node::Token { .. } | Node::Hold { .. } | Node::Wrap { .. } | Node::Ended => {
                self.node(id, next, around)
            }
            Node::Gap(body) | Node::Described { body, .. } => self.pattern(body, next, around),
            Node::Final(body) => {
                let (fail, abort) = (Way::Raise(Failure::Final), around.ways.abort);
                // Nothing catches this failure, so it is worth telling even in a token that is only being tried.
                let voice = if around.voice == Voice::None { Voice::Committed } else { around.voice };
                let words = self.rules().words(body);
                let miss = self.recording(words, fail, abort, voice);
                self.pattern(body, next, Around { ways: Ways { miss, fail, ..around.ways }, voice, ..around })
            }
            Node::Recover { body, resume, .. } => self.recover(body, resume, next, around),
            Node::Began => self.note_first_token(next),
            Node::Guard { .. } | Node::After(_) | Node::Level(_) | Node::AtStart { .. } => {
                let miss = miss(self);
                self.condition(id, next, miss)
            }
            Node::Do { actions, .. } => self.run_actions(actions, next, around),
            Node::Save { label, body } => self.save_text(&label, body, next, around),
            Node::Same(label) => self.match_text(&label, next, around),
            Node::WholeWord { body, word, longer_than } => self.whole_word(body, word, longer_than, next, around),
            Node::Push(body) => self.push_match(body, next, around),
            Node::Stack(how) => self.use_stack(how, next, around),
            Node::Probe(span) => self.probe(span, next),
        }
    }

    /// Puts the blocks that `lower` makes down to what the node matches.
    fn named(&mut self, id: NodeId, lower: impl FnOnce(&mut Self) -> BlockId) -> BlockId {
        let (resolved, outer) = (self.cx.resolved, self.draft.origin.clone());
        let word = self.rules().word_for(id, resolved);
        if !word.is_empty() {
            self.draft.name_part(&word);
        }
        let start = lower(self);
        self.draft.origin = outer;
        start
    }

    fn sequence(&mut self, parts: &[NodeId], mut next: BlockId, around: Around) -> BlockId {
        let Around { ways, voice, .. } = around;
        let rules = self.rules();
        // The test for keywords is then left to the word after it.
        let mut keywords: Vec<_> = (0..parts.len()).map(|index| rules.other_word(&parts[index..])).collect();
        let is_test = |part: &&NodeId| rules.facts(**part).is_test() && !matches!(rules[**part], Node::Do { .. });
        let at_start = parts.iter().take_while(is_test).count();
        let (mut follow, mut doomed, mut rest) = (around.follow.clone(), ways.doomed, rules.facts_of_sequence(&[]));
        for (index, &part) in parts.iter().enumerate().rev() {
            let facts = self.rules().facts(part);
            rest = facts.then(rest);
            let is_in_word = keywords[index.saturating_sub(2)..index].iter().any(Option::is_some);
            if is_in_word {
                continue;
            }
            let word = keywords[index].take().map(|keywords| (keywords, [parts[index + 1], parts[index + 2]]));
            let width = if word.is_some() { 3 } else { 1 };
            // After an option that was not taken, only this knows that it was expected too. A loop always is.
            let is_checked_first = facts.optional
                && voice != Voice::None
                && !rest.recovers
                && !rest.rejects.is_empty()
                && !self.rules().words(part).is_empty()
                && (index <= at_start || !matches!(self.rules()[part], Node::Star { .. }));
            next = self.named(part, |this| {
                let mut miss = ways.miss;
                if index > at_start && (facts.can_fail() || is_checked_first) {
                    let words = this.rules().expected(&parts[..index], &parts[index..]);
                    miss = this.recording(words, ways.fail, ways.abort, voice);
                }
                let around = Around { ways: Ways { miss, doomed, ..ways }, follow: &follow, voice };
                if let Some((keywords, word)) = word {
                    return this.word_but_keywords(word, keywords, next, around);
                }
                let start = this.pattern(part, next, around);
                if !is_checked_first {
                    return start;
                }
                let miss = this.way(miss, ways.abort);
                this.by_next_byte(rest.rejects, miss, start)
            });
            for &part in parts[index..index + width].iter().rev() {
                follow = follow.before(part, self.rules());
            }
            if !facts.optional || width > 1 {
                doomed = ways.fail;
            }
        }
        next
    }

    fn call_instance(
        &mut self,
        id: NodeId,
        instance: InstanceId,
        args: Args,
        next: BlockId,
        around: Around,
    ) -> BlockId {
        let facts = self.rules().facts(id);
        let is_one_token = self.rules().is_one_token(id);
        let voice = if !facts.is_pure() || (is_one_token && around.voice == Voice::Committed) {
            Voice::All
        } else {
            around.voice
        };
        let source = self.rules().instances[instance].source;
        let skips_comments = self.shared().comments.is_some_and(|comments| comments.skip == source);
        let in_comment = facts.effects.emits && (self.patterns.in_comment || skips_comments);
        let function = self.shared().function(Added::Instance { id: instance, voice, in_comment });
        let unwind = self.sorting(around.ways, &Failure::CAUGHT);
        let call = self.aside(|this| {
            let args = match args {
                Args::None => Vec::new(),
                Args::Level(level) => vec![Expr::Const(level.into())],
                Args::Values { list: values, .. } => {
                    let name = this.cx.resolved.grammar.functions[source].name.clone();
                    let call = Call { name, args: this.rules().values[values].clone() };
                    this.call_exit(&call, None, next, unwind).exprs().into_iter().cloned().collect()
                }
            };
            this.finish(Exit::Call { function, args, result: None, next, unwind: Some(unwind) });
        });
        // Most often there is no space to skip, and the like.
        let is_idle = facts.optional && facts.is_pure() && !facts.effects.ends;
        if is_idle && !self.cx.probes { self.by_next_byte(facts.passes(), next, call) } else { call }
    }

    fn condition(&mut self, id: NodeId, yes: BlockId, no: BlockId) -> BlockId {
        match self.rules()[id] {
            Node::Guard { condition, .. } => self.aside(|this| {
                let condition = this.rules().exprs[condition].clone();
                let condition = this.expr(&condition);
                this.finish(Exit::branch(condition, yes, no));
            }),
            Node::After(class) => {
                let class = self.rules().behinds[class].clone();
                self.test_previous(&class, yes, no)
            }
            Node::AtStart { after_space } => self.test_start(after_space, yes, no),
            Node::Level(level) => {
                let loosest = self.patterns.level.expect("a level stands in an operator table");
                self.test(Exit::branch(le(loosest, i64::from(level)), yes, no))
            }
            _ => unreachable!("only conditions are tested here"),
        }
    }

    fn run_actions(&mut self, index: usize, next: BlockId, around: Around) -> BlockId {
        let actions = self.rules().actions[index].clone();
        let unwind = self.sorting(around.ways, &[Failure::Plain]);
        let outer = std::mem::replace(&mut self.map.unwind, unwind);
        let start = self.aside(|this| {
            this.actions(&actions, &mut RowProgress::default());
            this.jump(next);
        });
        self.map.unwind = outer;
        let may_emit = actions.iter().any(|action| action.emits() || action.calls());
        if may_emit { self.after_all_comments(start) } else { start }
    }

    fn probe(&mut self, span: Span, next: BlockId) -> BlockId {
        let outer = std::mem::replace(&mut self.draft.span, span);
        let taken = self.aside(|this| {
            if let Some(sources) = this.cx.trace {
                let text = sources.slice(span).split_whitespace().collect::<Vec<_>>().join(" ");
                let line = format!("/{} matched `{text}` line {}", this.source.name.text, sources.line_number(span));
                let trace = Op::Trace { row: this.cx.program.traces.push(line) };
                this.by_presence_of_input(trace.clone(), Some(trace));
            }
            this.jump(next);
        });
        self.draft.span = outer;
        self.map.rows.push(RowMap { span, state: None, taken });
        taken
    }
}
