//! The search on 0-1 knapsacks, against enumeration.

use quadric_core::{Gap, Limits, Stop};
use quadric_tree::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const ITEMS: usize = 13;
const CAPACITY: f64 = 2.5;

#[derive(Debug, PartialEq)]
struct Outcome {
    best: Option<(f64, u32)>,
    bound: f64,
    nodes: u64,
    stop: Option<Stop>,
}

/// Items as (weight, cost), with negative costs.
struct Knapsack(Vec<(f64, f64)>);

impl Knapsack {
    fn random(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        Self(
            (0..ITEMS)
                .map(|_| (rng.random_range(0.1..1.0), rng.random_range(-1.0..-0.1)))
                .collect(),
        )
    }

    fn totals(&self, chosen: u32) -> (f64, f64) {
        let items = self.0.iter().enumerate().filter(|(index, _)| chosen >> index & 1 == 1);
        items.fold((0.0, 0.0), |sum, (_, item)| (sum.0 + item.0, sum.1 + item.1))
    }

    fn enumerate(&self) -> f64 {
        let fitting =
            (0..1 << ITEMS).map(|chosen| self.totals(chosen)).filter(|sum| sum.0 <= CAPACITY);
        fitting.map(|sum| sum.1).fold(0.0, f64::min)
    }

    fn solve(&self, threads: usize, limits: Limits) -> Outcome {
        self.resume(&mut Tree::new((0, 0)), threads, limits)
    }

    fn resume(
        &self,
        tree: &mut Tree<(usize, u32), u32>,
        threads: usize,
        limits: Limits,
    ) -> Outcome {
        let exact = Gap::default().with_relative(0.0).with_absolute(0.0);
        let options = Options::default().with_gap(exact).with_threads(threads);
        let stop = search(self, tree, &options, &limits.start());
        Outcome { best: tree.best().copied(), bound: tree.bound(), nodes: tree.nodes(), stop }
    }
}

impl Brancher for Knapsack {
    /// How many items are decided, and which of them are chosen.
    type Node = (usize, u32);
    type Point = u32;

    fn expand(&self, &(decided, chosen): &(usize, u32), _: &Visit) -> Expansion<(usize, u32), u32> {
        let (weight, cost) = self.totals(chosen);
        if weight > CAPACITY {
            return Expansion::new(f64::INFINITY);
        }
        let rest: f64 = self.0[decided..].iter().map(|item| item.1).sum();
        let children = [chosen, chosen | 1 << decided].map(|chosen| (decided + 1, chosen));
        let children = children.into_iter().filter(|_| decided < ITEMS);
        Expansion::new(cost + rest).with_point(cost, chosen).with_children(children)
    }
}

#[test]
fn any_number_of_threads_gives_the_same_optimal_outcome() {
    for seed in 0..10 {
        let knapsack = Knapsack::random(seed);
        let alone = knapsack.solve(1, Limits::default());
        assert_eq!(alone.best.unwrap().0, knapsack.enumerate());
        assert_eq!((alone.bound, alone.stop), (knapsack.enumerate(), None));
        for threads in [2, 7] {
            assert_eq!(knapsack.solve(threads, Limits::default()), alone);
        }
    }
}

#[test]
fn a_node_limit_leaves_a_valid_bound() {
    let knapsack = Knapsack::random(3);
    for nodes in [0, 1, 30] {
        let outcome = knapsack.solve(3, Limits::default().with_steps(nodes));
        assert_eq!((outcome.nodes, outcome.stop), (nodes, Some(Stop::StepLimit)));
        assert!(outcome.bound < knapsack.enumerate());
    }
}

#[test]
fn a_memory_limit_leaves_a_valid_bound() {
    let knapsack = Knapsack::random(3);
    let outcome = knapsack.solve(3, Limits::default().with_memory(20 * size_of::<(usize, u32)>()));
    assert_eq!(outcome.stop, Some(Stop::MemoryLimit));
    assert!(outcome.bound < knapsack.enumerate() && outcome.nodes >= 19);
}

/// Rebuilds every tree that it reviews from the parts, and solves that.
struct Auditor(Knapsack);

impl Brancher for Auditor {
    type Node = (usize, u32);
    type Point = u32;

    fn expand(&self, node: &(usize, u32), visit: &Visit) -> Expansion<(usize, u32), u32> {
        self.0.expand(node, visit)
    }

    fn review(&self, tree: &Tree<(usize, u32), u32>) {
        let mut copy = Tree::default();
        tree.open().for_each(|(bound, &node)| copy.add_open(bound, node));
        tree.best().inspect(|&&(value, point)| copy.offer(value, point));
        copy.add_closed(tree.closed_bound());
        assert_eq!(copy.bound(), tree.bound());
        assert_eq!(self.0.resume(&mut copy, 1, Limits::default()).bound, self.0.enumerate());
    }
}

#[test]
fn the_tree_is_whole_while_threads_work_on_it() {
    let (auditor, mut tree) = (Auditor(Knapsack::random(5)), Tree::new((0, 0)));
    let budget = Limits::default().with_steps(150).start();
    search(&auditor, &mut tree, &Options::default().with_threads(4), &budget);
    assert_eq!(tree.nodes(), 150);
    assert_eq!(auditor.0.resume(&mut tree, 2, Limits::default()).bound, auditor.0.enumerate());
}

/// Splits node 0 into 1 and 2, and hands those to a function.
struct Stump(fn(u8) -> Expansion<u8, ()>);

impl Brancher for Stump {
    type Node = u8;
    type Point = ();

    fn expand(&self, &node: &u8, _: &Visit) -> Expansion<u8, ()> {
        if node == 0 { Expansion::new(-5.0).with_children([1, 2]) } else { self.0(node) }
    }
}

fn search_stump(leaf: fn(u8) -> Expansion<u8, ()>) -> Tree<u8, ()> {
    let mut tree = Tree::new(0);
    let options = Options::default().with_threads(3);
    search(&Stump(leaf), &mut tree, &options, &Limits::default().start());
    tree
}

#[test]
fn a_leaf_that_proves_nothing_keeps_the_gap_open() {
    let tree = search_stump(|node| match node {
        1 => Expansion::new(f64::NAN),
        _ => Expansion::new(1.0).with_point(1.0, ()),
    });
    assert_eq!((tree.bound(), tree.best()), (-5.0, Some(&(1.0, ()))));
}

#[test]
#[should_panic]
fn a_panic_in_the_brancher_reaches_the_caller() {
    search_stump(|node| if node == 1 { panic!("broken brancher") } else { Expansion::new(0.0) });
}
