//! Prints the statements of one function or routine.

use std::sync::Arc;

use minijinja::Value;
use rustc_hash::FxHashMap;
use rustc_hash::FxHashSet;

use super::Shared;

use super::points::Points;
use super::printer::{numbers, piece};
use super::tables::Tables;
use super::text::Text;
use super::values::Values;
use crate::base::byte_set::ByteSet;
use crate::emit::layout::{self, NodeId, Statement, Test};
use crate::ir::{BlockId, CharSetId, Exit, Expr, Function, IndexVec, Op, Origin, Place};
use crate::targets::Layout;

pub struct Body<'p> {
    pub shared: &'p Shared<'p>,
    pub tables: &'p mut Tables,
    pub values: Values<'p>,
    pub is_routine: bool,
    pub layout: Layout,
    pub labels: IndexVec<NodeId, String>,
    /// For the layouts that number their arms.
    pub arms: Vec<NodeId>,
    /// The labels of the blocks that are open.
    pub open_labels: Vec<NodeId>,
    pub points: &'p Points,
    /// The points that are taken up at each entry.
    pub points_at: &'p FxHashMap<NodeId, Vec<usize>>,
    pub point_names: &'p [Value],
    pub text: Text,
    /// Where the code that is being printed comes from.
    pub origin: Arc<Origin>,
}

fn ranges(set: ByteSet) -> Value {
    Value::from_serialize(set)
}

impl Body<'_> {
    pub(super) fn line(&mut self, code: &Value) {
        self.text.line(code.as_str().unwrap_or_default());
    }

    pub(super) fn open(&mut self, kind: &'static str, code: &Value) {
        let indents = self.shared.manifest.has_switch || !matches!(kind, "switch" | "keywords");
        self.text.open(kind, code.as_str().unwrap_or_default(), indents);
    }

    pub(super) fn close(&mut self) {
        let code = piece!(self.values.printer, "close", of = self.text.innermost());
        self.text.close(code.as_str().unwrap_or_default());
    }

    /// What a table is called that is first used here.
    pub(super) fn place_name(&self) -> String {
        let Origin { function, state, .. } = &*self.origin;
        if state.is_empty() { function.to_string() } else { format!("{function}_{state}") }
    }

    pub(super) fn args(&self, callee: &Function, args: &[Expr]) -> Vec<Value> {
        args.iter().zip(&callee.locals).map(|(arg, param)| self.values.typed(arg, param.holds)).collect()
    }

    pub(super) fn skip(&mut self, set: ByteSet, chars: Option<CharSetId>) -> Value {
        let Some(id) = chars else { return self.scan("skip", set, &[]) };
        let (place, members) = (self.place_name(), &self.values.program.char_sets[id]);
        let scan = self.tables.scans.name((set, 0), || place);
        let chars = self.tables.char_sets.name(id, || members.name.clone());
        piece!(self.values.printer, if members.is_everything() { "skip_text" } else { "skip_chars" }, scan, chars)
    }

    pub(super) fn scan(&mut self, kind: &'static str, set: ByteSet, stops: &[Expr]) -> Value {
        let (place, key) = (self.place_name(), (set, stops.len()));
        let scan = self.tables.scans.name(key, || place);

        let stops: Vec<_> = stops.iter().map(|stop| self.values.value(stop)).collect();
        piece!(self.values.printer, kind, scan, stops)
    }

    fn table(&mut self, cases: &[ByteSet]) -> Option<Value> {
        let (entries, place) = (layout::dispatch_table(cases, &self.shared.manifest.switches)?, self.place_name());
        Some(self.tables.switches.name((cases.to_vec(), entries), || place))
    }

    /// What saves a call's frame at a point.
    pub fn suspension(&self, point: usize) -> Value {
        let (values, saved) = (&self.values, &self.points.all[point]);
        let locals: Vec<_> = saved.locals.iter().map(|&local| values.value(&Place::Local(local).into())).collect();
        let pins: Vec<_> = saved.scope.pins.iter().map(|&pin| values.place(Place::Local(pin))).collect();
        piece!(values.printer, "suspension", point = self.point_names[point].clone(), locals, pins)
    }

    fn suspension_at(&self, block: BlockId) -> Option<Value> {
        self.points.at[block].map(|point| self.suspension(point))
    }

    /// Prints statements that do no more than follow each other or nest, up to the end of the list.
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        // The blocks whose switch goes through a table.
        let mut tabled = FxHashSet::default();
        let mut rest = statements;
        while let Some((statement, after)) = rest.split_first() {
            rest = after;
            let (printer, function) = (self.values.printer, self.values.function);
            match statement {
                Statement::Enter(block) => self.origin = Arc::clone(&function.blocks[*block].origin),
                Statement::Op(op) => {
                    let code = self.op(op);
                    self.line(&code);
                }
                Statement::Wait(block, test) => self.wait(*block, test),
                Statement::Run(block) => self.run(*block),
                Statement::Call(block) => self.call(*block),
                Statement::Catch { call, passes_on } => rest = self.catch(*call, *passes_on, rest),
                Statement::If { test, negated, cold } => {
                    let cold = *cold && !matches!(*test, Test::Byte(block, set) if self.is_usual(block, set));
                    let test = self.test(test, *negated);
                    self.open("if", &piece!(printer, "branch", test, cold));
                }
                Statement::Switch(block, cases) => {
                    self.origin = Arc::clone(&function.blocks[*block].exit_origin);
                    let table = self.table(cases);
                    if table.is_some() {
                        tabled.insert(*block);
                    }
                    self.open("switch", &piece!(printer, "switch", table));
                }
                Statement::Case { switch, number, set, cold } => {
                    let entry = tabled.contains(switch).then_some(*number);
                    let cold = *cold && !self.is_usual(*switch, *set);
                    self.open("case", &piece!(printer, "case", ranges = ranges(*set), entry, cold));
                }
                Statement::Keywords(subject) => self.open("keywords", &self.keywords(subject)),
                Statement::Word { bytes, ignore_case } => {
                    let kind = if *ignore_case { "word_in_any_case" } else { "word" };
                    self.open("word", &piece!(printer, kind, bytes = numbers(bytes)));
                }
                Statement::Default { cold } => {
                    self.open("default", &piece!(printer, "default_case", of = self.text.innermost(), cold = *cold));
                }
                Statement::Return(_) if self.is_routine => self.line(&piece!(printer, "end_routine")),
                Statement::Return(value) => {
                    self.line(&piece!(printer, "leave", value = value.map(|value| self.values.value(value))));
                }
                Statement::Unwind => self.line(&piece!(printer, "unwind")),
                Statement::End => self.end(),
                Statement::Block(first) => rest = self.open_blocks(*first, rest),
                Statement::Label(node) => self.label(*node),
                Statement::Goto(node) | Statement::Break(node) => self.line(&self.jump(*node)),
                Statement::Loop(node) => self.open("loop", &piece!(printer, "open_loop", label = &self.labels[*node])),
                Statement::Continue(node) => self.line(&piece!(printer, "go_round", label = &self.labels[*node])),
                Statement::Resume { outermost } => rest = self.ladder(*outermost, rest),
                Statement::Route { .. } => unreachable!("routes are printed with their ladder"),
            }
        }
    }

    /// Bytes that are rare in text are usual in a protocol, unless they lead to an error.
    fn is_usual(&self, block: BlockId, set: ByteSet) -> bool {
        let blocks = &self.values.function.blocks;
        let Exit::Switch { arms, .. } = &blocks[block].exit else { return false };
        let refuses = |to: BlockId| blocks[to].ops.iter().any(|op| matches!(op, Op::Error { .. }));
        self.values.program.is_protocol && !arms.iter().any(|&(bytes, to)| bytes.meets(set) && refuses(to))
    }

    fn test(&mut self, test: &Test, negated: bool) -> Value {
        let printer = self.values.printer;
        match *test {
            Test::Expr(condition) => self.values.test(condition, negated),
            Test::AtEnd => piece!(printer, "at_end"),
            Test::Byte(block, set) => {
                self.origin = Arc::clone(&self.values.function.blocks[block].exit_origin);
                piece!(printer, "byte_in", ranges = ranges(set), table = self.table(&[set]), negated)
            }
            Test::Text { bytes, ignore_case } => {
                piece!(printer, "has_text", bytes = numbers(bytes), ignore_case, negated)
            }
            Test::Char { set, behind, width } => {
                let set = self.tables.char_sets.name(set, || self.values.program.char_sets[set].name.clone());
                let kind = if behind { "char_before" } else { "char_at" };
                piece!(printer, kind, chars = set, width = self.values.place(Place::Local(width)), negated)
            }
        }
    }

    fn wait(&mut self, block: BlockId, test: &Test) {
        let (printer, Some(suspension)) = (self.values.printer, self.suspension_at(block)) else { return };
        let is_pause = matches!(self.values.function.blocks[block].exit, Exit::Pause { .. });
        self.line(&match *test {
            Test::AtEnd if is_pause => piece!(printer, "pause", suspension),
            Test::Text { bytes, ignore_case } => {
                piece!(printer, "wait_for_text", bytes = numbers(bytes), ignore_case, suspension)
            }
            Test::Char { .. } => piece!(printer, "wait_for_char", suspension),
            Test::AtEnd | Test::Expr(_) | Test::Byte(..) => piece!(printer, "wait", suspension),
        });
    }

    fn run(&mut self, id: BlockId) {
        let block = &self.values.function.blocks[id];
        let Exit::Run { set, stops, .. } = &block.exit else { unreachable!("it is a run") };
        self.origin = Arc::clone(&block.exit_origin);
        let code = self.scan("run", *set, stops);
        self.open("run", &code);
        self.wait(id, &Test::AtEnd);
    }

    fn call(&mut self, block: BlockId) {
        let Exit::Call { function, args, .. } = &self.values.function.blocks[block].exit else {
            unreachable!("it is a call")
        };
        let (shared, args) = (self.shared, self.args(&self.values.program.functions[*function], args));
        let (name, inline) = (shared.functions[*function].clone(), shared.inline[*function]);
        let resumable = !shared.points[*function].all.is_empty();
        self.line(&piece!(self.values.printer, "invoke", name, args, inline, resumable));
    }

    /// Prints what follows a call, and gives the statements after that.
    fn catch<'s, 'f>(&mut self, call: BlockId, passes_on: bool, rest: &'s [Statement<'f>]) -> &'s [Statement<'f>] {
        let Exit::Call { result, unwind, .. } = self.values.function.blocks[call].exit else {
            unreachable!("it is a call")
        };
        let (printer, suspension) = (self.values.printer, self.suspension_at(call));
        let (body, after) = split_body(rest);
        if passes_on {
            self.line(&piece!(printer, "pass_on", suspension, unwinds = unwind.is_some()));
        } else {
            self.open("catch", &piece!(printer, "if_halted"));
            self.line(&piece!(printer, "catch", suspension));
            self.statements(body);
            self.close();
        }
        if let Some(place) = result {
            let value = self.values.convert(piece!(printer, "result"), self.values.holds(place));
            self.line(&piece!(printer, "assign", place = self.values.place(place), value));
        }
        after
    }
}

/// The statements up to the end of the body that is open, and those after it.
pub(super) fn split_body<'s, 'f>(statements: &'s [Statement<'f>]) -> (&'s [Statement<'f>], &'s [Statement<'f>]) {
    let mut depth = 1;
    let is_its_end = |statement: &Statement| {
        depth = depth + usize::from(statement.has_body()) - usize::from(matches!(statement, Statement::End));
        depth == 0
    };
    let end = statements.iter().position(is_its_end).expect("every body has an end");
    (&statements[..end], &statements[end + 1..])
}
