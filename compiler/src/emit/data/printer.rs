//! Calls the macros of a target's `printer.j2`: one for each kind of line, value and test.
//!
//! A macro gets the fields that it names as its parameters, so a later release can offer more. Its operands have been
//! printed already, so it neither recurses nor asks what kind anything is.

use std::cell::RefCell;
use std::collections::BTreeSet;

use minijinja::{Error, ErrorKind, State, Value};
use rustc_hash::FxHashMap;

pub const FILE: &str = "printer.j2";

/// The fields of one piece of code, by name.
pub type Fields<'f> = &'f [(&'static str, Value)];

/// Prints a piece of code: `piece!(printer, "advance", by = …)`. A field with no value is the variable of its name.
macro_rules! piece {
    ($printer:expr, $kind:expr $(, $field:ident $(= $value:expr)?)* $(,)?) => {
        $printer.print($kind, &[$((stringify!($field), piece!(@value $field $($value)?).into())),*])
    };
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
}
pub(super) use piece;

pub struct Printer<'s> {
    /// A target that writes no code, such as one for documentation, needs no printer. All its pieces are then empty.
    state: Option<&'s State<'s, 's>>,
    macros: RefCell<FxHashMap<&'static str, Macro>>,
    /// The first thing that went wrong. Printing goes on with empty text, so that no caller has to check.
    error: RefCell<Option<Error>>,
}

struct Macro {
    function: Value,
    params: Vec<String>,
    /// Most pieces repeat, and a macro is slow to call.
    printed: FxHashMap<Vec<Value>, Value>,
}

impl<'s> Printer<'s> {
    pub fn new(state: Option<&'s State<'s, 's>>) -> Self {
        Printer { state, macros: RefCell::default(), error: RefCell::default() }
    }

    pub fn print(&self, kind: &'static str, fields: Fields) -> Value {
        self.try_print(kind, fields).unwrap_or_else(|error| {
            self.error.borrow_mut().get_or_insert(error);
            Value::from("")
        })
    }

    /// The kinds that were printed, which tells a template what its run time needs.
    pub fn finish(self) -> Result<BTreeSet<&'static str>, Error> {
        self.error.into_inner().map_or_else(|| Ok(self.macros.into_inner().into_keys().collect()), Err)
    }

    fn try_print(&self, kind: &'static str, fields: Fields) -> Result<Value, Error> {
        let Some(state) = self.state else { return Ok(Value::from("")) };
        let mut macros = self.macros.borrow_mut();
        if !macros.contains_key(kind) {
            macros.insert(kind, Macro::look_up(state, kind, fields)?);
        }
        let Macro { function, params, printed } = macros.get_mut(kind).expect("it has been added");

        let mut args = Vec::with_capacity(params.len());
        for param in params {
            let Some((_, value)) = fields.iter().find(|(name, _)| name == param) else {
                let cause = format!("`{kind}` in {FILE} asks for `{param}`, but can only have {}", signature(fields));
                return Err(Error::new(ErrorKind::UndefinedError, cause));
            };
            args.push(value.clone());
        }
        if let Some(known) = printed.get(&args) {
            return Ok(known.clone());
        }
        let text = Value::from(function.call(state, &args)?.as_str().unwrap_or_default().trim());
        printed.insert(args, text.clone());
        Ok(text)
    }
}

impl Macro {
    fn look_up(state: &State, kind: &str, fields: Fields) -> Result<Macro, Error> {
        let function = state.lookup(kind).unwrap_or_default();
        let Some(params) = function.get_attr("arguments").ok().filter(|params| !params.is_undefined()) else {
            let cause = format!("{FILE} has no macro `{kind}{}`, which this grammar needs", signature(fields));
            return Err(Error::new(ErrorKind::UnknownFunction, cause));
        };
        let params = params.try_iter()?.map(|param| param.to_string()).collect();
        Ok(Macro { function, params, printed: FxHashMap::default() })
    }
}

fn signature(fields: Fields) -> String {
    format!("({})", fields.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", "))
}

/// A list of numbers.
pub fn numbers(bytes: &[u8]) -> Value {
    bytes.iter().copied().collect()
}
