//! McCormick relaxations, changed as a spatial tree changes them.

mod common;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use common::{INF, Model, Random, Row, solve, trials, whole};
use quadric_lp::{Simplex, Status};
use rand::RngExt;

/// A bilinear program. Its first rows are four planes for each product.
struct Relaxation {
    model: Model,
    factors: usize,
    products: Vec<(usize, usize)>,
    /// A feasible point, with its products.
    point: Vec<f64>,
}

impl Relaxation {
    fn random(random: &mut Random, factors: usize, width: f64) -> Self {
        let mut point: Vec<f64> = (0..factors).map(|_| whole(random, 4).abs() / 4.0).collect();
        let mut pair = |_| (random.random_range(0..factors), random.random_range(0..factors));
        let products: Vec<_> = (0..2 * factors).map(&mut pair).collect();
        products.iter().for_each(|&(i, j)| point.push(point[i] * point[j]));
        let costs = point.iter().map(|_| whole(random, 1) * whole(random, 5)).collect();
        let mut bounds = vec![(0.0, width); factors];
        bounds.resize(point.len(), (-INF, INF));
        let model = Model { costs, bounds, rows: Vec::new() };
        let mut relaxation = Self { model, factors, products, point };
        relaxation.model.rows = relaxation.planes();
        for _ in 0..factors {
            let (entries, range) = common::random_row(random, &relaxation.point);
            relaxation.model.rows.push((entries, range));
        }
        relaxation
    }

    fn planes(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        for (product, &(i, j)) in self.products.iter().enumerate() {
            let (x, y) = (self.model.bounds[i], self.model.bounds[j]);
            let corners =
                [(x.0, y.0, true), (x.1, y.1, true), (x.0, y.1, false), (x.1, y.0, false)];
            for (a, b, below) in corners {
                let entries = vec![(self.factors + product, 1.0), (i, -b), (j, -a)];
                rows.push((entries, if below { (-a * b, INF) } else { (-INF, -a * b) }));
            }
        }
        rows
    }

    /// Shrinks the box of one factor towards the feasible point.
    fn branch(&mut self, lp: &mut Simplex, random: &mut Random) {
        let j = random.random_range(0..self.factors);
        let share = [0.5, 0.1, 1e-3][random.random_range(0..3)];
        let ((lower, upper), centre) = (self.model.bounds[j], self.point[j]);
        let (lower, upper) = (centre + share * (lower - centre), centre + share * (upper - centre));
        self.model.bounds[j] = (lower, upper);
        lp.set_bounds(j, lower, upper).unwrap();
        for (i, (entries, range)) in self.planes().into_iter().enumerate() {
            lp.replace_row(i, &entries, range.0, range.1).unwrap();
            self.model.rows[i] = (entries, range);
        }
    }
}

#[test]
fn a_dive_from_a_wide_box_to_a_point_keeps_its_bound() {
    trials(150, |seed, random| {
        let factors = random.random_range(2..16);
        // Wide factors beside narrow ones give large multipliers, whose rounding shows in the bound.
        let (width, gap) = [(1.0, 1e-6), (1e3, 1e-6), (1e6, 1e-4)][seed as usize % 3];
        let mut relaxation = Relaxation::random(random, factors, width);
        let mut lp = relaxation.model.build();
        let known: f64 =
            relaxation.point.iter().zip(&relaxation.model.costs).map(|(x, c)| x * c).sum();
        for _ in 0..8 * factors {
            assert_eq!(solve(&mut lp), Status::Optimal, "seed {seed}");
            let bound = relaxation.model.dual_value(lp.multipliers(), 1.0);
            assert!(relaxation.model.violation(lp.values(), false) < 1e-7, "seed {seed}");
            assert!((lp.objective() - bound).abs() <= gap * (1.0 + bound.abs()), "seed {seed}");
            assert!(bound <= known + 1e-6, "seed {seed}: {bound} above {known}");
            relaxation.branch(&mut lp, random);
        }
    });
}

#[test]
fn each_variable_is_minimised_and_maximised_in_turn() {
    trials(40, |seed, random| {
        let mut model = Relaxation::random(random, 20, 10.0).model;
        model.costs.fill(0.0);
        let mut lp = model.build();
        for j in 0..20 {
            for cost in [1.0, -1.0, 0.0] {
                model.costs[j] = cost;
                lp.set_cost(j, cost).unwrap();
                assert_eq!(solve(&mut lp), Status::Optimal, "seed {seed}");
                model.certify(&lp, Status::Optimal, seed);
            }
        }
    });
}

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call is passed on to the system's allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_node_allocates_nothing_once_the_buffers_have_grown() {
    trials(5, |_, random| {
        let mut relaxation = Relaxation::random(random, 30, 10.0);
        let mut template = relaxation.model.build();
        solve(&mut template);
        let mut lp = template.clone();
        (0..10).for_each(|_| relaxation.branch(&mut lp, random));
        let model = &relaxation.model;
        let mut node = || {
            let before = ALLOCATIONS.get();
            lp.clone_from(&template);
            for (i, (entries, (lower, upper))) in model.rows.iter().enumerate() {
                lp.replace_row(i, entries, *lower, *upper).unwrap();
            }
            lp.add_row(&[(0, 1.0), (1, 1.0)], -INF, 2.0).unwrap();
            solve(&mut lp);
            assert!(lp.iterations() > 0);
            lp.retain_rows(|i| i < model.rows.len());
            lp.set_cost(0, -50.0).unwrap();
            lp.set_basis(template.column_places(), template.row_places()).unwrap();
            solve(&mut lp);
            lp.tableau_row(40);
            ALLOCATIONS.get() - before
        };
        // Dropping rows swaps two buffers, so it takes two nodes to grow both.
        assert_eq!([node(), node(), node(), node()][2..], [0, 0]);
    });
}
