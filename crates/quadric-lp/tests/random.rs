//! Random programs, each judged by its certificate.

mod common;

use common::{INF, Model, assert_close, product, random_row, range_around, solve, trials, whole};
use quadric_core::{Limits, Stop};
use quadric_lp::{Options, Place, Simplex, Status};
use rand::RngExt;

fn any_model(random: &mut common::Random, size: usize) -> Model {
    let columns = random.random_range(1..size);
    let rows = random.random_range(0..3 * columns);
    Model::random(random, columns, rows)
}

#[test]
fn degenerate_programs_come_with_certificates() {
    trials(2000, |seed, random| {
        let model = any_model(random, if seed % 50 == 0 { 400 } else { 30 });
        let mut lp = model.build();
        let status = solve(&mut lp);
        model.certify(&lp, status, seed);
    });
}

#[test]
fn the_units_do_not_change_the_answer() {
    trials(1000, |seed, random| {
        let model = any_model(random, 30);
        let mut plain = model.build();
        let status = solve(&mut plain);
        let mut scaled = model.clone();
        let mut unit = |orders: f64| 10.0_f64.powf(random.random_range(-orders..orders));
        let units: Vec<f64> = model.costs.iter().map(|_| unit(3.0)).collect();
        for (j, &unit) in units.iter().enumerate() {
            scaled.costs[j] *= unit;
            scaled.bounds[j] = (model.bounds[j].0 / unit, model.bounds[j].1 / unit);
        }
        for (entries, (lower, upper)) in &mut scaled.rows {
            let factor = unit(6.0);
            // Repeated columns are summed first, or rounding would leave a trace of their zeros.
            let sum = |j| entries.iter().filter(|e| e.0 == j).map(|e| e.1).sum::<f64>();
            *entries = (0..units.len()).map(|j| (j, sum(j) * factor * units[j])).collect();
            (*lower, *upper) = (*lower * factor, *upper * factor);
        }
        let mut lp = scaled.build();
        assert_eq!(solve(&mut lp), status, "seed {seed}");
        if status == Status::Optimal {
            assert_close(lp.objective(), plain.objective(), seed);
        }
    });
}

#[test]
fn remote_bounds_do_not_change_the_answer() {
    trials(1000, |seed, random| {
        let mut model = any_model(random, 30);
        let mut plain = model.build();
        let status = solve(&mut plain);
        let far = [1e4, 1e6, 1e8, 1e10][seed as usize % 4];
        model.bounds.iter_mut().for_each(|range| *range = (range.0.max(-far), range.1.min(far)));
        let mut lp = model.build();
        if status == Status::Unbounded {
            assert_eq!(solve(&mut lp), Status::Optimal, "seed {seed}");
        } else if plain.values().iter().all(|x| x.abs() < far) {
            assert_eq!(solve(&mut lp), status, "seed {seed}");
            if status == Status::Optimal {
                assert_close(lp.objective(), plain.objective(), seed);
            }
        }
    });
}

#[test]
fn the_best_vertex_of_a_polygon_is_found() {
    trials(1000, |seed, random| {
        let mut model = Model::random(random, 2, 5);
        model.bounds.iter_mut().for_each(|range| *range = (range.0.max(-9.0), range.1.min(9.0)));
        let mut lines = Vec::new();
        let sides = (0..2).map(|j| (vec![(j, 1.0)], model.bounds[j]));
        for (entries, (lower, upper)) in sides.chain(model.rows.iter().cloned()) {
            let (a, b) = (product(&entries, &[1.0, 0.0]), product(&entries, &[0.0, 1.0]));
            lines.extend([(a, b, lower), (a, b, upper)]);
        }
        let mut best = INF;
        for &(a, b, c) in &lines {
            for &(d, e, f) in &lines {
                let x = [c * e - b * f, a * f - c * d].map(|minor| minor / (a * e - b * d));
                if x.iter().all(|x| x.is_finite()) && model.violation(&x, false) < 1e-12 {
                    best = best.min(model.costs[0] * x[0] + model.costs[1] * x[1]);
                }
            }
        }
        let mut lp = model.build();
        match solve(&mut lp) {
            Status::Optimal => assert_close(lp.objective(), best, seed),
            status => assert_eq!((status, best), (Status::Infeasible, INF), "seed {seed}"),
        }
    });
}

fn change(model: &mut Model, lp: &mut Simplex, random: &mut common::Random) {
    let j = random.random_range(0..lp.columns());
    let point: Vec<f64> =
        model.bounds.iter().map(|range| 0.0_f64.clamp(range.0, range.1)).collect();
    let (entries, range) = random_row(random, &point);
    match random.random_range(0..8) {
        0 => {
            model.bounds[j] = range_around(random, point[j]);
            lp.set_bounds(j, model.bounds[j].0, model.bounds[j].1).unwrap();
        }
        1 => {
            model.costs[j] = whole(random, 4);
            lp.set_cost(j, model.costs[j]).unwrap();
        }
        2 | 3 if lp.rows() > 0 => {
            let i = random.random_range(0..lp.rows());
            lp.replace_row(i, &entries, range.0, range.1).unwrap();
            model.rows[i] = (entries, range);
        }
        4 => {
            let keep: Vec<bool> = model.rows.iter().map(|_| random.random_bool(0.9)).collect();
            lp.retain_rows(|i| keep[i]);
            let mut flags = keep.iter();
            model.rows.retain(|_| *flags.next().unwrap());
        }
        5 if random.random_bool(0.3) => {
            model.costs.push(1.0);
            model.bounds.push((-1.0, 4.0));
            lp.add_column(1.0, -1.0, 4.0).unwrap();
        }
        6 if random.random_bool(0.3) => {
            let all = [Place::Basic, Place::Basic, Place::Lower, Place::Upper, Place::Free];
            let mut places = |count| (0..count).map(|_| all[random.random_range(0..5)]).collect();
            let [columns, rows]: [Vec<_>; 2] = [places(lp.columns()), places(lp.rows())];
            lp.set_basis(&columns, &rows).unwrap();
        }
        _ => {
            lp.add_row(&entries, range.0, range.1).unwrap();
            model.rows.push((entries, range));
        }
    }
}

#[test]
fn any_changes_give_the_answer_of_a_cold_solve() {
    let mut copy = Simplex::new();
    trials(200, |seed, random| {
        let mut model = any_model(random, 25);
        let mut lp = model.build();
        for _ in 0..30 {
            (0..random.random_range(1..4)).for_each(|_| change(&mut model, &mut lp, random));
            copy.clone_from(&lp);
            let (status, mut cold) = (solve(&mut lp), model.build());
            model.certify(&lp, status, seed);
            assert_eq!((solve(&mut cold), solve(&mut copy)), (status, status), "seed {seed}");
            assert_eq!((copy.values(), copy.work()), (lp.values(), lp.work()), "seed {seed}");
            if status == Status::Optimal {
                assert_close(lp.objective(), cold.objective(), seed);
            }
        }
    });
}

#[test]
fn a_cutoff_is_proved_and_a_stopped_solve_goes_on() {
    let (budget, mut cutoffs) = (Limits::default().start(), 0);
    trials(1000, |seed, random| {
        let model = any_model(random, 40);
        let mut plain = model.build();
        if solve(&mut plain) != Status::Optimal {
            return;
        }
        let (mut lp, cutoff) = (model.build(), plain.objective() + whole(random, 3) - 1.5);
        match lp.solve(&Options::default().with_cutoff(cutoff), &budget) {
            Status::Cutoff => {
                cutoffs += 1;
                assert!(model.dual_value(lp.multipliers(), 1.0) > cutoff - 1e-9, "seed {seed}");
            }
            status => model.certify(&lp, status, seed),
        }
        let mut lp = model.build();
        let status = lp.solve(&Options::default().with_iterations(3), &budget);
        assert!(lp.iterations() <= 3);
        assert_eq!(status == Status::Stopped(Stop::StepLimit), plain.iterations() > 3);
        assert_eq!(solve(&mut lp), Status::Optimal);
        assert_close(lp.objective(), plain.objective(), seed);
    });
    assert!(cutoffs > 0);
}

#[test]
fn a_tableau_row_isolates_its_column() {
    trials(300, |seed, random| {
        let model = any_model(random, 30);
        let mut lp = model.build();
        solve(&mut lp);
        let places = lp.column_places().to_vec();
        for (column, &place) in places.iter().enumerate() {
            let weights = lp.tableau_row(column);
            assert_eq!(weights.is_some(), place == Place::Basic);
            let Some(weights) = weights else { continue };
            let mut row = vec![0.0; places.len()];
            for ((entries, _), weight) in model.rows.iter().zip(weights) {
                entries.iter().for_each(|&(j, a)| row[j] += weight * a);
            }
            for j in (0..places.len()).filter(|&j| places[j] == Place::Basic) {
                assert_close(row[j], f64::from(j == column), seed);
            }
        }
    });
}
