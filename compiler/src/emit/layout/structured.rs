//! Lays a function out as loops and labelled blocks, for a language with no `goto`.
//!
//! The arms stand in reverse postorder, with each loop's together. A jump back is then a `continue`, and a jump forward
//! is a `break` out of a block that ends just before its target. That needs every loop to have one way in.
//!
//! ```text
//! 'key: { 'comma: {                   a state that loops on `key` and `comma` has the same inside a `loop`
//!     …  break 'key  …  break 'comma
//! } …the arm `comma`…
//! } …the arm `key`…
//! ```
//!
//! A suspended call is resumed in the same code. Nothing can jump into a loop, so it gets there by a *ladder*: at the
//! start of the function it breaks to the entry, or to the loop that holds it; at the top of that loop it does the same
//! again; and on the last rung it notes that it has arrived. A call that is not being resumed pays one test at the
//! start, and one for each round of a loop that has an entry below its top.

use super::arms::Arms;
use super::writer::{Flow, Writer};
use super::{NodeId, Nodes, Statement};
use crate::base::graph::{self, Graph, Index};
use crate::ir::{Few, Function, IndexVec};

/// An arm, or a loop of them. A loop's first item is the arm at its top.
enum Item {
    Arm(NodeId),
    Loop(NodeId, Vec<Item>),
}

struct Structured<'f> {
    writer: Writer<'f>,
    is_entry: IndexVec<NodeId, bool>,
    /// The tops of the loops that are being written.
    open_loops: Vec<NodeId>,
    /// For each arm, the index of the first statement that breaks to it.
    first_break: IndexVec<NodeId, Option<usize>>,
    /// Blocks to open, each before the statement with that index. Of those at one index, later ones are outside.
    openings: Vec<(usize, NodeId)>,
}

/// Gives nothing if a loop has several ways in, or if the code would nest deeper than `most_nesting`.
pub fn lay_out<'f>(
    function: &'f Function,
    nodes: &'f Nodes,
    entries: &[NodeId],
    most_nesting: usize,
) -> Option<Vec<Statement<'f>>> {
    let arms = Arms::new(function, nodes, entries);
    let items = arrange(&nodes.successors, &nodes.all.indices().collect::<Vec<_>>(), &arms, most_nesting)?;
    let mut is_entry = graph::filled(&nodes.all, false);
    for &entry in entries {
        is_entry[entry] = true;
    }
    let mut structured = Structured {
        writer: Writer { function, nodes, arms, statements: Vec::new() },
        is_entry,
        open_loops: Vec::new(),
        first_break: graph::filled(&nodes.all, None),
        openings: Vec::new(),
    };
    structured.level(&items, None);

    let mut statements = Vec::new();
    // The sort is stable, so this puts the outer block first where several open at one index.
    structured.openings.reverse();
    structured.openings.sort_by_key(|&(index, _)| index);
    let mut openings = structured.openings.into_iter().peekable();
    for (index, statement) in structured.writer.statements.into_iter().enumerate() {
        while let Some((_, node)) = openings.next_if(|&(at, _)| at == index) {
            statements.push(Statement::Block(node));
        }
        statements.push(statement);
    }
    (nesting(&statements) <= most_nesting).then_some(statements)
}

fn nesting(statements: &[Statement]) -> usize {
    let (mut depth, mut deepest) = (0, 0);
    for statement in statements {
        depth = depth + usize::from(statement.has_body()) - usize::from(matches!(statement, Statement::End));
        deepest = depth.max(deepest);
    }
    deepest
}

/// The arms among `members`, which are sorted, with the loops between them as items of their own. The ways to the
/// first member do not count, as that is the top of the loop that they are all in, or of the function.
fn arrange(successors: &Graph<NodeId>, members: &[NodeId], arms: &Arms, room: usize) -> Option<Vec<Item>> {
    let index_of = |to: &NodeId| members.binary_search(to).ok().filter(|&index| index > 0).map(Index::new);
    let inside: Graph<Index> =
        members.iter().map(|&from| successors[from].iter().filter_map(index_of).collect::<Few<_>>()).collect();
    let predecessors = graph::reversed(&inside);

    let mut items = Vec::new();
    let mut in_loop = vec![false; members.len()];
    for cycle in graph::cycles(&inside) {
        let comes_from_outside =
            |member: &Index| predecessors[*member].iter().any(|from| cycle.binary_search(from).is_err());
        if cycle[1..].iter().any(comes_from_outside) {
            return None;
        }
        let nodes: Vec<_> = cycle.iter().map(|&member| members[member.index()]).collect();
        items.push(Item::Loop(nodes[0], arrange(successors, &nodes, arms, room.checked_sub(1)?)?));
        for member in cycle {
            in_loop[member.index()] = true;
        }
    }
    let is_own_arm = |&(index, &node): &(usize, &NodeId)| !in_loop[index] && arms.is_arm[node];
    items.extend(members.iter().enumerate().filter(is_own_arm).map(|(_, &node)| Item::Arm(node)));
    items.sort_by_key(Item::head);
    Some(items)
}

impl Item {
    fn head(&self) -> NodeId {
        let (Item::Arm(head) | Item::Loop(head, _)) = self;
        *head
    }

    fn collect_entries(&self, is_entry: &IndexVec<NodeId, bool>, entries: &mut Vec<NodeId>) {
        match self {
            Item::Arm(node) => entries.extend(is_entry[*node].then_some(*node)),
            Item::Loop(_, items) => {
                for item in items {
                    item.collect_entries(is_entry, entries);
                }
            }
        }
    }
}

impl Structured<'_> {
    /// Writes the items of the function, or of the loop that starts at `top`.
    fn level(&mut self, items: &[Item], top: Option<NodeId>) {
        // Where each item starts, with the ladder before the first, and where the blocks that have ended start.
        let mut starts = vec![self.writer.statements.len()];
        let mut closed: Vec<(usize, usize)> = Vec::new();
        self.ladder(items, top.is_none());
        for (index, item) in items.iter().enumerate() {
            if let Some(first_break) = self.first_break[item.head()].take() {
                // It opens as late as it can: at the item that first breaks to it, but not inside another block.
                let mut start = starts[starts.partition_point(|&start| start <= first_break) - 1];
                while let Some((inner_start, _)) = closed.pop_if(|&mut (_, end)| end > start) {
                    start = start.min(inner_start);
                }
                self.openings.push((start, item.head()));
                self.write(Statement::End);
                closed.push((start, self.writer.statements.len()));
            }
            starts.push(self.writer.statements.len());
            match item {
                Item::Arm(node) => self.node(*node, items.get(index + 1).map(Item::head).or(top)),
                Item::Loop(head, inner) => {
                    self.write(Statement::Loop(*head));
                    self.open_loops.push(*head);
                    self.level(inner, Some(*head));
                    self.open_loops.pop();
                    self.write(Statement::End);
                }
            }
        }
    }

    fn ladder(&mut self, items: &[Item], outermost: bool) {
        let mut routes = Vec::new();
        for item in items {
            let mut entries = Vec::new();
            item.collect_entries(&self.is_entry, &mut entries);
            if !entries.is_empty() {
                routes.push((item.head(), entries));
            }
        }
        // The ladder outside a loop whose only entry is its top has arrived there already.

        if routes.is_empty() || (!outermost && matches!(&routes[..], [(head, _)] if *head == items[0].head())) {
            return;
        }
        self.write(Statement::Resume { outermost });
        for (head, entries) in routes {
            let onward = Some(head).filter(|&head| head != items[0].head());
            if let Some(node) = onward {
                self.note_break(node);
            }
            self.write(Statement::Route { arrives: entries == [head], entries, onward });
        }
        self.write(Statement::End);
    }

    fn note_break(&mut self, node: NodeId) {
        self.first_break[node].get_or_insert(self.writer.statements.len());
    }
}

impl<'f> Flow<'f> for Structured<'f> {
    fn writer(&mut self) -> &mut Writer<'f> {
        &mut self.writer
    }

    fn jump(&mut self, to: NodeId) {
        if self.open_loops.contains(&to) {
            return self.write(Statement::Continue(to));
        }
        self.note_break(to);
        self.write(Statement::Break(to));
    }
}
