//! What protocols and binary formats use, and the two bundled grammars that show it.

mod conformance;
mod mistakes;
mod programs;
mod random;
mod variables;

use descent_gen::Grammar;
use descent_harness::checkout::bundled_path;

fn load(name: &str) -> Grammar {
    Grammar::load(bundled_path(name)).unwrap()
}
