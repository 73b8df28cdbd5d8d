//! Which rows the cases take, and inputs that would take the others.
//!
//! The source map names the block that runs when a row is taken, so an observer that notes those blocks knows the rows.
//! It watches the cases first. Then it watches a search, shortest inputs first, for just the rows that are left. A row
//! of a template counts once, and is covered if any of its copies is taken. A rule or an alternative counts as a row that
//! is taken when it has matched.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use descent_compiler::interpret::{Event, Machine, Observer};
use descent_compiler::ir::{BlockId, FunctionId};
use descent_compiler::lint::explore::{Effort, Probe, explore};
use descent_compiler::lower::runtime::{self, Executable};
use descent_compiler::syntax::source::Span;
use descent_gen::Grammar;

use super::cases::Case;
use crate::parses::{describe_input, with_settings};

/// A row as it is written, however many copies of it templates make.
type RowId = (u32, u32);

/// The row that is taken when a block runs.
type RowsAt = HashMap<(FunctionId, BlockId), RowId>;

#[derive(Clone)]
struct Taken<'a> {
    rows_at: &'a RowsAt,
    rows: BTreeSet<RowId>,
}

impl Observer for Taken<'_> {
    fn event(&mut self, _: Event, _: usize) {}

    fn enter(&mut self, function: FunctionId, block: BlockId, _: usize) {
        self.rows.extend(self.rows_at.get(&(function, block)));
    }
}

impl Probe for Taken<'_> {}

/// `inputs` are the cases' entry points, and the cases.
pub fn describe(grammar: &Grammar, inputs: &[(usize, &Case)]) -> String {
    let (program, map) = descent_compiler::lower::lower_with_probes(
        &grammar.compiled().resolved,
        &grammar.compiled().plan,
        &grammar.report().sources,
    );
    let program = &runtime::expand(program);
    let sources = &grammar.report().sources;
    let mut rows_at = RowsAt::new();
    let mut missing = BTreeMap::<RowId, Span>::new();
    for (function, map) in map.functions.iter_enumerated() {
        for row in &map.rows {
            rows_at.insert((function, row.taken), sources.written_at(row.span));
            missing.insert(sources.written_at(row.span), row.span);
        }
    }
    let total = missing.len();

    let mut taken = Taken { rows_at: &rows_at, rows: BTreeSet::new() };
    for &(entry, case) in inputs {
        let program = with_settings(program, &case.settings).expect("the case has been run");
        Machine::new(&program, entry).finish(&case.input, &mut taken);
    }
    missing.retain(|row, _| !taken.rows.contains(row));
    rows_at.retain(|_, row| missing.contains_key(row));
    let mut advice = BTreeMap::new();
    for (entry, input) in descent_compiler::plan::examples(&grammar.compiled().resolved, &grammar.compiled().plan.rules)
    {
        let mut taken = Taken { rows_at: &rows_at, rows: BTreeSet::new() };
        Machine::new(program, entry).finish(&input, &mut taken);
        for row in taken.rows {
            advice.entry(row).or_insert_with(|| format!("try {}", describe_input(program, entry, &input)));
        }
    }
    rows_at.retain(|_, row| !advice.contains_key(row));
    if !rows_at.is_empty() {
        advice.extend(find_inputs(program, &rows_at, missing.len() - advice.len()));
    }

    let mut report = String::new();
    for (row, &span) in &missing {
        let (file, line) = (sources.name(span.file), sources.line_number(span));
        let advice = advice.get(row).map_or("no input for it was found", String::as_str);
        let written = sources.slice(span).lines().map(str::trim).collect::<Vec<_>>().join(" ");
        report += &format!("{file}:{line}: no case takes `{written}`; {advice}\n");
    }
    let covered = total - missing.len();
    // Rounded down, so that only all rows are 100%.
    let per_mille = (covered * 1000).checked_div(total).unwrap_or(1000);
    let has_rules = !grammar.compiled().plan.rules.instances.is_empty();
    let what = if has_rules { "rules, alternatives and rows" } else { "rows" };
    report + &format!("the cases take {covered} of {total} {what} ({}%)\n", per_mille as f64 / 10.0)
}

/// Advice for each of the `wanted` rows that the search reaches.
fn find_inputs(program: &Executable, rows_at: &RowsAt, wanted: usize) -> BTreeMap<RowId, String> {
    let mut advice = BTreeMap::new();
    for entry in 0..program.entries.len() {
        let probe = Taken { rows_at, rows: BTreeSet::new() };
        // The closure says whether the search can stop.
        explore(program, entry, probe, Effort::level(12, program), |input, taken| {
            for &row in &taken.rows {
                advice.entry(row).or_insert_with(|| format!("try {}", describe_input(program, entry, input)));
            }
            advice.len() == wanted
        });
    }
    advice
}
