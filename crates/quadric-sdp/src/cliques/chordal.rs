//! The cliques of a chordal extension of a graph, by elimination in the order of least fill.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

type Graph = Vec<BTreeSet<usize>>;

/// Sorted cliques that cover every vertex and edge; `None` if one would exceed `max_order`.
pub fn chordal_cliques(
    vertices: usize,
    edges: &[(usize, usize)],
    max_order: usize,
) -> Option<Vec<Vec<usize>>> {
    let mut graph: Graph = vec![BTreeSet::new(); vertices];
    for &(i, j) in edges.iter().filter(|(i, j)| i != j) {
        graph[i].insert(j);
        graph[j].insert(i);
    }
    let order = eliminate(&mut graph, max_order)?;
    Some(merge(&graph, &order, max_order))
}

/// Leaves each vertex with its neighbours at the time of its elimination.
fn eliminate(graph: &mut Graph, max_order: usize) -> Option<Vec<usize>> {
    let cost = |graph: &Graph, vertex: usize| {
        let around = &graph[vertex];
        let missing = |&i: &usize| around.range(..i).filter(|j| !graph[i].contains(j)).count();
        let fill = if around.len() < max_order { around.iter().map(missing).sum() } else { !0 };
        (fill, around.len())
    };
    let mut costs: Vec<_> = (0..graph.len()).map(|vertex| Some(cost(graph, vertex))).collect();
    let mut queue: BinaryHeap<_> = costs.iter().copied().zip(0..).map(Reverse).collect();
    let mut order = Vec::with_capacity(graph.len());
    while let Some(Reverse((queued, vertex))) = queue.pop() {
        if costs[vertex] != queued {
            continue;
        }
        let around: Vec<usize> = graph[vertex].iter().copied().collect();
        if around.len() >= max_order {
            return None;
        }
        for &i in &around {
            graph[i].remove(&vertex);
            graph[i].extend(around.iter().filter(|&&j| j != i));
        }
        for &i in &around {
            costs[i] = Some(cost(graph, i));
            queue.push(Reverse((costs[i], i)));
        }
        costs[vertex] = None;
        order.push(vertex);
    }
    Some(order)
}

/// Joins a clique to its parent in the elimination tree where one block is cheaper than two. The
/// part of a block in the Newton matrix grows as the fourth power of its order.
fn merge(later: &Graph, order: &[usize], max_order: usize) -> Vec<Vec<usize>> {
    let mut position = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &vertex)| position[vertex] = place);
    let mut cliques = later.clone();
    cliques.iter_mut().enumerate().for_each(|(vertex, clique)| _ = clique.insert(vertex));
    let mut kept = Vec::new();
    for &vertex in order {
        let clique = std::mem::take(&mut cliques[vertex]);
        let parent = later[vertex].iter().copied().min_by_key(|&i| position[i]);
        let is_cheaper = |&parent: &usize| {
            let joint = clique.union(&cliques[parent]).count();
            joint <= max_order && joint.pow(4) <= clique.len().pow(4) + cliques[parent].len().pow(4)
        };
        match parent.filter(is_cheaper) {
            Some(parent) => cliques[parent].extend(clique),
            None => kept.push(clique.into_iter().collect()),
        }
    }
    kept
}
