//! The layouts `nested`, `flat` and `resumable` as lines, and the filter that prints them.

use std::sync::Arc;

use minijinja::value::Rest;
use minijinja::{Environment, Error, ErrorKind, State, Value, context};
use rustc_hash::FxHashMap;

use super::Prepared;
use super::points::Reentry;

use crate::byte_set::ByteSet;
use crate::ir::{BlockId, Exit, Function, FunctionId};
use crate::layout::flat::{self, Plan};
use crate::layout::{self, NodeId, Statement, Style, Test, structured};

/// Layouts are functions, so that only the one that a target wants is worked out.
pub fn add_to(environment: &mut Environment, prepared: &Arc<Prepared>) {
    let mut add = |name: &'static str, lay_out: fn(&Lines, bool) -> Value| {
        let prepared = Arc::clone(prepared);
        environment.add_function(name, move |id: usize, reentry: Option<bool>| {
            let missing = || Error::new(ErrorKind::InvalidOperation, format!("there is no function {id}"));
            let function = prepared.program.functions.raw.get(id).ok_or_else(missing)?;
            Ok::<_, Error>(lay_out(
                &Lines { prepared: &prepared, id: FunctionId::new(id), function },
                reentry == Some(true),
            ))
        });
    };
    add("nested", |lines, reentry| lines.nested(reentry).map(|nested| lines.lines(&nested, &[], false)).into());
    add("flat", |lines, _| lines.arms(&[NodeId::FIRST], &[], false));
    add("resumable", |lines, reentry| lines.resumable(reentry));
    environment.add_filter("print", print);
}

struct Lines<'p> {
    prepared: &'p Prepared,
    id: FunctionId,
    function: &'p Function,
}

impl<'p> Lines<'p> {
    fn nested(&self, reentry: bool) -> Option<Vec<Statement<'p>>> {
        let Prepared { nodes, reentries, manifest, .. } = self.prepared;
        let entries: Vec<_> = reentries[self.id].iter().filter(|_| reentry).map(|reentry| reentry.label).collect();
        let is_small = self.function.blocks.len() <= manifest.sizes.structured_blocks;
        is_small.then(|| {
            structured::lay_out(self.function, &nodes[self.id], Style::WaitFirst, &entries, manifest.sizes.nesting)
        })?
    }

    /// Arms for every block at which the function goes on after a suspension.
    fn resumable(&self, reentry: bool) -> Value {
        let mut roots = Vec::new();
        for point in &self.prepared.points[self.id] {
            match &point.call {
                Some(call) => roots.extend([call.next].into_iter().chain(call.unwind)),
                None => roots.push(point.label),
            }
        }
        let hands_over = reentry && self.nested(true).is_some();
        self.arms(&roots, if hands_over { &self.prepared.reentries[self.id] } else { &[] }, true)
    }

    fn arms(&self, roots: &[NodeId], reentries: &[Reentry], resumed: bool) -> Value {
        let stops: Vec<_> = reentries.iter().map(|reentry| reentry.label).collect();
        let plan = Plan { style: Style::WaitFirst, roots, entries: &[], stops: &stops, falls_through: false };
        let statements = flat::lay_out(self.function, &self.prepared.nodes[self.id], &plan);
        let mut arms = Vec::new();
        for arm in statements.chunk_by(|_, next| !matches!(next, Statement::Label(_))) {
            let Statement::Label(label) = arm[0] else { unreachable!("an arm starts with its label") };
            arms.push(context! { label, name => self.name(label), lines => self.lines(arm, reentries, resumed) });
        }
        arms.into()
    }

    fn name(&self, node: NodeId) -> String {
        self.function.blocks[self.prepared.nodes[self.id].block(node)].exit_origin.to_string()
    }

    fn point(&self, block: BlockId) -> usize {
        let (points, node) = (&self.prepared.points[self.id], self.prepared.nodes[self.id].of(block));
        points[points.partition_point(|point| point.label < node)].id
    }

    fn table(&self, cases: &[ByteSet]) -> Option<usize> {
        self.prepared.tables.get_index_of(&layout::dispatch_table(cases, &self.prepared.manifest.switches)?)
    }

    fn test(&self, test: &Test) -> Value {
        match *test {
            Test::Expr(value) => context! { kind => "expr", value },
            Test::AtEnd => context! { kind => "at_end" },
            Test::Byte(_, set) => context! { kind => "byte", ranges => set, table => self.table(&[set]) },
            Test::Text { bytes, ignore_case } => context! { kind => "text", bytes => bytes.to_vec(), ignore_case },
            Test::Char { set, behind, width } => context! { kind => "char", set, behind, width },
        }
    }

    /// `reentries` are the arms that a `goto` hands over at.
    fn lines(&self, statements: &[Statement], reentries: &[Reentry], resumed: bool) -> Value {
        let mut out = Listing::default();
        let mut has_table = Vec::new();
        let has_loops = statements.iter().any(|statement| matches!(statement, Statement::Loop(_)));
        let busy_blocks = if has_loops { layout::busy_loops(self.function).concat() } else { Vec::new() };
        for statement in statements {
            let exit = |block: &BlockId| &self.function.blocks[*block].exit;
            match statement {
                Statement::Enter(_) | Statement::Label(_) | Statement::Call(_) => {}
                Statement::Op(op) => out.add(Value::from_serialize(op)),
                Statement::Wait(block, test) => {
                    out.add(context! { kind => "wait", point => self.point(*block), test => self.test(test) });
                }
                Statement::Run(block) => {
                    let Exit::Run { set, stops, .. } = exit(block) else { unreachable!("it is a run") };
                    let scan = self.prepared.scans.number(*set, stops.len());
                    out.open("run", context! { point => self.point(*block), scan, stops });
                }
                Statement::Catch { call, .. } => {
                    let Exit::Call { function, args, result, unwind, .. } = exit(call) else {
                        unreachable!("it is a call")
                    };
                    let (point, unwinds) = (self.point(*call), unwind.is_some());
                    out.open("call", context! { point, function, args, result, unwinds, resumed });
                }
                Statement::If { test, negated, cold } => {
                    out.open("if", context! { test => self.test(test), negated, cold })
                }
                Statement::Switch(_, cases) => {
                    has_table.resize(out.open.len(), false);
                    has_table.push(self.table(cases).is_some());
                    out.open("switch", context! { table => self.table(cases) });
                }
                Statement::Case { number, set, cold, switch: _ } => {
                    let entry = has_table[out.open.len() - 1].then_some(number);
                    out.open("case", context! { ranges => set, entry, cold });
                }
                Statement::Keywords(subject) => out.open("keywords", context! { capture => subject.captures()[0] }),
                Statement::Word { bytes, ignore_case: _ } => out.open("word", context! { bytes => bytes.to_vec() }),
                Statement::Default { cold } => out.open("default", context! { cold }),
                Statement::Return(value) => out.add(context! { kind => "return", value }),
                Statement::Unwind => out.add(context! { kind => "unwind" }),
                Statement::Goto(label) => out.add(match reentries.iter().find(|reentry| reentry.label == *label) {
                    Some(reentry) => context! { kind => "reenter", label, locals => reentry.locals },
                    None => context! { kind => "goto", label },
                }),
                Statement::Block(label) => out.open("block", self.labelled(*label)),
                Statement::Loop(label) => {
                    let block = self.prepared.nodes[self.id].block(*label);
                    out.open("loop", context! { emits => busy_blocks.contains(&block), ..self.labelled(*label) });
                }
                Statement::Break(label) => out.add(context! { kind => "break", ..self.labelled(*label) }),
                Statement::Continue(label) => out.add(context! { kind => "continue", ..self.labelled(*label) }),
                Statement::Resume { .. } => out.open.push(""),
                Statement::Route { entries, .. } => self.reentered(entries[0], &mut out),
                Statement::End => out.close(),
            }
        }
        out.lines.into()
    }

    fn labelled(&self, label: NodeId) -> Value {
        context! { label, name => self.name(label) }
    }

    fn reentered(&self, label: NodeId, out: &mut Listing) {
        let reentry = self.prepared.reentries[self.id].iter().find(|reentry| reentry.label == label);
        out.open("reentered", context! { label, locals => reentry.map(|reentry| &reentry.locals) });
        out.add(context! { kind => "break", ..self.labelled(label) });
        out.close();
    }
}

#[derive(Default)]
struct Listing {
    lines: Vec<Value>,
    /// The kinds of the lines whose bodies are open. One that is empty stands for no line.
    open: Vec<&'static str>,
}

impl Listing {
    fn add(&mut self, line: Value) {
        let depth = self.open.iter().filter(|kind| !kind.is_empty()).count();
        self.lines.push(with(&line, "depth", depth));
    }

    fn open(&mut self, kind: &'static str, fields: Value) {
        self.add(with(&fields, "kind", kind));
        self.open.push(kind);
    }

    fn close(&mut self) {
        if let Some(of) = self.open.pop().filter(|kind| !kind.is_empty()) {
            self.add(context! { kind => "end", of });
        }
    }
}

fn fields_of(line: &Value) -> impl Iterator<Item = (Value, Value)> {
    line.try_iter().into_iter().flatten().map(|key| (key.clone(), line.get_item(&key).unwrap_or_default()))
}

/// A plain map of a line's fields and one more.
fn with(line: &Value, key: &str, value: impl Into<Value>) -> Value {
    fields_of(line).chain([(key.into(), value.into())]).collect()
}

fn without(line: &Value, unwanted: &str) -> Value {
    fields_of(line).filter(|(key, _)| key.as_str() != Some(unwanted)).collect()
}

/// Indents what a macro makes of each line. Most lines repeat, and in one call the macro only sees each once.
fn print(state: &State, lines: &Value, printer: &Value, margin: usize, more: Rest<Value>) -> Result<String, Error> {
    let misused = |_| Error::new(ErrorKind::InvalidOperation, "`print` takes the lines of a layout, and a macro");
    let mut args: Vec<_> = std::iter::once(Value::UNDEFINED).chain(more.0).collect();
    let (mut printed, mut text) = (FxHashMap::<String, Value>::default(), String::new());
    for line in lines.try_iter().map_err(misused)? {
        let depth = line.get_attr("depth").and_then(usize::try_from).map_err(misused)?;
        args[0] = without(&line, "depth");
        let key = args[0].to_string();
        if !printed.contains_key(&key) {
            printed.insert(key.clone(), printer.call(state, &args)?);
        }
        for code in printed[&key].as_str().unwrap_or_default().split_inclusive('\n') {
            text.extend(std::iter::repeat_n("    ", margin + depth));
            text.push_str(code);
        }
    }
    Ok(text)
}
