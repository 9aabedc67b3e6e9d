//! Dives, work limits and shared state, on 0-1 knapsacks, against enumeration.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use quadric_core::{Gap, Limits, Stop};
use quadric_tree::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const ITEMS: usize = 12;
const CAPACITY: f64 = 2.5;
const WORK_PER_NODE: u64 = 10;

/// How many items are decided, and which of them are chosen.
type Node = (usize, u32);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Event {
    Issued(u64),
    Merged(u64),
}

struct Diver {
    /// As (weight, cost), with negative costs.
    items: Vec<(f64, f64)>,
    events: Mutex<Vec<Event>>,
    solved: AtomicU64,
}

impl Diver {
    fn random(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let item = |_| (rng.random_range(0.1..1.0), rng.random_range(-1.0..-0.1));
        Self { items: (0..ITEMS).map(item).collect(), events: Mutex::default(), solved: 0.into() }
    }

    fn totals(&self, chosen: u32) -> (f64, f64) {
        let items = self.items.iter().enumerate().filter(|(index, _)| chosen >> index & 1 == 1);
        items.fold((0.0, 0.0), |sum, (_, item)| (sum.0 + item.0, sum.1 + item.1))
    }

    fn bound(&self, (decided, chosen): Node) -> f64 {
        let fits = self.totals(chosen).0 <= CAPACITY;
        if fits { self.totals(chosen | u32::MAX << decided).1 } else { f64::INFINITY }
    }

    fn enumerate(&self) -> f64 {
        (0..1 << ITEMS).map(|chosen| self.bound((ITEMS, chosen))).fold(0.0, f64::min)
    }
}

impl Brancher for Diver {
    type Node = Node;
    type Point = u32;

    /// Takes each item that fits, and leaves the other child open.
    fn expand(&self, &(start, mut chosen): &Node, visit: &Visit) -> Expansion<Node, u32> {
        let (bound, mut decided, mut open) = (self.bound((start, chosen)), start, Vec::new());
        while decided < ITEMS && ((decided - start) as u64) < visit.nodes {
            let without = (decided + 1, chosen);
            if self.totals(chosen | 1 << decided).0 <= CAPACITY {
                open.push((self.bound(without), without));
                chosen |= 1 << decided;
            }
            decided += 1;
        }
        let (cost, last) = (self.totals(chosen).1, (decided, chosen));
        open.extend((decided < ITEMS).then(|| (self.bound(last), last)));
        let closed = if decided == ITEMS { cost } else { f64::INFINITY };
        let nodes = (decided - start).max(1) as u64;
        self.solved.fetch_add(nodes, Ordering::Relaxed);
        Expansion::new(bound)
            .with_point(cost, chosen)
            .with_parts(open, closed)
            .with_nodes(nodes)
            .with_work(WORK_PER_NODE * nodes)
    }

    fn issued(&self, number: u64) {
        self.events.lock().unwrap().push(Event::Issued(number));
    }

    fn merged(&self, number: u64) {
        self.events.lock().unwrap().push(Event::Merged(number));
    }
}

#[derive(Debug, PartialEq)]
struct Outcome {
    best: Option<(f64, u32)>,
    bound: f64,
    nodes: u64,
    work: u64,
    stop: Option<Stop>,
    events: Vec<Event>,
}

fn exact() -> Options<'static> {
    Options::default().with_gap(Gap::default().with_relative(0.0).with_absolute(0.0))
}

fn solve(seed: u64, options: Options, limits: Limits) -> Outcome {
    let (diver, mut tree) = (Diver::random(seed), Tree::new((0, 0)));
    let stop = search(&diver, &mut tree, &options, &limits.start());
    assert_eq!(tree.nodes(), diver.solved.into_inner());
    let (best, events) = (tree.best().copied(), diver.events.into_inner().unwrap());
    Outcome { best, bound: tree.bound(), nodes: tree.nodes(), work: tree.work(), stop, events }
}

#[test]
fn dives_of_any_length_prove_the_optimum_alike_on_any_threads() {
    for seed in 0..5 {
        let least = Diver::random(seed).enumerate();
        for dive in [0, 1, 3, u64::MAX] {
            let run = |threads| {
                solve(seed, exact().with_dive(dive).with_threads(threads), Limits::default())
            };
            let alone = run(1);
            assert_eq!((alone.best.unwrap().0, alone.bound, alone.stop), (least, least, None));
            assert_eq!(alone.work, WORK_PER_NODE * alone.nodes);
            assert_eq!(run(3), alone, "seed {seed}, dive {dive}");
        }
    }
}

#[test]
fn a_node_limit_is_met_exactly() {
    let least = Diver::random(1).enumerate();
    for (limit, dive) in (0..40).flat_map(|limit| [(limit, 5), (limit, u64::MAX)]) {
        let limits = Limits::default().with_steps(limit);
        let run = |threads| solve(1, exact().with_dive(dive).with_threads(threads), limits.clone());
        let alone = run(1);
        assert_eq!((alone.nodes, alone.stop), (limit, Some(Stop::StepLimit)));
        assert!(alone.bound <= least);
        assert_eq!(run(4), alone, "limit {limit}, dive {dive}");
    }
}

#[test]
fn a_work_limit_stops_at_the_same_node_on_any_threads() {
    let whole = solve(2, exact().with_dive(4), Limits::default());
    for work in [0, 1, 200, 1000] {
        let options = exact().with_dive(4).with_work(work);
        let alone = solve(2, options, Limits::default());
        assert_eq!(alone.stop, Some(Stop::StepLimit));
        assert!((work..whole.work).contains(&alone.work));
        assert_eq!(alone.nodes == 0, work == 0);
        assert_eq!(solve(2, options.with_threads(4), Limits::default()), alone);
    }
}

#[test]
fn instalments_of_work_raise_the_bound_to_the_optimum() {
    let (diver, mut tree, budget) =
        (Diver::random(3), Tree::new((0, 0)), Limits::default().start());
    let mut bounds = Vec::new();
    loop {
        let options = exact().with_dive(4).with_work(tree.work() + 1);
        let stop = search(&diver, &mut tree, &options, &budget);
        bounds.push(tree.bound());
        if stop.is_none() {
            break;
        }
    }
    assert!(bounds.len() > 2 && bounds.is_sorted());
    assert_eq!(bounds.last(), Some(&diver.enumerate()));
}

#[test]
fn each_visit_is_issued_and_then_merged_once_and_in_order() {
    let (mut issued, mut merged) = (0, 0);
    for event in solve(4, exact().with_dive(3).with_threads(4), Limits::default()).events {
        if event == Event::Issued(issued) {
            issued += 1;
        } else {
            assert!(event == Event::Merged(merged) && merged < issued, "{event:?}");
            merged += 1;
        }
    }
    assert!(issued > 10 && issued == merged);
}

#[test]
fn parts_keep_the_better_of_their_own_bound_and_their_parents() {
    struct Parts;
    impl Brancher for Parts {
        type Node = u8;
        type Point = ();

        fn expand(&self, _: &u8, _: &Visit) -> Expansion<u8, ()> {
            Expansion::new(2.0).with_parts([(1.0, 1), (5.0, 2), (f64::NAN, 3)], 3.0)
        }
    }
    let mut tree = Tree::new(0);
    search(&Parts, &mut tree, &exact(), &Limits::default().with_steps(1).start());
    let mut open: Vec<(f64, u8)> = tree.open().map(|(bound, &node)| (bound, node)).collect();
    open.sort_by_key(|part| part.1);
    assert_eq!(open, [(2.0, 1), (5.0, 2), (2.0, 3)]);
    assert_eq!((tree.closed_bound(), tree.bound()), (3.0, 2.0));
}
