//! Which rows the cases take, and inputs that would take the others.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use descent_compiler::explore::{Effort, Probe, explore};
use descent_compiler::interpret::{Event, Input, Machine, Observer, quote_content};
use descent_compiler::ir::{BlockId, FunctionId};
use descent_compiler::source::Span;
use descent_gen::Grammar;

/// A row as it is written, however many copies of it templates make.
type RowId = (u32, u32);

#[derive(Clone)]
struct Taken<'a> {
    rows_at: &'a HashMap<(FunctionId, BlockId), RowId>,
    rows: BTreeSet<RowId>,
}

impl Observer for Taken<'_> {
    fn event(&mut self, _: Event, _: &mut Input) {}

    fn enter(&mut self, function: FunctionId, block: BlockId, _: usize) {
        self.rows.extend(self.rows_at.get(&(function, block)));
    }
}

impl Probe for Taken<'_> {}

/// `inputs` are the cases' entry points and inputs.
pub fn describe(grammar: &Grammar, inputs: &[(usize, &[u8])]) -> String {
    let (program, sources) = (&grammar.compiled().program, &grammar.report().sources);
    let (mut rows_at, mut missing) = (HashMap::new(), BTreeMap::<RowId, Span>::new());
    for (function, map) in grammar.compiled().map.functions.iter().enumerate() {
        for row in &map.rows {
            rows_at.insert((function, row.taken), sources.written_at(row.span));
            missing.insert(sources.written_at(row.span), row.span);
        }
    }
    let (total, mut taken) = (missing.len(), Taken { rows_at: &rows_at, rows: BTreeSet::new() });
    inputs.iter().for_each(|&(entry, input)| Machine::new(program, entry).finish(input, &mut taken));
    missing.retain(|row, _| !taken.rows.contains(row));

    rows_at.retain(|_, row| missing.contains_key(row));
    let mut advice = BTreeMap::new();
    for (entry, declared) in program.entries.iter().enumerate() {
        let from = if entry == 0 { String::new() } else { format!(" from /{}", declared.name) };
        explore(
            program,
            entry,
            Taken { rows_at: &rows_at, rows: BTreeSet::new() },
            Effort::level(12, program),
            |input, taken| {
                for &row in &taken.rows {
                    advice.entry(row).or_insert_with(|| format!("try the input {}{from}", quote_content(input)));
                }
                advice.len() == missing.len()
            },
        );
    }
    let line = |(row, &span): (&RowId, &Span)| {
        let advice = advice.get(row).map_or("no input for it was found", String::as_str);
        format!(
            "{}:{}: no case takes `{}`; {advice}\n",
            sources.name(span.file),
            sources.line_number(span),
            sources.slice(span)
        )
    };
    let covered = total - missing.len();
    let percent = (covered * 1000).checked_div(total).unwrap_or(1000) as f64 / 10.0;
    missing.iter().map(line).collect::<String>() + &format!("the cases take {covered} of {total} rows ({percent}%)\n")
}
