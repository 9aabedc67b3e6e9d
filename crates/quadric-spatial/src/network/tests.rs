//! Each row, cut and deduction is held against feasible points.

use quadric_core::{Gap, Limits};
use quadric_method::{Block, Knowledge, Method, OpenRegion, Outcome, Turn};
use quadric_model::{Interval, Model, Quadratic};
use quadric_presolve::Simplified;
use quadric_sdp::cliques::{Affine, Program};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::geometry::{Geometry, Side};
use super::method::{Cliques, Network};
use super::node::{NetworkTree, Node};
use super::prospect::prospect;
use crate::interval::{Span, between};

/// What the lifting of a point may be off by.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Hermitian, with no real phasor, with one, or with one that is fixed.
    Free,
    Anchored,
    Fixed,
    /// With linear rows in the parts, and so not Hermitian.
    Real,
}

const KINDS: [Kind; 4] = [Kind::Free, Kind::Anchored, Kind::Fixed, Kind::Real];

/// A ring of buses with a chord, and a point that lies on many of its limits. The parts of some
/// voltages come in the other order.
fn planted(kind: Kind, rng: &mut ChaCha8Rng) -> (Model, Vec<f64>) {
    let (buses, mut model, mut x, mut voltages) = (5, Model::builder(), Vec::new(), Vec::new());
    let slack = |rng: &mut ChaCha8Rng| rng.random_range(-0.2..0.3_f64).max(1e-13);
    for bus in 0..buses {
        let is_reference = bus == 0 && kind != Kind::Free;
        let angle = if is_reference { 0.0 } else { rng.random_range(-3.0..3.0_f64) };
        let magnitude = rng.random_range(0.7..1.3);
        let mut parts =
            [angle.cos(), angle.sin()].map(|part| (magnitude * part, between(-1.5, 1.5)));
        if is_reference {
            parts[0].1 = if kind == Kind::Fixed { magnitude.into() } else { between(0.0, 1.5) };
            parts[1].1 = 0.0.into();
        }
        let first = rng.random_range(0..2);
        x.extend([parts[first].0, parts[1 - first].0]);
        let made = [first, 1 - first].map(|k| model.variable(format!("v{bus}_{k}"), parts[k].1));
        let (e, f) = (made[first], made[1 - first]);
        let level = magnitude * magnitude;
        model.row("", e * e + f * f, level - slack(rng)..=level + slack(rng));
        if kind == Kind::Real {
            model.row("", e + 2.0 * f, ..=parts[0].0 + 2.0 * parts[1].0 + slack(rng));
        }
        voltages.push((e, f, angle));
    }
    let mut cost = Quadratic::default();
    for (i, j) in (0..buses).map(|i| (i, (i + 1) % buses)).chain([(3, 1)]) {
        let ((e, f, first), (g, h, second)) = (voltages[i], voltages[j]);
        let form = |own: f64, real: f64, imaginary: f64| {
            own * (e * e + f * f) + real * (e * g + f * h) + imaginary * (f * g - e * h)
        };
        let [a, b, c, d] = [0; 4].map(|_| rng.random_range(-3.0..3.0));
        let flows = [("p", form(a, c, d)), ("q", form(b, -d, c))].map(|(name, flow)| {
            let variable = model.variable(format!("{name}{i}_{j}"), -50.0..=50.0);
            x.push(flow.value(&x));
            model.row("", flow - variable, 0.0);
            variable
        });
        let power = flows[0] * flows[0] + flows[1] * flows[1];
        model.row("", power.clone(), ..=power.value(&x) + slack(rng));
        cost = cost + flows[0] * flows[0] + flows[1];
        for sign in [1.0, -1.0].into_iter().take(rng.random_range(0..4)) {
            let end = first - second - sign * slack(rng);
            model.row("", form(0.0, -sign * end.sin(), sign * end.cos()), 0.0..);
        }
    }
    model.minimise(cost);
    (model.build().unwrap(), x)
}

/// The columns of a point.
fn columns(network: &Network, model: &Model, x: &[f64]) -> Vec<f64> {
    let (program, level) = (&network.relaxation.program, network.relaxation.level);
    let mut y: Vec<f64> =
        network.lifting.meanings().iter().map(|meaning| meaning.value(x)).collect();
    y.resize(program.bounds.len(), 0.0);
    for (i, function) in &network.relaxation.variables {
        assert!((function.value(&y) - x[*i]).abs() < ROUNDING, "the definition of {i}");
    }
    for [head, tail, root] in program.cones.iter().filter(|cone| !cone[0].terms.is_empty()) {
        y[head.terms[0].0] = root.value(&y).powi(2) / (2.0 * (head.constant - tail.constant));
    }
    y[level] = model.objective().value(x);
    y
}

fn assert_feasible(program: &Program, y: &[f64]) {
    let inside = |(bounds, &y): (&Interval, &f64)| (bounds.nearest(y) - y).abs() <= ROUNDING;
    assert!(program.bounds.iter().zip(y).all(inside));
    let allowance = |row: &Affine| row.error + ROUNDING;
    for row in &program.rows {
        assert!(row.value(y) >= -allowance(row), "{row:?} is {}", row.value(y));
    }
    assert!(program.equalities.iter().all(|row| row.value(y).abs() <= 100.0 * allowance(row)));
    let holds = |[t, a, b]: &[Affine; 3]| a.value(y).hypot(b.value(y)) <= t.value(y) + 1e-9;
    assert!(program.cones.iter().all(holds));
}

/// A random part of the root that holds the point, often on its boundary.
fn around(
    geometry: &dyn Geometry,
    root: &[Interval],
    y: &[f64],
    rng: &mut ChaCha8Rng,
) -> Vec<Interval> {
    let mut region = root.to_vec();
    assert!(geometry.propagate(&mut region, &Limits::default().start()));
    for k in 0..region.len() {
        let value = geometry.value(k, y, &region);
        let mut towards =
            |end: f64| value + (end - value) * rng.random_range(-0.3..1.3_f64).clamp(0.0, 1.0);
        region[k] = between(towards(region[k].lower) - 1e-14, towards(region[k].upper) + 1e-14);
    }
    region
}

fn for_each_case(check: impl Fn(&Network, &dyn Geometry, &[f64], Vec<Interval>, &mut ChaCha8Rng)) {
    for (seed, kind) in (0..200).zip(KINDS.into_iter().cycle()) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let (model, x) = planted(kind, &mut rng);
        let network = Network::new(&model, &Limits::default().start()).unwrap().unwrap();
        assert_eq!(network.lifting.is_complex, kind != Kind::Real, "seed {seed}");
        let (geometry, y) = (network.geometry().unwrap(), columns(&network, &model, &x));
        for _ in 0..5 {
            let region = around(&*geometry, &network.relaxation.root, &y, &mut rng);
            check(&network, &*geometry, &y, region, &mut rng);
        }
    }
}

fn assert_holds(network: &Network, geometry: &dyn Geometry, region: &[Interval], y: &[f64]) {
    let mut program = network.relaxation.program.clone();
    geometry.restrict(region, &mut program);
    assert_feasible(&program, y);
}

#[test]
fn no_row_or_cut_loses_a_point_of_the_region() {
    for_each_case(|network, geometry, y, mut region, _| {
        assert_holds(network, geometry, &region, y);
        assert!(geometry.propagate(&mut region, &Limits::default().start()));
        assert_holds(network, geometry, &region, y);
    });
}

#[test]
fn no_finding_loses_a_point_that_meets_it() {
    for_each_case(|network, geometry, y, mut region, rng| {
        for side in (0..region.len()).flat_map(Side::both) {
            let limits = region[side.quantity];
            let at = limits.lower + rng.random::<f64>() * limits.width();
            let least = geometry.wall(side, at).value(y) - 1e-14;
            region[side.quantity] = geometry.implied(side, at, least, &region).unwrap();
        }
        assert_holds(network, geometry, &region, y);
    });
}

#[test]
fn a_stored_region_comes_back() {
    for_each_case(|network, geometry, y, region, _| {
        let store = network.store(geometry);
        let restored = store.restore(&store.store(&NetworkTree::new(Node::new(region.clone()))));
        let (_, node) = restored.open().next().unwrap();
        assert_holds(network, geometry, &node.region, y);
        // The share of the constant comes back as a limit on the other square.
        let is_kept = |&k: &usize| {
            geometry.is_walled(k, between(0.0, region[k].width() + 1e-9))
                && network.lifting.constant().is_none_or(|_| !network.lifting.is_complex)
        };
        for k in (0..region.len()).filter(is_kept) {
            assert!(
                node.region[k].width() <= region[k].width() + 1e-9,
                "{:?} as {:?}",
                region[k],
                node.region[k]
            );
        }
    });
}

/// With the cutoff held above the best value, the best point must stay in some open region.
#[test]
fn the_search_keeps_a_point_below_its_cutoff() {
    let gap = Gap::default().with_relative(-1e9).with_absolute(-0.5);
    for (seed, kind) in (0..12).zip(KINDS.into_iter().cycle()) {
        let (model, _) = planted(kind, &mut ChaCha8Rng::seed_from_u64(seed));
        let (problem, budget) = (Simplified::unchanged(&model), Limits::default().start());
        let mut search = Cliques.start(Block::new(&problem), None);
        let (mut known, turn) = (Knowledge::new(model.bounds(), false), Turn::new(gap, &budget));
        for _ in 0..10 {
            let outcome = search.advance(&Turn { work: 1, ..turn }, &mut known);
            let Some(best) = known.best() else { continue };
            let (open, slack) = (search.open_regions().unwrap(), 1e-6 * (1.0 + best.value.abs()));
            let holds = |region: &OpenRegion| {
                let is_inside = |&k: &usize| open.planes[k].value(&best.x) >= -1e-6;
                region.bound <= best.value + slack && region.planes.iter().all(is_inside)
            };
            // A region of rank one is closed with its own bound.
            assert!(
                open.closed_bound <= best.value + slack || open.regions.iter().any(holds),
                "seed {seed}"
            );
            if outcome != Ok(Outcome::Paused) {
                break;
            }
        }
    }
}

#[test]
fn products_without_squares_and_dense_graphs_are_out_of_scope() {
    let mut model = Model::builder();
    let x: Vec<_> = (0..20).map(|i| model.variable(format!("x{i}"), 0.0..=1.0)).collect();
    let chain = || x.windows(2).map(|pair| pair[0] * pair[1]).sum::<Quadratic>();
    let squares = || x.iter().map(|&x| x * x).sum::<Quadratic>();
    let dense = x.iter().flat_map(|&a| x.iter().map(move |&b| a * b)).sum::<Quadratic>();
    for (objective, is_in_scope) in [(chain(), false), (dense, false), (chain() - squares(), true)]
    {
        let mut model = model.clone();
        model.minimise(objective);
        assert_eq!(prospect(&model.build().unwrap()).is_some(), is_in_scope);
    }
}
