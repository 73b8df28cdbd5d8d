//! Laid-out functions as templates see them.

use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex};

use minijinja::value::{Enumerator, Object, ObjectRepr, Rest};
use minijinja::{Environment, Error, ErrorKind, State, Value, context};
use rustc_hash::FxHashMap;

use crate::ir::FunctionId;
use crate::layout::{Arm, Layout, Line, Statement};

/// What a macro has made of each statement. One that names locals is kept apart for each function.
type Printed = FxHashMap<(Option<FunctionId>, Statement), Value>;

/// A list to templates. A line only becomes their data when it is asked for.
#[derive(Debug)]
struct Lines {
    function: FunctionId,
    lines: Arc<[Line]>,
}

impl Object for Lines {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn get_value(self: &Arc<Self>, index: &Value) -> Option<Value> {
        self.lines.get(index.as_usize()?).map(Value::from_serialize)
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Seq(self.lines.len())
    }
}

fn lines(function: FunctionId, lines: Arc<[Line]>) -> Value {
    Value::from_object(Lines { function, lines })
}

fn arms(function: FunctionId, arms: Vec<Arm>) -> Value {
    let arm = |arm: Arm| context! { label => arm.label, name => arm.name, lines => lines(function, arm.lines.into()) };
    arms.into_iter().map(arm).collect()
}

/// Layouts are functions, so that only the one that a target wants is worked out.
pub fn add_to(environment: &mut Environment, layout: &Arc<Layout>) {
    let mut add = |name: &'static str, lay_out: fn(&Layout, usize, bool) -> Value| {
        let layout = Arc::clone(layout);
        environment.add_function(name, move |id: usize, reentry: Option<bool>| {
            match id < layout.program.functions.len() {
                true => Ok(lay_out(&layout, id, reentry.unwrap_or(false))),
                false => Err(Error::new(ErrorKind::InvalidOperation, format!("there is no function {id}"))),
            }
        });
    };
    add("nested", |layout, id, reentry| layout.nested(id, reentry).map(|nested| lines(id, nested)).into());
    add("flat", |layout, id, _| arms(id, layout.flat(id)));
    add("resumable", |layout, id, reentry| arms(id, layout.resumable(id, reentry)));
    environment.add_filter("print", print);
}

/// By the names of the macros.
#[derive(Debug, Default)]
struct Memory(Mutex<FxHashMap<String, Printed>>);

impl Object for Memory {}

/// Indents what a macro makes of each line. Most lines repeat, and the macro only sees each once.
fn print(state: &State, list: &Value, printer: &Value, margin: usize, more: Rest<Value>) -> Result<String, Error> {
    let misused = || Error::new(ErrorKind::InvalidOperation, "`print` takes the lines of a layout, and a macro");
    let Lines { function, lines } = list.downcast_object_ref().ok_or_else(misused)?;
    let name = printer.get_attr("name").ok().and_then(|name| name.as_str().map(str::to_owned)).ok_or_else(misused)?;
    let memory = state.get_or_set_temp_object("printed", Memory::default);
    // Taken out, so that a macro which prints lines itself does not meet a lock.
    let mut printed = memory.0.lock().ok().and_then(|mut memory| memory.remove(&name)).unwrap_or_default();
    let mut args: Vec<_> = std::iter::once(Value::UNDEFINED).chain(more.0).collect();
    let mut text = String::with_capacity(lines.len() * 64);
    for Line { depth, statement } in lines.iter() {
        let code = match printed.entry((statement.names_locals().then_some(*function), statement.clone())) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                args[0] = Value::from_serialize(statement);
                new.insert(printer.call(state, &args)?)
            }
        };
        for line in code.as_str().unwrap_or_default().split_inclusive('\n') {
            text.extend(std::iter::repeat_n("    ", margin + depth));
            text.push_str(line);
        }
    }
    if let Ok(mut memory) = memory.0.lock() {
        memory.insert(name, printed);
    }
    Ok(text)
}
