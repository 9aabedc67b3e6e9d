//! Programs with known answers, edge cases, and bad input.

mod common;

use common::{INF, Model, assert_close, solve, trials};
use quadric_core::{Cancel, Limits, Stop};
use quadric_lp::{Error, Options, Place, Simplex, Status};
use rand::RngExt;

fn minimum(model: &Model) -> f64 {
    let mut lp = model.build();
    assert_eq!(solve(&mut lp), Status::Optimal);
    model.certify(&lp, Status::Optimal, 0);
    lp.objective()
}

#[test]
fn the_example_of_beale_does_not_cycle() {
    let rows = vec![
        (vec![(0, 0.25), (1, -60.0), (2, -0.04), (3, 9.0)], (-INF, 0.0)),
        (vec![(0, 0.5), (1, -90.0), (2, -0.02), (3, 3.0)], (-INF, 0.0)),
        (vec![(2, 1.0)], (-INF, 1.0)),
    ];
    let model = Model { costs: vec![-0.75, 150.0, -0.02, 6.0], bounds: vec![(0.0, INF); 4], rows };
    assert_close(minimum(&model), -0.05, 0);
}

#[test]
fn the_cube_of_klee_and_minty_is_crossed_quickly() {
    const N: usize = 20;
    let power = |base: f64, exponent: usize| base.powi(exponent as i32);
    let row = |i: usize| {
        let entries = (0..i).map(|j| (j, power(2.0, i - j + 1))).chain([(i, 1.0)]);
        (entries.collect(), (-INF, power(5.0, i + 1)))
    };
    let costs = (0..N).map(|j| -power(2.0, N - 1 - j)).collect();
    let model = Model { costs, bounds: vec![(0.0, INF); N], rows: (0..N).map(row).collect() };
    let mut lp = model.build();
    assert_eq!(solve(&mut lp), Status::Optimal);
    assert_close(lp.objective(), -power(5.0, N), 0);
    assert!(lp.iterations() < 1000, "{}", lp.iterations());
}

#[test]
fn one_long_step_fills_a_knapsack() {
    let rows = vec![((0..100).map(|j| (j, 1.0)).collect(), (49.5, INF))];
    let costs = (1..=100).map(f64::from).collect();
    let mut lp = Model { costs, bounds: vec![(0.0, 1.0); 100], rows }.build();
    assert_eq!(solve(&mut lp), Status::Optimal);
    assert_eq!((lp.objective(), lp.iterations(), lp.multipliers()), (1250.0, 1, &[50.0][..]));
}

#[test]
fn programs_with_nothing_in_them() {
    let mut lp = Simplex::new();
    assert_eq!((solve(&mut lp), lp.objective()), (Status::Optimal, 0.0));
    lp.add_row(&[], 1.0, 2.0).unwrap();
    assert_eq!((solve(&mut lp), lp.farkas_ray()), (Status::Infeasible, Some(&[1.0][..])));
    lp.retain_rows(|_| false);
    lp.add_column(1.0, -INF, INF).unwrap();
    assert_eq!((solve(&mut lp), lp.ray()), (Status::Unbounded, Some(&[-1.0][..])));
    for (lower, upper) in [(1.0, 0.0), (INF, INF), (-INF, -INF)] {
        lp.set_bounds(0, lower, upper).unwrap();
        assert_eq!((solve(&mut lp), lp.farkas_ray()), (Status::Infeasible, None));
    }
    lp.set_bounds(0, 2.0, 2.0).unwrap();
    assert_eq!((solve(&mut lp), lp.reduced_costs()), (Status::Optimal, &[1.0][..]));
}

#[test]
fn bad_input_is_named_and_changes_nothing() {
    let mut lp = Simplex::new();
    lp.add_column(1.0, 0.0, 5.0).unwrap();
    lp.add_row(&[(0, 1.0)], 1.0, INF).unwrap();
    assert_eq!(lp.add_column(INF, 0.0, 1.0), Err(Error::NonFiniteCost(1)));
    assert_eq!(lp.set_cost(0, f64::NAN), Err(Error::NonFiniteCost(0)));
    assert_eq!(lp.set_bounds(0, f64::NAN, 1.0), Err(Error::NanBound));
    assert_eq!(lp.add_row(&[(1, 1.0)], 0.0, 1.0), Err(Error::NoSuchColumn(1)));
    assert_eq!(lp.replace_row(1, &[], 0.0, 1.0), Err(Error::NoSuchRow(1)));
    assert_eq!(lp.replace_row(0, &[(0, f64::NAN)], 3.0, 4.0), Err(Error::NonFiniteCoefficient(0)));
    assert_eq!(lp.set_basis(&[Place::Basic], &[]), Err(Error::BasisSize { columns: 1, rows: 1 }));
    assert_eq!(lp.tableau_row(7), None);
    assert_eq!((solve(&mut lp), lp.values()), (Status::Optimal, &[1.0][..]));
}

#[test]
fn a_cancelled_solve_stops() {
    let rows = vec![(vec![(0, 1.0)], (1.0, INF))];
    let mut lp = Model { costs: vec![1.0], bounds: vec![(0.0, 5.0)], rows }.build();
    let cancel = Cancel::new();
    cancel.cancel();
    let status = lp.solve(&Options::default(), &Limits::default().with_cancel(cancel).start());
    assert_eq!((status, &*status.to_string()), (Status::Stopped(Stop::Interrupted), "interrupted"));
}

#[test]
fn numbers_of_any_size_end_without_a_panic() {
    trials(1500, |seed, random| {
        let orders = [9.0, 30.0, 300.0][seed as usize % 3];
        let mut model = Model::random(random, 8, 14);
        let mut spoil =
            |value: &mut f64| *value *= 10.0_f64.powf(random.random_range(-orders..orders));
        model.costs.iter_mut().for_each(&mut spoil);
        model.rows.iter_mut().flat_map(|row| &mut row.0).for_each(|entry| spoil(&mut entry.1));
        let mut lp = model.build();
        for _ in 0..2 {
            solve(&mut lp);
            lp.tableau_row(0);
            lp.set_bounds(0, -1e300, 1e300).unwrap();
        }
    });
}

#[test]
fn a_simplex_crosses_threads() {
    fn shared<T: Send + Sync>() {}
    shared::<Simplex>();
}
