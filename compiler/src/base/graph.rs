//! Algorithms on graphs given as lists of successors. None recurses, as grammars can be huge.

use std::collections::VecDeque;

use index_vec::{Idx, IndexVec, index_vec};
use petgraph::graph::DiGraph;

use super::Few;

index_vec::define_index_type! {
    /// A node of a graph over things that have no id of their own.
    pub struct Index = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

/// For each node, its successors.
pub type Graph<I> = IndexVec<I, Few<I>>;

/// One value for each node of a graph, or for each item of any other list.
pub fn filled<I: Idx, T: Clone, U>(items: &IndexVec<I, U>, value: T) -> IndexVec<I, T> {
    index_vec![value; items.len()]
}

pub fn reversed<I: Idx>(graph: &Graph<I>) -> Graph<I> {
    let mut predecessors = filled(graph, Few::new());
    for (from, targets) in graph.iter_enumerated() {
        for &to in targets {
            predecessors[to].push(from);
        }
    }
    predecessors
}

/// The graph with only the edges that `keep` accepts.
pub fn filtered<I: Idx>(graph: &Graph<I>, keep: impl Fn(I, I) -> bool) -> Graph<I> {
    let kept = |(from, targets): (I, &Few<I>)| targets.iter().copied().filter(|&to| keep(from, to)).collect();
    graph.iter_enumerated().map(kept).collect()
}

/// The strongly connected components, each sorted, and each after all that it leads to.
pub fn components<I: Idx>(graph: &Graph<I>) -> Vec<Vec<I>> {
    let mut built = DiGraph::<(), (), usize>::with_capacity(graph.len(), graph.len() * 2);
    let nodes: Vec<_> = graph.iter().map(|_| built.add_node(())).collect();
    for (from, targets) in graph.iter().enumerate() {
        built.extend_with_edges(targets.iter().map(|to| (nodes[from], nodes[to.index()])));
    }
    let mut components = Vec::new();
    for members in petgraph::algo::kosaraju_scc(&built) {
        let mut members: Vec<_> = members.into_iter().map(|node| I::from_usize(node.index())).collect();
        members.sort_unstable();
        components.push(members);
    }
    components
}

/// Every node, each after those that it leads to unless they also lead back.
pub fn bottom_up<I: Idx>(graph: &Graph<I>) -> Vec<I> {
    components(graph).into_iter().flatten().collect()
}

pub fn is_cycle<I: Idx>(component: &[I], graph: &Graph<I>) -> bool {
    component.len() > 1 || graph[component[0]].contains(&component[0])
}

pub fn cycles<I: Idx>(graph: &Graph<I>) -> Vec<Vec<I>> {
    if walk(graph, graph.indices()).back_edges.is_empty() {
        return Vec::new();
    }
    components(graph).into_iter().filter(|component| is_cycle(component, graph)).collect()
}

/// For each node, whether it can reach itself.
pub fn on_cycle<I: Idx>(graph: &Graph<I>) -> IndexVec<I, bool> {
    let mut on_cycle = filled(graph, false);
    for node in cycles(graph).into_iter().flatten() {
        on_cycle[node] = true;
    }
    on_cycle
}

/// Gives each node the join of its own value and those of all that it can reach.
pub fn gather<I: Idx, T: Clone>(
    graph: &Graph<I>,
    mut values: IndexVec<I, T>,
    join: impl Fn(&mut T, &T),
) -> IndexVec<I, T> {
    for component in components(graph) {
        let mut all = values[component[0]].clone();
        for &node in &component {
            join(&mut all, &values[node]);
            for &next in &graph[node] {
                join(&mut all, &values[next]);
            }
        }
        for node in component {
            values[node] = all.clone();
        }
    }
    values
}

/// For each node, whether it or one that it can reach passes the test.
pub fn leads_to<I: Idx>(graph: &Graph<I>, test: impl Fn(I) -> bool) -> IndexVec<I, bool> {
    walk(&reversed(graph), graph.indices().filter(|&node| test(node))).reached
}

/// What a depth-first walk finds.
pub struct Walk<I: Idx> {
    /// The nodes reached, in reverse postorder.
    pub order: Vec<I>,
    pub reached: IndexVec<I, bool>,
    /// The edges that close a cycle.
    pub back_edges: Vec<(I, I)>,
}

pub fn walk<I: Idx>(graph: &Graph<I>, roots: impl IntoIterator<Item = I>) -> Walk<I> {
    let mut walk =
        Walk { order: Vec::with_capacity(graph.len()), reached: filled(graph, false), back_edges: Vec::new() };
    let mut on_path = filled(graph, false);
    let mut path = Vec::with_capacity(graph.len().min(32));
    for root in roots {
        if std::mem::replace(&mut walk.reached[root], true) {
            continue;
        }
        on_path[root] = true;
        // Last successor first, so that the reversed order lists them as they stand.
        path.push((root, graph[root].iter().rev()));
        while let Some((node, successors)) = path.last_mut() {
            match successors.next() {
                Some(&next) if on_path[next] => walk.back_edges.push((*node, next)),
                Some(&next) if walk.reached[next] => {}
                Some(&next) => {
                    (walk.reached[next], on_path[next]) = (true, true);
                    path.push((next, graph[next].iter().rev()));
                }
                None => {
                    on_path[*node] = false;
                    walk.order.push(*node);
                    path.pop();
                }
            }
        }
    }
    walk.order.reverse();
    walk
}

/// A queue of nodes to look at again, each in it at most once.
pub struct Worklist<I> {
    queue: VecDeque<I>,
    queued: Vec<bool>,
}

impl<I: Idx> Worklist<I> {
    pub fn new(nodes: usize, first: impl IntoIterator<Item = I>) -> Self {
        let mut list = Worklist { queue: VecDeque::new(), queued: vec![false; nodes] };
        list.extend(first);
        list
    }

    pub fn push(&mut self, node: I) {
        if !std::mem::replace(&mut self.queued[node.index()], true) {
            self.queue.push_back(node);
        }
    }

    pub fn extend(&mut self, nodes: impl IntoIterator<Item = I>) {
        for node in nodes {
            self.push(node);
        }
    }

    pub fn pop(&mut self) -> Option<I> {
        self.queue.pop_front().inspect(|node| self.queued[node.index()] = false)
    }
}

/// Solves a forward problem: what holds on entry to each node that the first can reach. `step` gives what holds on
/// each edge out of a node, and `join` merges that into what its target has and says whether this changed.
pub fn flow_forward<I: Idx, T: Clone>(
    nodes: usize,
    start: T,
    mut step: impl FnMut(I, &T) -> Vec<(I, T)>,
    mut join: impl FnMut(I, &mut T, T) -> bool,
) -> IndexVec<I, Option<T>> {
    let first = I::from_usize(0);
    let mut on_entry: IndexVec<I, Option<T>> = index_vec![None; nodes];
    on_entry[first] = Some(start);
    let mut work = Worklist::new(nodes, [first]);
    while let Some(node) = work.pop() {
        for (to, facts) in step(node, on_entry[node].as_ref().expect("a node is queued once it has facts")) {
            let changed = match &mut on_entry[to] {
                Some(known) => join(to, known, facts),
                unknown => unknown.replace(facts).is_none(),
            };
            if changed {
                work.push(to);
            }
        }
    }
    on_entry
}
