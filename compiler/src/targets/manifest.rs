//! All that the compiler knows of a target's language. `targets/defaults.toml` has a value for every key.

use serde::Deserialize;
use toml::{Table, Value};

const DEFAULTS: &str = include_str!("../../targets/defaults.toml");
/// The form of the data that templates get.
pub const DATA_VERSION: u32 = 2;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    /// The form of data that the templates were written for, if they say so.
    data_version: Option<u32>,
    /// The usual extension of the output, without the dot.
    pub extension: String,
    pub layout: Layout,
    /// Without a switch, the cases are a chain of tests that stand where it would.
    pub has_switch: bool,
    /// The flags that templates can ask for, which are off unless they are given.
    pub flags: Vec<String>,
    /// Words that the language keeps for itself.
    pub reserved: Vec<String>,
    /// The run time can wait for input even with no streaming parser.
    pub always_suspends: bool,
    /// One level of indentation, and the width up to which a short body joins the line that opens it.
    pub indent: String,
    pub width: usize,
    pub sizes: Sizes,
    pub switches: Switches,
    pub vectors: Vectors,
}

/// How control gets from one block to another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Layout {
    /// By jumping to a label.
    Labels,
    /// By leaving a labelled block or going round a labelled loop. Where that cannot be done, as `Switch`.
    Blocks,
    /// By setting the number of the next arm, which a switch in a loop goes to.
    Switch,
    /// The same, with the arm found by halving.
    Halving,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sizes {
    /// A function this small costs less than a call of it.
    pub tiny_function: usize,
    /// How much the inlined copies of one function may add to the program.
    pub inline_growth: usize,
    /// A larger program gets no such copies.
    pub program_to_grow: usize,
    /// How large inlining may make a function, and one that can recurse.
    pub caller: usize,
    pub recursive_caller: usize,
    /// How many copies of a function are made for constant arguments.
    pub copies: usize,
    /// A larger function is copied only for bytes that it matches.
    pub copy_for_flags: usize,
    /// The target's compiler is told to inline a function this small, or one whose copies come to no more than this.
    pub inline_hint: usize,
    pub inline_hint_total: usize,
    /// A function of more blocks, or that would nest deeper, is not laid out as labelled blocks.
    pub structured_blocks: usize,
    pub nesting: usize,
    /// A function with more locals keeps them in registers, unless it can recurse.
    pub locals: usize,
    /// The words that a choice between keywords adds to a frame, and that each of those keywords adds.
    pub keywords_frame: usize,
    pub word_frame: usize,
    /// If a recursive function's frame has more words, deep calls move to the heap.
    pub recursive_frame: Option<usize>,
    /// So do calls that do not recurse, where more than this many can follow each other.
    pub chain_of_calls: Option<usize>,
}

/// Beyond any of these limits, the next byte is looked up in a table.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Switches {
    /// The ranges of bytes in a switch's cases, and the bytes themselves.
    pub ranges: usize,
    pub bytes: usize,
    /// The ranges in a test.
    pub test_ranges: usize,
    /// In either, the ranges that are wider than one byte.
    pub wide_ranges: usize,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vectors {
    /// A scan takes the first of these that suits it.
    pub forms: Vec<ScanForm>,
    /// The printer has `skip`, for runs that are often empty or one byte long.
    pub short_cuts: bool,
    /// Beyond this many instructions, compares do not pay on short runs.
    pub compare_cost: usize,
    /// How many compares a set must need before each of those forms is better.
    pub text_terms: usize,
    pub nibble_terms: usize,
    pub range_terms: usize,
    /// How many ranges the form `ranges` can take.
    pub ranges: usize,
    /// A loop with no more scans than this, and no calls, is taken to read one short token after another.
    pub token_loop_scans: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ScanForm {
    /// Wide vectors from the start, for runs that are often long.
    Text,
    /// One lookup by the low nibble, for stops that differ in that.
    Nibble,
    /// One instruction that tests several ranges.
    Ranges,
    /// A compare for each range.
    Compares,
}

impl Default for Manifest {
    fn default() -> Manifest {
        Manifest::parse("").expect("the defaults are valid")
    }
}

impl Manifest {
    pub fn parse(text: &str) -> Result<Manifest, String> {
        let mut table: Table = DEFAULTS.parse().expect("the defaults are valid");
        overlay(&mut table, text.parse().map_err(|error: toml::de::Error| error.to_string())?);
        let manifest: Manifest = table.try_into().map_err(|error: toml::de::Error| error.to_string())?;
        match manifest.data_version {
            None | Some(DATA_VERSION) => Ok(manifest),
            Some(other) => {
                Err(format!("these templates are for data version {other}, but descent gives {DATA_VERSION}"))
            }
        }
    }
}

fn overlay(defaults: &mut Table, given: Table) {
    for (key, value) in given {
        match (defaults.get_mut(&key), value) {
            (Some(Value::Table(inner)), Value::Table(given)) => overlay(inner, given),
            (_, value) => drop(defaults.insert(key, value)),
        }
    }
}
