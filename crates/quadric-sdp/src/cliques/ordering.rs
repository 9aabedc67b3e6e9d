//! An order of elimination for `[H E'; E 0]`, by approximate minimum degree on the quotient graph
//! (Amestoy, Davis and Duff 1996).
//!
//! An equality waits for all of its columns. Its pivot is then negative with no regularisation,
//! and a long one makes no fill.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Unknowns that are eliminated together, and the later ones that they touch.
pub(super) struct Front {
    pub pivots: Vec<usize>,
    pub rest: Vec<usize>,
}

struct Quotient {
    /// The dense parts of the matrix. One that has been absorbed is empty.
    elements: Vec<Vec<usize>>,
    elements_of: Vec<Vec<usize>>,
    equalities_of: Vec<Vec<usize>>,
    /// For an equality, its columns that are left.
    awaited: Vec<usize>,
    is_gone: Vec<bool>,
    /// The last element that an unknown has joined.
    joined: Vec<usize>,
    /// For an element, the last new one that met it, and its members outside of that.
    outside: Vec<(usize, usize)>,
}

/// The unknowns are the columns and then the equalities. `None` if the factor would have more
/// than `max_entries`.
pub(super) fn minimum_degree(
    columns: usize,
    dense: Vec<Vec<usize>>,
    equalities: &[Vec<usize>],
    max_entries: usize,
) -> Option<Vec<Front>> {
    let mut graph = Quotient::new(columns, dense, equalities);
    let mut degrees: Vec<usize> = (0..graph.is_gone.len()).map(|v| graph.first_degree(v)).collect();
    let mut queue: BinaryHeap<_> = degrees.iter().copied().zip(0..).map(Reverse).collect();
    let (mut fronts, mut entries) = (Vec::new(), 0_usize);
    while let Some(Reverse((degree, pivot))) = queue.pop() {
        if graph.is_gone[pivot] || graph.awaited[pivot] > 0 || degree != degrees[pivot] {
            continue;
        }
        let front = graph.eliminate(pivot);
        entries += front.pivots.len() * (front.pivots.len() + front.rest.len());
        if entries > max_entries {
            return None;
        }
        for &unknown in front.rest.iter().filter(|&&unknown| graph.awaited[unknown] == 0) {
            let others = graph.elements_of[unknown].iter().map(|&e| graph.outside[e].1);
            degrees[unknown] = front.rest.len() - 1 + others.sum::<usize>();
            queue.push(Reverse((degrees[unknown], unknown)));
        }
        fronts.push(front);
    }
    Some(fronts)
}

impl Quotient {
    fn new(columns: usize, mut elements: Vec<Vec<usize>>, equalities: &[Vec<usize>]) -> Self {
        let size = columns + equalities.len();
        let (mut equalities_of, mut awaited) = (vec![Vec::new(); size], vec![0; size]);
        elements.retain(|element| element.len() > 1);
        elements.sort_unstable();
        elements.dedup();
        for (equality, members) in (columns..).zip(equalities) {
            awaited[equality] = members.len();
            members.iter().for_each(|&column| equalities_of[column].push(equality));
            elements.extend(members.iter().map(|&column| vec![column, equality]));
        }
        let mut elements_of = vec![Vec::new(); size];
        for (number, element) in elements.iter().enumerate() {
            element.iter().for_each(|&unknown| elements_of[unknown].push(number));
        }
        let (is_gone, joined) = (vec![false; size], vec![usize::MAX; size]);
        let outside = vec![(usize::MAX, 0); elements.len()];
        Self { elements, elements_of, equalities_of, awaited, is_gone, joined, outside }
    }

    fn first_degree(&self, unknown: usize) -> usize {
        self.elements_of[unknown].iter().map(|&element| self.elements[element].len() - 1).sum()
    }

    fn eliminate(&mut self, pivot: usize) -> Front {
        let new = self.elements.len();
        let mut rest = self.join_elements(pivot, new);
        self.absorb_elements(&rest, new);
        let mut pivots = vec![pivot];
        self.remove(pivot);
        // Whatever is in no other element goes too. The columns come first, and free equalities.
        for &unknown in &rest {
            if self.elements_of[unknown].is_empty() && self.awaited[unknown] == 0 {
                pivots.push(unknown);
                self.remove(unknown);
            }
        }
        rest.retain(|&unknown| !self.is_gone[unknown]);
        rest.iter().for_each(|&unknown| self.elements_of[unknown].push(new));
        self.elements.push(rest.clone());
        self.outside.push((new, 0));
        Front { pivots, rest }
    }

    /// The neighbours of the pivot, in order.
    fn join_elements(&mut self, pivot: usize, new: usize) -> Vec<usize> {
        let mut members = Vec::new();
        self.joined[pivot] = new;
        for element in std::mem::take(&mut self.elements_of[pivot]) {
            let old = std::mem::take(&mut self.elements[element]).into_iter();
            members.extend(old.filter(|&v| std::mem::replace(&mut self.joined[v], new) != new));
        }
        members.sort_unstable();
        members
    }

    /// Drops the elements that lie within the new one.
    fn absorb_elements(&mut self, members: &[usize], new: usize) {
        for &element in members.iter().flat_map(|&unknown| &self.elements_of[unknown]) {
            let (met, count) = self.outside[element];
            let count = if met == new { count } else { self.elements[element].len() };
            self.outside[element] = (new, count.saturating_sub(1));
        }
        for &unknown in members {
            self.elements_of[unknown].retain(|&element| self.outside[element].1 > 0);
        }
    }

    fn remove(&mut self, unknown: usize) {
        self.is_gone[unknown] = true;
        self.equalities_of[unknown].iter().for_each(|&equality| self.awaited[equality] -= 1);
    }
}
