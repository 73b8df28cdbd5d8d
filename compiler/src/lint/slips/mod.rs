//! What is valid, but seldom what its author meant. These look only at how the grammar is written.

mod classes;
mod payloads;
mod rows;

use crate::resolve::Resolved;
use crate::syntax::diagnostic::Report;

pub fn check(resolved: &Resolved, report: &mut Report) {
    for class in &resolved.grammar.classes {
        classes::check_class(&class.class, resolved, report);
    }
    for function in &resolved.grammar.functions {
        payloads::check(function, resolved, report);
        classes::check(function, resolved, report);
        rows::check(function, resolved, report);
    }
}
