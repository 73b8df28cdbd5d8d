//! Backtracking that takes more than linear time. Each warning is measured: twice the input takes over three times the steps.

use std::collections::HashSet;

use super::Linter;
use crate::interpret::Machine;
use crate::lower::runtime::{self, Executable};
use crate::plan::{self, Pump};
use crate::syntax::diagnostic::{Code, Witness};

/// How often a pump's unit is repeated in the shorter input.
const REPEATS: usize = 48;
/// The steps that one input may take. Linear time stays far below that.
const FUEL: usize = 400_000;
/// The steps that all inputs together may take.
const ALL_FUEL: usize = 8_000_000;

impl Linter<'_> {
    pub(super) fn slow_backtracking(&mut self) {
        let pumps = plan::pumps(self.resolved, &self.plan.rules);
        if pumps.is_empty() {
            return;
        }
        let program = runtime::expand(self.program.clone());
        let (mut warned, mut tried, mut spent) = (HashSet::new(), HashSet::new(), 0);
        for pump in pumps {
            if spent > ALL_FUEL || warned.contains(&pump.source) || !tried.insert((pump.entry, input(&pump, 2))) {
                continue;
            }
            let [none, some, twice] = [0, REPEATS, 2 * REPEATS].map(|repeats| steps(&program, &pump, repeats));
            spent += some + twice;
            let growth = match twice {
                FUEL if steps(&program, &pump, REPEATS / 8) * 64 < FUEL => "grows exponentially",
                _ if twice > 4 * REPEATS * REPEATS && twice.saturating_sub(none) > 3 * some.saturating_sub(none) => {
                    "grows with the square of the length, or faster"
                }
                _ => continue,
            };
            warned.insert(pump.source);
            let name = &self.resolved.grammar.functions[pump.source].name;
            let message = format!("`{}` is read again and again here, so the time {growth}", pump.attempt);
            let diagnostic = self.report.add(Code::SlowBacktracking, name.span, message);
            diagnostic.help("put `^` where the alternative is certain, or let the alternatives share their start; see `descent explain`");
            let entry = (pump.entry > 0).then(|| self.program.entries[pump.entry].name.clone());
            diagnostic.witness = Some(Witness { input: input(&pump, 16), entry });
        }
    }
}

fn input(pump: &Pump, repeats: usize) -> Vec<u8> {
    [pump.lead.clone(), pump.unit.repeat(repeats)].concat()
}

/// A parse that runs into the limit on backtracking counts as taking all the fuel.
fn steps(program: &Executable, pump: &Pump, repeats: usize) -> usize {
    let (mut machine, mut events) = (Machine::new(program, pump.entry), Vec::new());
    machine.fuel = FUEL;
    machine.finish(&input(pump, repeats), &mut events);
    let is_over_budget = events.iter().any(|event| event.describe(program) == "Error BacktrackLimit");
    if is_over_budget { FUEL } else { FUEL - machine.fuel }
}
