//! The constant data that code refers to. Each is named after the state that first uses it, or after its class, so an
//! edit elsewhere in the grammar leaves its name alone.

use std::hash::Hash;

use indexmap::IndexMap;
use minijinja::{Value, context};

use crate::base::byte_set::ByteSet;
use crate::base::naming::Namer;
use crate::emit::layout::{CharTable, Scans};
use crate::ir::{CharSetId, ExpectationId, Program};

/// The things of one sort that are in use, each with its name.
pub struct Named<K> {
    names: IndexMap<K, Value>,
    namer: Namer,
}

impl<K> Default for Named<K> {
    fn default() -> Self {
        Named { names: IndexMap::new(), namer: Namer::default() }
    }
}

impl<K: Hash + Eq> Named<K> {
    pub fn name(&mut self, key: K, wanted: impl FnOnce() -> String) -> Value {
        self.names.entry(key).or_insert_with(|| self.namer.name(&wanted()).into()).clone()
    }

    fn list(&self, describe: impl Fn(&K) -> Value) -> Vec<Value> {
        self.names.iter().map(|(key, name)| context! { name, ..describe(key) }).collect()
    }
}

#[derive(Default)]
pub struct Tables {
    pub scans: Named<(ByteSet, usize)>,
    /// By their cases, each with its entries.
    pub switches: Named<(Vec<ByteSet>, Vec<u8>)>,
    pub char_sets: Named<CharSetId>,
    pub expectations: Named<ExpectationId>,
}

impl Tables {
    pub fn data(&self, program: &Program, scans: &Scans) -> Value {
        context! {
            scans => self.scans.list(|key| Value::from_serialize(&scans.0[key])),
            tables => self.switches.list(|(cases, entries)| context! { cases, entries }),
            char_sets => self.char_sets.list(|&set| char_set(&program.char_sets[set].ranges)),
            expectations => self.expectations.list(|&id| context! { words => program.expectations[id] }),
        }
    }
}

fn char_set(ranges: &[(u32, u32)]) -> Value {
    let (mut gaps, mut before) = (Vec::new(), 0);
    for edge in ranges.iter().flat_map(|&(first, last)| [first, last + 1]) {
        gaps.push(edge - before);
        before = edge;
    }
    context! { ranges, gaps, ..Value::from_serialize(CharTable::new(ranges)) }
}
