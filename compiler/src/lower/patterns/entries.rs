//! Lowers the ways into rules: the function that starts a parse, and the one that a state calls.
//!
//! Both skip space first, and turn any failure into a plain `fail`. The first also skips a byte-order mark and, for a
//! tree, makes sure that no input is left. A rule's own id goes to the one that it needs, or with both to the second.

use super::Around;
use super::failures::{Way, Ways};
use crate::base::byte_set::ByteSet;
use crate::ir::build::Build;
use crate::ir::calc::{eq, or};
use crate::ir::{BlockId, Exit, Expr, Function, FunctionId, Holds, Op, Place};
use crate::lower::context::Context;
use crate::lower::lowerer::Lowerer;
use crate::lower::pattern_state::{Added, Failure, Voice};
use crate::lower::source_map::FunctionMap;
use crate::plan::{Follow, NodeId};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub fn starting_function(cx: &mut Context, source: FunctionId) -> (Function, FunctionMap) {
    let mut lowerer = Lowerer::new(cx, source);
    lowerer.lower_entry(true);
    lowerer.into_parts()
}

impl Lowerer<'_, '_> {
    /// Lowers the function that has a rule's own id.
    pub fn lower_named_rule(&mut self) {
        let source = self.id;
        if !self.rules().entries.contains_key(&source) {
            self.draft.function.variant = "unused".to_owned();
            return self.finish(Exit::Return { value: None });
        }
        let is_entry_point = self.cx.resolved.entry_rules().contains(&source);
        let starts_parse = is_entry_point && !self.shared().added.contains(&Added::Start(source));
        self.lower_entry(starts_parse);
    }

    fn lower_entry(&mut self, starts_parse: bool) {
        let source = self.id;
        let entry = self.rules().entries[&source];
        self.draft.function.variant = "entry".to_owned();
        let (done, unwind) = self.ways_out(entry);
        let [mut done, unwind] = [done, unwind].map(|way_out| self.after_all_comments(way_out));
        let abort = self.reporting(unwind);
        if starts_parse {
            done = self.refusing_the_rest(entry, done, abort);
        }
        if starts_parse && self.cx.resolved.grammar.skips_bom() {
            self.skip_bom();
        }
        // An empty node stands here if comments follow.
        if let Some(token_end) = self.shared().comments.and(self.registers().token_end) {
            self.assign(token_end, Expr::Pos);
        }
        if let Some(beginning) = self.shared().beginning {
            self.patterns.begins_text = Some(self.stored("begins_text", Holds::Integer, eq(Expr::Pos, beginning.text)));
        }

        let mut ways = Ways::raising(abort);
        let words = self.rules().words(entry);
        ways.miss = self.recording(words, ways.fail, abort, Voice::All);
        let start = self.pattern(entry, done, Around { ways, follow: &Follow::open(), voice: Voice::All });
        self.jump(start);
    }

    fn skip_bom(&mut self) {
        self.continue_after(|this, next| {
            let note = this.shared().beginning.map(|beginning| Op::assign(beginning.text, Expr::Pos));
            let ops = [Op::advance(BYTE_ORDER_MARK.len() as i64)].into_iter().chain(note);
            let (skip, mut parts) = (this.then(ops.collect(), next), vec![(ByteSet::ANYTHING, next)]);
            this.lay_text(&mut parts, BYTE_ORDER_MARK, false, skip, None);
            Exit::branch(eq(Expr::Pos, 0), this.switch_on(&parts, ByteSet::ANYTHING), next)
        });
    }

    /// For a tree, the block that fails as an `eof` after the entry would.
    fn refusing_the_rest(&mut self, entry: NodeId, done: BlockId, abort: BlockId) -> BlockId {
        if self.rules().ends_at_eof(entry) {
            return done;
        }
        let reads_all = Place::Register(self.cx.program.reads_all.expect("a rule is an entry point"));
        let eof = self.rules().eof();
        let words = self.rules().expected(&[entry], &[eof]);
        let fail = self.recording(words, Way::Raise(Failure::Plain), abort, Voice::All);
        let fail = self.way(fail, abort);
        let at_end = self.by_next_byte(ByteSet::END, done, fail);
        self.test(Exit::branch(reads_all.into(), at_end, done))
    }

    pub(super) fn note_first_token(&mut self, next: BlockId) -> BlockId {
        let Some((beginning, begins_text)) = self.shared().beginning.zip(self.patterns.begins_text) else {
            return next;
        };
        let note = self.then(vec![Op::assign(beginning.first_token, Expr::Pos)], next);
        self.test(Exit::branch(begins_text.into(), note, next))
    }

    pub(super) fn test_start(&mut self, after_space: bool, yes: BlockId, no: BlockId) -> BlockId {
        let beginning = self.shared().beginning.expect("a rule says `sof`");
        let at_text = eq(Expr::Pos, beginning.text);
        let condition = if after_space { or(at_text, eq(Expr::Pos, beginning.first_token)) } else { at_text };
        self.test(Exit::branch(condition, yes, no))
    }
}
