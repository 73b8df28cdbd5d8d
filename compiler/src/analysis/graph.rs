//! Algorithms on graphs given as lists of successors. None recurses, as grammars can be huge.

use std::ops::Deref;

use petgraph::graph::DiGraph;

use crate::ir::{Few, Function, Program};

/// The successors of one node.
pub trait Edges: Deref<Target = [usize]> {}
impl<T: Deref<Target = [usize]>> Edges for T {}

pub fn of_blocks(function: &Function) -> Vec<Few<usize>> {
    function.blocks.iter().map(|block| block.exit.targets()).collect()
}

pub fn of_calls(program: &Program) -> Vec<Vec<usize>> {
    let callees = |function: &Function| function.blocks.iter().filter_map(|block| block.exit.callee()).collect();
    program.functions.iter().map(callees).collect()
}

pub fn reversed(graph: &[impl Edges]) -> Vec<Few<usize>> {
    let mut predecessors = vec![Few::new(); graph.len()];
    for (from, targets) in graph.iter().enumerate() {
        targets.iter().for_each(|&to| predecessors[to].push(from));
    }
    predecessors
}

fn to_petgraph(graph: &[impl Edges]) -> DiGraph<(), (), usize> {
    let mut built = DiGraph::with_capacity(graph.len(), graph.len() * 2);
    let nodes: Vec<_> = graph.iter().map(|_| built.add_node(())).collect();
    for (from, targets) in graph.iter().enumerate() {
        built.extend_with_edges(targets.iter().map(|&to| (nodes[from], nodes[to])));
    }
    built
}

/// The strongly connected components, each sorted, and each after all that it leads to.
pub fn components(graph: &[impl Edges]) -> Vec<Vec<usize>> {
    let sorted = |nodes: Vec<petgraph::graph::NodeIndex<usize>>| {
        let mut nodes: Vec<_> = nodes.into_iter().map(|node| node.index()).collect();
        nodes.sort_unstable();
        nodes
    };
    petgraph::algo::kosaraju_scc(&to_petgraph(graph)).into_iter().map(sorted).collect()
}

pub fn is_cycle(component: &[usize], graph: &[impl Edges]) -> bool {
    component.len() > 1 || graph[component[0]].contains(&component[0])
}

pub fn cycles(graph: &[impl Edges]) -> Vec<Vec<usize>> {
    if walk(graph, 0..graph.len()).back_edges.is_empty() {
        return Vec::new();
    }
    components(graph).into_iter().filter(|component| is_cycle(component, graph)).collect()
}

/// For each node, whether it can reach itself.
pub fn on_cycle(graph: &[impl Edges]) -> Vec<bool> {
    let mut on_cycle = vec![false; graph.len()];
    cycles(graph).into_iter().flatten().for_each(|node| on_cycle[node] = true);
    on_cycle
}

/// Gives each node the join of its own value and those of all that it can reach.
pub fn gather<T: Clone>(graph: &[impl Edges], mut values: Vec<T>, join: impl Fn(&mut T, &T)) -> Vec<T> {
    for component in components(graph) {
        let mut all = values[component[0]].clone();
        for &node in &component {
            join(&mut all, &values[node]);
            graph[node].iter().for_each(|&next| join(&mut all, &values[next]));
        }
        component.iter().for_each(|&node| values[node] = all.clone());
    }
    values
}

/// Each node's immediate dominator, seen from node 0.
pub fn dominators(graph: &[impl Edges]) -> Vec<Option<usize>> {
    let found = petgraph::algo::dominators::simple_fast(&to_petgraph(graph), 0.into());
    (0..graph.len()).map(|node| found.immediate_dominator(node.into()).map(|above| above.index())).collect()
}

/// What a depth-first walk finds.
pub struct Walk {
    /// The nodes reached, in reverse postorder.
    pub order: Vec<usize>,
    pub reached: Vec<bool>,
    /// The edges that close a cycle.
    pub back_edges: Vec<(usize, usize)>,
}

pub fn walk(graph: &[impl Edges], roots: impl IntoIterator<Item = usize>) -> Walk {
    let mut walk =
        Walk { order: Vec::with_capacity(graph.len()), reached: vec![false; graph.len()], back_edges: Vec::new() };
    let mut on_path = vec![false; graph.len()];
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
pub struct Worklist {
    queue: std::collections::VecDeque<usize>,
    queued: Vec<bool>,
}

impl Worklist {
    pub fn new(nodes: usize, first: impl IntoIterator<Item = usize>) -> Worklist {
        let mut list = Worklist { queue: Default::default(), queued: vec![false; nodes] };
        first.into_iter().for_each(|node| list.push(node));
        list
    }

    pub fn push(&mut self, node: usize) {
        if !std::mem::replace(&mut self.queued[node], true) {
            self.queue.push_back(node);
        }
    }

    pub fn pop(&mut self) -> Option<usize> {
        self.queue.pop_front().inspect(|&node| self.queued[node] = false)
    }
}
