//! The search on 0-1 knapsacks, against enumeration.

use quadric_core::{Gap, Limits, Stop};
use quadric_tree::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const ITEMS: usize = 13;
const CAPACITY: f64 = 2.5;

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

    fn solve(&self, threads: usize, limits: Limits) -> Outcome<u32> {
        let exact = Gap::default().with_relative(0.0).with_absolute(0.0);
        let options = Options::default().with_gap(exact).with_threads(threads);
        search(self, Expansion::root((0, 0)), &options, &limits.start())
    }
}

impl Brancher for Knapsack {
    /// How many items are decided, and which of them are chosen.
    type Node = (usize, u32);
    type Point = u32;

    fn expand(&self, (decided, chosen): (usize, u32), _: &Visit) -> Expansion<(usize, u32), u32> {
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

/// Splits node 0 into 1 and 2, and hands those to a function.
struct Stump(fn(u8) -> Expansion<u8, ()>);

impl Brancher for Stump {
    type Node = u8;
    type Point = ();

    fn expand(&self, node: u8, _: &Visit) -> Expansion<u8, ()> {
        if node == 0 { Expansion::new(-5.0).with_children([1, 2]) } else { self.0(node) }
    }
}

fn search_stump(leaf: fn(u8) -> Expansion<u8, ()>) -> Outcome<()> {
    let options = Options::default().with_threads(3);
    search(&Stump(leaf), Expansion::root(0), &options, &Limits::default().start())
}

#[test]
fn a_leaf_that_proves_nothing_keeps_the_gap_open() {
    let outcome = search_stump(|node| match node {
        1 => Expansion::new(f64::NAN),
        _ => Expansion::new(1.0).with_point(1.0, ()),
    });
    assert_eq!((outcome.bound, outcome.best), (-5.0, Some((1.0, ()))));
}

#[test]
#[should_panic]
fn a_panic_in_the_brancher_reaches_the_caller() {
    search_stump(|node| if node == 1 { panic!("broken brancher") } else { Expansion::new(0.0) });
}
