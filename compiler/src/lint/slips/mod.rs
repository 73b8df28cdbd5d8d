//! What is valid, but seldom what its author meant. These look only at how the grammar is written.

mod classes;
mod payloads;
mod rows;

use crate::check::Checked;
use crate::diagnostic::Report;

pub fn check(checked: &Checked, report: &mut Report) {
    for class in &checked.grammar.classes {
        classes::check_class(&class.class, checked, report);
    }
    for function in &checked.grammar.functions {
        payloads::check(function, checked, report);
        classes::check(function, checked, report);
        rows::check(function, checked, report);
    }
}
