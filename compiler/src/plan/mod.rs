//! Rules: from patterns to a plan that needs as few attempts as can be.
//!
//! Rules mean what a PEG means. Trying each alternative under a checkpoint would give that, but slowly, and nothing
//! could be delivered before the outermost attempt had ended. So the work here is to prove attempts needless.
//!
//! | File | Does |
//! |---|---|
//! | `nodes` | holds patterns as a few kinds of node; equal nodes are one |
//! | `expand` | makes nodes, with an *instance* of a rule for each way that it is used |
//! | `visibility` | says which rules show their nodes |
//! | `facts` | says what each node does, given the next byte |
//! | `simplify`, `factor` | inlines tiny rules, and parses shared prefixes once |
//! | `follow` | finds what can come after each instance |
//! | `heads`, `paths` | looks further than one byte |
//! | `decide` | settles how each alternative of a choice is entered |
//! | `words` | names what was expected |
//! | `lints` | finds left recursion, empty loops and hidden alternatives |
//! | `explain` | tells the author where attempts are left |
//! | `examples`, `pumps` | make up inputs: one for each alternative, and those on which attempts may be slow |
//!
//! `schema/` finds the parts of typed trees. `lower/patterns` then writes the IR.
//!
//! Invariant: none of this changes which inputs are accepted or their events, only how early a bad one is refused.

mod decide;
mod examples;
mod expand;
mod explain;
mod factor;
mod facts;
mod follow;
mod heads;
mod lints;
mod nodes;
mod paths;
mod pumps;
pub mod schema;
mod simplify;
mod visibility;
mod words;

pub use crate::resolve::wording::Words;
pub use decide::Alternative;
pub use examples::examples;
pub use explain::{Explanation, explain};
pub use facts::Facts;
pub use follow::Follow;
pub use heads::Keywords;
pub use nodes::{Args, ClassId, HoldId, Holding, Instance, InstanceId, Node, NodeId, Rules, StackUse};
pub use pumps::{Pump, pumps};

use crate::resolve::Resolved;
use crate::syntax::diagnostic::Report;

/// How much a parse shows of its way.
#[derive(Clone, Copy, PartialEq)]
pub enum Probes {
    None,
    /// Each rule and each alternative says when it has matched.
    Matches,
    /// Also, no rule is copied into its callers.
    Calls,
}

/// All that is decided before lowering.
#[derive(Debug)]
pub struct Plan {
    pub rules: Rules,
    /// Present if the grammar has rules.
    pub schema: Option<schema::Schema>,
}

/// The grammar gains the types of the labels that have to be nodes.
pub fn plan(resolved: &mut Resolved, report: &mut Report) -> Option<Plan> {
    let schema = schema::derive(resolved);
    let rules = plan_rules(resolved, Probes::None, report);
    // A function that is stuck would keep the rules from being planned, and so hide their errors.
    crate::resolve::check_progress(resolved, report);
    (!report.is_broken()).then_some(Plan { rules, schema })
}

/// They are only whole without errors.
pub fn plan_rules(resolved: &Resolved, probes: Probes, report: &mut Report) -> Rules {
    let (mut rules, written) = expand::expand(resolved, probes != Probes::None, report);
    if rules.instances.is_empty() || report.is_broken() {
        return rules;
    }
    rules.solve_facts();
    lints::left_recursion(&rules, resolved, report);
    if report.is_broken() {
        return rules;
    }
    rules.close_gaps();
    rules.solve_facts();
    rules.find_heads_and_words();
    lints::check(&mut rules, &written, resolved, report);

    rules.keeps_calls = probes == Probes::Calls;
    rules.simplify();
    rules.solve_facts();
    rules.find_heads_and_words();
    rules.find_what_is_left_open();
    rules.solve_follows();
    lints::idle_recovery(&mut rules, resolved, report);
    rules
}
