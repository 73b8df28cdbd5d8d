//! The data for templates: the run time is expanded, and each function is printed here, through the target's printer.
//!
//! | File | Job |
//! |---|---|
//! | `printer`, `text` | Calls the target's macros; indents and joins what they give |
//! | `points`, `labels`, `tables` | Where a call can be suspended; the names of places, and of constant data |
//! | `values`, `ops`, `body`, `control` | Print expressions; operations; tests and calls; jumps and ladders |

mod body;
mod control;
mod labels;
mod ops;
mod points;
mod printer;
mod tables;
mod text;
mod values;

use std::cell::RefCell;

use minijinja::{Environment, Error, Value, context};
use rustc_hash::FxHashMap;

use super::sizes::{stack_checks, worth_inlining};
use crate::base::graph;
use crate::base::naming::Namer;
use crate::emit::layout::{self, NodeId, Nodes, Scans, Statement, flat, structured};
use crate::ir::analysis::effects;
use crate::ir::analysis::liveness::Liveness;
use crate::ir::verify::{self, Stage};
use crate::ir::{
    DEFAULT_MAX_DEPTH, Function, FunctionId, Holds, IndexVec, Op, Program, Register, RegisterId, RoutineId, UNSET,
    edges,
};
use crate::lower::runtime;
use crate::targets::{DATA_VERSION, Layout, Manifest};
use body::Body;
use points::{Points, Reasons};
use printer::Printer;
use tables::Tables;
use text::Text;
use values::Values;

/// What is known of the whole program before any of it is printed.
struct Shared<'p> {
    program: &'p Program,
    manifest: &'p Manifest,
    functions: IndexVec<FunctionId, Value>,
    /// Each one's name, and whether it can deliver an event.
    routines: IndexVec<RoutineId, (Value, bool)>,
    registers: RefCell<IndexVec<RegisterId, (Value, bool)>>,
    inline: IndexVec<FunctionId, bool>,
    checks_stack: IndexVec<FunctionId, bool>,
    nodes: IndexVec<FunctionId, Nodes>,
    points: IndexVec<FunctionId, Points>,
    scans: Scans,
}

pub fn data(environment: &Environment, program: Program, manifest: &Manifest, streams: bool) -> Result<Value, Error> {
    let (inline, checks_stack) = (worth_inlining(&program, &manifest.sizes), stack_checks(&program, &manifest.sizes));
    let scans = Scans::new(&program, &manifest.vectors);
    let own_registers = program.registers.len();
    let executable = runtime::expand(program);
    let (settle, holds) = (executable.settle, executable.holding.is_some());
    let mut program = executable.into_program();
    let waits = streams || manifest.always_suspends;
    for function in program.functions.iter_mut().filter(|_| waits) {
        layout::isolate_waits(function);
    }
    verify::in_debug_builds(&program, Stage::Expanded, "isolating waits");
    let shared = Shared::new(&program, manifest, waits, own_registers, inline, checks_stack, scans);

    let declared = context! {
        version => DATA_VERSION,
        name => program.name,
        types => program.types,
        events => program.events,
        errors => program.errors,
        reserved => manifest.reserved,
        max_depth => DEFAULT_MAX_DEPTH,
        waits,
        spills => shared.checks_stack.contains(&true),
        holds,
        messages => program.has_messages,
        is_protocol => program.is_protocol,
        pauses => program.can_pause,
        narrows => program.ops().any(|op| matches!(op, Op::Narrow { .. })),
        variables => program.variables.iter().map(|&id| &program.registers[id]).collect::<Vec<_>>(),
    };
    let has_printer = environment.templates().any(|(name, _)| name == printer::FILE);
    let macros =
        has_printer.then(|| environment.get_template(printer::FILE)?.render_captured(&declared)).transpose()?;
    let printer = Printer::new(macros.as_ref().map(|macros| macros.state()));
    let (mut tables, mut point_namer) = (Tables::default(), Namer::default());
    let mut functions = Vec::new();
    for id in program.functions.indices() {
        functions.push(shared.function(id, &printer, &mut tables, &mut point_namer));
    }
    let mut routines = Vec::new();
    for id in shared.routines_in_use(streams.then_some(settle)) {
        routines.push(shared.routine(id, &printer, &mut tables));
    }

    let entry =
        |entry: &crate::ir::Entry| context! { name => entry.name, function => functions[entry.function.index()] };
    Ok(context! {
        entries => program.entries.iter().map(entry).collect::<Vec<_>>(),
        functions,
        routines,
        registers => shared.registers_in_use(),
        buffers => program.buffers,
        arrays => program.arrays,
        literals => program.literals,
        schema => program.schema,
        uses => printer.finish()?,
        ..context! { ..tables.data(&program, &shared.scans), ..declared }
    })
}

impl<'p> Shared<'p> {
    fn new(
        program: &'p Program,
        manifest: &'p Manifest,
        waits: bool,
        own_registers: usize,
        inline: IndexVec<FunctionId, bool>,
        checks_stack: IndexVec<FunctionId, bool>,
        scans: Scans,
    ) -> Self {
        let nodes: IndexVec<FunctionId, _> = program.functions.iter().map(Nodes::new).collect();
        let (effects, liveness) = (effects::of_functions(program), Liveness::as_written(program));
        let can_suspend = |id: FunctionId| checks_stack[id] || (waits && effects[id].awaits_input);
        let mut reasons = Reasons {
            waits,
            at_start: checks_stack.clone(),
            in_callee: graph::leads_to(&edges::of_calls(program), can_suspend),
            public: program.variables.clone(),
        };
        for entry in program.entry_functions() {
            reasons.at_start[entry] |= waits;
        }
        let points = program.functions.iter_enumerated();
        let points = points.map(|(id, function)| Points::new(function, id, &nodes[id], &liveness, &reasons)).collect();

        let mut namer = Namer::default();
        let mut name = |function: &Function| match &function.variant[..] {
            "" => namer.name(&function.name).into(),
            variant => namer.name(&format!("{}_{variant}", function.name)).into(),
        };
        let functions = program.functions.iter().map(&mut name).collect();
        let mut routines: IndexVec<RoutineId, (Value, bool)> = IndexVec::new();
        for routine in &program.routines {
            // A routine comes after those that it uses.
            let emits =
                |op: &Op| if let Op::Routine { routine, .. } = op { routines[*routine].1 } else { op.does().emits };
            let emits = routine.blocks.iter().flat_map(|block| &block.ops).any(emits);
            routines.push((routine.name.as_str().into(), emits));
        }
        let registers = RefCell::new(name_registers(program, own_registers));
        Shared { program, manifest, functions, routines, registers, inline, checks_stack, nodes, points, scans }
    }

    fn routines_in_use(&self, settle: Option<RoutineId>) -> Vec<RoutineId> {
        let used_by = |function: &Function| {
            let ops = function.blocks.iter().flat_map(|block| &block.ops);
            ops.filter_map(|op| if let Op::Routine { routine, .. } = op { Some(*routine) } else { None }).collect()
        };
        let uses: graph::Graph<RoutineId> = self.program.routines.iter().map(used_by).collect();
        let reached = graph::walk(&uses, self.program.functions.iter().flat_map(used_by).chain(settle)).reached;
        // By name, so that they do not move when another function comes to use one first.
        let mut used: Vec<_> = uses.indices().filter(|&id| reached[id]).collect();
        used.sort_by_key(|&id| &self.program.routines[id].name);
        used
    }

    fn registers_in_use(&self) -> Vec<Value> {
        let names = self.registers.borrow();
        let used = self.program.registers.iter().zip(names.iter()).filter(|(_, (_, is_used))| *is_used);
        let described = |(&Register { initial, holds, .. }, (name, _)): (&Register, &(Value, bool))| {
            context! { name, initial, holds, is_unset => holds == Holds::Offset && initial == UNSET }
        };
        used.map(described).collect()
    }

    fn function(&self, id: FunctionId, printer: &Printer, tables: &mut Tables, namer: &mut Namer) -> Value {
        let (function, points, name) = (&self.program.functions[id], &self.points[id], &self.functions[id]);
        let (layout, statements) = self.lay_out(function, &self.nodes[id], &points.entries());
        let labels = labels::of_nodes(function, &self.nodes[id], &statements, &self.manifest.reserved);

        let mut points_at = FxHashMap::<NodeId, Vec<usize>>::default();
        let mut point_names = Vec::new();
        for (index, point) in points.all.iter().enumerate() {
            points_at.entry(point.entry).or_default().push(index);
            point_names.push(Value::from(namer.name(&format!("{name}_{}", labels[point.entry]))));
        }
        // Templates number the points as they are listed, and take a function's, or a route's, to be a range. Every
        // ladder has its entries in the order of the first, which has them all.
        let mut listed = Vec::new();
        let first_ladder = statements.iter().skip_while(|statement| !matches!(statement, Statement::Route { .. }));
        for entries in first_ladder
            .map_while(|route| if let Statement::Route { entries, .. } = route { Some(entries) } else { None })
        {
            for &index in entries.iter().flat_map(|entry| &points_at[entry]) {
                let scope = &points.all[index].scope;
                let name = &point_names[index];
                listed.push(
                    context! { name, mark => scope.mark, in_attempt => scope.in_attempt, ends => scope.brackets },
                );
            }
        }

        let values = self.values(function, printer);
        let signature = signature(function, &values);
        let body = Body {
            shared: self,
            tables,
            values,
            is_routine: false,
            layout,
            labels,
            arms: Vec::new(),
            open_labels: Vec::new(),
            points,
            points_at: &points_at,
            point_names: &point_names,
            text: Text::new(self.manifest),
            origin: Default::default(),
        };
        context! {
            name,
            inline => self.inline[id],
            points => listed,
            start => points.start.map(|point| &point_names[point]),
            spill => points.start.filter(|_| self.checks_stack[id]).map(|point| body.suspension(point)),
            body => body.print(&statements),
            ..signature
        }
    }

    fn routine(&self, id: RoutineId, printer: &Printer, tables: &mut Tables) -> Value {
        let (routine, (name, emits)) = (&self.program.routines[id], &self.routines[id]);
        let nodes = Nodes::new(routine);
        let (layout, statements) = self.lay_out(routine, &nodes, &[]);
        let values = self.values(routine, printer);
        let signature = signature(routine, &values);
        let body = Body {
            shared: self,
            tables,
            values,
            is_routine: true,
            layout,
            labels: labels::of_nodes(routine, &nodes, &statements, &self.manifest.reserved),
            arms: Vec::new(),
            open_labels: Vec::new(),
            points: &Points { all: Vec::new(), at: graph::filled(&routine.blocks, None), start: None },
            points_at: &FxHashMap::default(),
            point_names: &[],
            text: Text::new(self.manifest),
            origin: Default::default(),
        };
        context! { name, emits, body => body.print(&statements), ..signature }
    }

    fn values<'v>(&'v self, function: &'v Function, printer: &'v Printer<'v>) -> Values<'v> {
        let mut namer = Namer::default();
        let locals = function.locals.iter().map(|local| namer.name(&local.name).into()).collect();
        Values { printer, program: self.program, function, locals, registers: &self.registers }
    }

    /// The statements, and the layout that they are in.
    fn lay_out<'f>(
        &self,
        function: &'f Function,
        nodes: &'f Nodes,
        entries: &[NodeId],
    ) -> (Layout, Vec<Statement<'f>>) {
        let Manifest { layout, sizes, .. } = self.manifest;
        if *layout == Layout::Blocks
            && function.blocks.len() <= sizes.structured_blocks
            && let Some(statements) = structured::lay_out(function, nodes, entries, sizes.nesting)
        {
            return (Layout::Blocks, statements);
        }
        let layout = if *layout == Layout::Blocks { Layout::Switch } else { *layout };
        (layout, flat::lay_out(function, nodes, entries, layout == Layout::Labels))
    }
}

fn signature(function: &Function, values: &Values) -> Value {
    let local = |(name, local): (&Value, &crate::ir::Local)| context! { name, holds => local.holds };
    let mut params: Vec<_> = values.locals.iter().zip(&function.locals).map(local).collect();
    let locals = params.split_off(function.params);
    context! { params, locals, contents => function.contents }
}

/// Those that templates know by name come first, so that they get those names whatever the grammar's variables are.
fn name_registers(program: &Program, own: usize) -> IndexVec<RegisterId, (Value, bool)> {
    let mut namer = Namer::default();
    let mut names = graph::filled(&program.registers, (Value::UNDEFINED, false));
    let (depth, of_the_grammar, of_the_run_time) = (0..1, 1..own, own..program.registers.len());
    let known = program.bound.into_iter().chain(program.reads_all).map(RegisterId::index);
    for index in depth.chain(known).chain(of_the_run_time).chain(of_the_grammar) {
        if names[index].0.is_undefined() {
            names[index].0 = namer.name(&program.registers[index].name).into();
        }
    }
    names
}
