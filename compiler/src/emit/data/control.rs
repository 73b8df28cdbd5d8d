//! Prints how control gets from arm to arm in each layout, and the ladders by which a call is resumed.
//!
//! A language with only labelled blocks cannot jump into nested code, so a resumed call climbs down a *ladder*. Each
//! rung is a switch on the call's point, with a *route* for each group of points. A route leaves for the arm that holds
//! those points, or goes on into it. For a point in a loop, the rung before the loop goes on, and the rung at the top of
//! the loop's body leaves for the point. `layout/structured.rs` decides where the rungs stand.
//!
//! Invariant: the outermost rung restores the locals, and the route that arrives ends the resuming.

use minijinja::Value;

use super::body::{Body, split_body};
use super::printer::piece;
use crate::emit::layout::{NodeId, Statement};
use crate::ir::Place;
use crate::targets::Layout;

const LABELS_IN_A_LINE: usize = 5;

impl Body<'_> {
    pub fn print(mut self, statements: &[Statement]) -> String {
        let printer = self.values.printer;
        let arms: Vec<_> = statements.chunk_by(|_, next| !matches!(next, Statement::Label(_))).collect();
        let goes_to_arms = statements.iter().any(|statement| matches!(statement, Statement::Goto(_))) || arms.len() > 1;
        match self.layout {
            Layout::Switch | Layout::Halving if goes_to_arms => {
                let label = |arm: &&[Statement]| if let Statement::Label(node) = arm[0] { Some(node) } else { None };
                self.arms = arms.iter().filter_map(label).collect();
                self.line(&piece!(printer, "first_arm"));
                self.open("arms", &piece!(printer, "open_arms"));
                if self.layout == Layout::Switch {
                    self.switch_arms(&arms)
                } else {
                    self.halve_arms(&arms, 0)
                }
                self.close();
            }
            Layout::Labels | Layout::Blocks | Layout::Switch | Layout::Halving => self.statements(statements),
        }
        self.text.finish()
    }

    fn switch_arms(&mut self, arms: &[&[Statement]]) {
        for (number, arm) in arms.iter().enumerate() {
            self.open("arm", &piece!(self.values.printer, "arm", number, last = number + 1 == arms.len()));
            self.statements(arm);
            self.close();
        }
    }

    /// `first` is the number of the first of these arms.
    fn halve_arms(&mut self, arms: &[&[Statement]], first: usize) {
        let half = arms.len() / 2;
        if half == 0 {
            return self.statements(arms[0]);
        }
        self.open("if", &piece!(self.values.printer, "arm_below", number = first + half));
        self.halve_arms(&arms[..half], first);
        self.close();
        self.halve_arms(&arms[half..], first + half);
    }

    pub(super) fn label(&mut self, node: NodeId) {
        let (printer, name) = (self.values.printer, &self.labels[node]);
        match self.layout {
            _ if node == NodeId::FIRST => {}
            Layout::Labels => {
                self.text.margin_line(piece!(printer, "label", label = name).as_str().unwrap_or_default())
            }
            Layout::Blocks | Layout::Switch | Layout::Halving => {
                self.text.forbid_folding();
                self.line(&piece!(printer, "comment", text = name));
            }
        }
    }

    pub(super) fn jump(&self, node: NodeId) -> Value {
        let (printer, label) = (self.values.printer, &self.labels[node]);
        match self.layout {
            Layout::Labels => piece!(printer, "go_to", label),
            Layout::Blocks => piece!(printer, "leave_block", label),
            Layout::Switch | Layout::Halving => {
                piece!(printer, "go_to_arm", number = self.arms.binary_search(&node).expect("it is an arm"), label)
            }
        }
    }

    /// Blocks that open together share lines, and none indents its body. Gives the statements after them.
    pub(super) fn open_blocks<'s, 'f>(&mut self, first: NodeId, rest: &'s [Statement<'f>]) -> &'s [Statement<'f>] {
        let more =
            rest.iter().map_while(|statement| if let Statement::Block(node) = statement { Some(*node) } else { None });
        let nodes: Vec<_> = std::iter::once(first).chain(more).collect();
        for row in nodes.chunks(LABELS_IN_A_LINE) {
            let labels: Vec<_> = row.iter().map(|&node| self.labels[node].clone()).collect();
            let code = piece!(self.values.printer, "open_blocks", labels);
            self.text.margin_line(code.as_str().unwrap_or_default());
        }
        for &node in &nodes {
            self.text.open("block", "", false);
            self.open_labels.push(node);
        }
        &rest[nodes.len() - 1..]
    }

    pub(super) fn end(&mut self) {
        if self.text.innermost() != "block" {
            return self.close();
        }
        self.text.close("");
        let label = &self.labels[self.open_labels.pop().expect("a block has its label")];
        self.text.margin_line(piece!(self.values.printer, "close_block", label).as_str().unwrap_or_default());
    }

    /// Prints the routes that follow, and gives the statements after them. Locals are restored on the first rung, so
    /// there a route is split where its points differ in those.
    pub(super) fn ladder<'s, 'f>(&mut self, outermost: bool, rest: &'s [Statement<'f>]) -> &'s [Statement<'f>] {
        let (printer, points, (routes, after)) = (self.values.printer, self.points, split_body(rest));
        self.open("resume", &piece!(printer, "open_resume"));
        self.text.forbid_folding();
        for route in routes {
            let Statement::Route { entries, arrives, onward } = route else { unreachable!("a ladder holds routes") };
            let served: Vec<_> = entries.iter().flat_map(|entry| &self.points_at[entry]).copied().collect();
            for run in served.chunk_by(|&a, &b| !outermost || points.all[a].locals == points.all[b].locals) {
                let [first, last] = [run[0], run[run.len() - 1]].map(|point| self.point_names[point].clone());
                let names: Vec<_> = run.iter().map(|&point| self.point_names[point].clone()).collect();
                self.open("route", &piece!(printer, "route", first, last, points = names));
                for &local in points.all[run[0]].locals.iter().filter(|_| outermost) {
                    let place = Place::Local(local);
                    let value = self.values.convert(piece!(printer, "restored"), self.values.holds(place));
                    self.line(&piece!(printer, "assign", place = self.values.place(place), value));
                }
                if *arrives {
                    self.line(&piece!(printer, "arrive"));
                }
                self.line(&onward.map_or_else(|| piece!(printer, "go_on"), |node| self.jump(node)));
                self.close();
            }
        }
        self.line(&piece!(printer, "other_routes"));
        self.close();
        after
    }
}
