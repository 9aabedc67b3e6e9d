//! Models with choices in them, against enumeration of the choices.

mod common;

use common::*;
use quadric::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn by(route: Route) -> Global {
    Global::new().with_route(route)
}

/// `least` is `None` if the model has no point. A point within the tolerance may be a little lower.
#[track_caller]
fn assert_settles(solver: Global, model: &Model, least: Option<f64>) {
    let solution = solver.solve(model, &nodes(20_000)).unwrap();
    let story = format!("{least:?}, {solution:?} on\n{}", io::format_lp(model).unwrap());
    let Some(least) = least else {
        return assert_eq!(solution.status, Status::Infeasible, "{story}");
    };
    assert_eq!(solution.status, Status::Optimal, "{story}");
    let (objective, slack) = (solution.objective.unwrap(), 2e-5 * (1.0 + least.abs()));
    assert!(solution.bound.unwrap() <= least + slack && objective >= least - slack, "{story}");
    assert!(objective <= least + 1e-4 * least.abs() + slack, "{story}");
    assert!(model.is_feasible(solution.x.as_ref().unwrap()), "{story}");
}

/// Draws functions whose coefficients are whole, decimal or arbitrary.
struct Draw {
    rng: ChaCha8Rng,
    seed: u64,
}

impl Draw {
    fn new(seed: u64) -> Self {
        Self { rng: ChaCha8Rng::seed_from_u64(seed), seed }
    }

    fn weight(&mut self) -> f64 {
        match self.seed % 3 {
            0 => f64::from(self.rng.random_range(-5..=5)),
            1 => f64::from(self.rng.random_range(-50..=50)) / 10.0,
            _ => self.rng.random_range(-5.0..5.0),
        }
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.random_range(0..items.len())]
    }

    fn function(&mut self, x: &[Variable], linear: usize, products: usize) -> Quadratic {
        let slopes: Affine = (0..linear).map(|_| self.weight() * self.pick(x)).sum();
        (0..products).map(|_| self.weight() * self.pick(x) * self.pick(x)).sum::<Quadratic>()
            + slopes
    }

    /// A range about the `level`, which now and then leaves it out.
    fn range(&mut self, level: f64) -> Interval {
        let room = self.pick(&[0.0, 0.5, 1.0, 3.0, -1.5]);
        let ranges = [
            (..=level + room).into(),
            (level - room..).into(),
            (level - 1.0..=level + room.abs()).into(),
            level.into(),
        ];
        self.pick(&ranges)
    }
}

/// Every variable has up to `values` whole values.
fn whole_model(seed: u64, size: usize, values: i32) -> Model {
    let (mut draw, mut model) = (Draw::new(seed), Model::builder());
    let (mut x, mut inside) = (Vec::new(), Vec::new());
    for i in 0..size {
        let (low, width) = (draw.pick(&[0, 0, 0, -1, 3]), draw.rng.random_range(1..values));
        x.push(model.integer(format!("x{i}"), f64::from(low)..=f64::from(low + width)));
        inside.push(f64::from(low + draw.rng.random_range(0..=width)));
    }
    for _ in 0..draw.rng.random_range(0..5) {
        let function = match draw.rng.random_range(0..4) {
            0 => x.iter().copied().filter(|_| draw.rng.random_bool(0.4)).sum(),
            1 => draw.function(&x, 2, 4),
            _ => draw.function(&x, size / 2, 0),
        };
        let (unit, range) = (draw.pick(&[1.0, 1.0, 1024.0]), draw.range(function.value(&inside)));
        model.row("r", unit * function, unit * range.lower..=unit * range.upper);
    }
    let products = draw.pick(&[0, size, 4 * size]);
    model.minimise(draw.function(&x, size, products));
    model.build().unwrap()
}

fn least_whole(model: &Model) -> Option<f64> {
    let (mut x, mut least): (Vec<f64>, _) =
        (model.bounds().iter().map(|bounds| bounds.lower).collect(), f64::INFINITY);
    loop {
        if model.rows().iter().all(|row| row.violation(&x) < 1e-9) {
            least = least.min(model.objective().value(&x));
        }
        let Some(digit) = (0..x.len()).find(|&i| x[i] < model.bounds()[i].upper) else {
            return least.is_finite().then_some(least);
        };
        (0..digit).for_each(|i| x[i] = model.bounds()[i].lower);
        x[digit] += 1.0;
    }
}

#[test]
fn both_methods_find_the_best_of_the_binary_points() {
    for_seeds(150, |seed| {
        let model = whole_model(seed, 6 + seed as usize % 8, 2);
        let least = least_whole(&model);
        [Route::Binary, Route::Spatial]
            .into_iter()
            .for_each(|route| assert_settles(by(route), &model, least));
    });
}

#[test]
fn general_integers_agree_with_enumeration() {
    for_seeds(150, |seed| {
        let model = whole_model(seed, 3 + seed as usize % 4, 7);
        assert_settles(Global::new(), &model, least_whole(&model));
    });
}

/// Every kind of variable, an ordered set, indicators and a big-M. Rows hold each variable within 4 of
/// zero, and its own bounds may be far looser.
fn mixed_model(seed: u64) -> Model {
    let (mut draw, mut model) = (Draw::new(seed), Model::builder());
    let (far, big_m) =
        (draw.pick(&[4.0, 1e3, 1e9, f64::INFINITY]), draw.pick(&[10.0, 1e4, 1e7, 1e9]));
    let switches = [model.binary("a"), model.binary("b")];
    let mut x = vec![model.integer("count", -1.5..=far)];
    x.push(model.variable_of(
        Kind::Semicontinuous,
        "batch",
        draw.pick(&[(1.5, far), (-far, -0.5), (-1.0, 2.0)].map(|(a, b)| Interval::from(a..=b))),
    ));
    x.push(model.variable_of(Kind::SemiInteger, "lots", 3.5..=far));
    let flows = model.variables("flow", 3, draw.pick(&[0.0, -far])..=far);
    x.extend(&flows);
    x.iter()
        .zip([1.0, 4.0, 4.0, 4.0, 4.0, 4.0])
        .for_each(|(&x, most)| _ = model.row("box", 0.5 * x, -2.0..=0.5 * most));
    model.row("link", flows[0] - big_m * switches[0], ..=0.0);
    if draw.rng.random_bool(0.6) {
        model.ordered_set(
            "set",
            draw.pick(&[SetType::One, SetType::Two]),
            flows.iter().copied().zip([2.0, 1.0, 3.0]),
        );
    }
    for _ in 0..draw.rng.random_range(0..3) {
        let (switch, products) = ((draw.pick(&switches), draw.rng.random()), draw.pick(&[0, 0, 1]));
        let level = draw.weight();
        model.indicator("if", switch, draw.function(&x, 3, products), draw.range(level));
    }
    x.extend(switches);
    for _ in 0..draw.rng.random_range(0..3) {
        let (level, products) = (draw.weight(), draw.pick(&[0, 2]));
        model.row("r", draw.function(&x, 3, products), ..=level);
    }
    let products = draw.pick(&[0, 3, 6]);
    model.minimise(draw.function(&x, 8, products) + 3.0 * switches[0]);
    model.build().unwrap()
}

/// The boxes whose union holds the points that the kinds and the ordered sets allow.
fn choices(model: &Model) -> Vec<Vec<Interval>> {
    let mut boxes = vec![Vec::new()];
    for (kind, bounds) in model.kinds().iter().zip(model.bounds()) {
        let (lower, upper) = (bounds.lower.max(-4.0), bounds.upper.min(4.0));
        let mut options: Vec<Interval> = match kind.is_integer() {
            true => (lower.ceil() as i32..=upper.floor() as i32)
                .map(|value| f64::from(value).into())
                .collect(),
            false => vec![(lower..=upper).into()],
        };
        options.extend(kind.is_semicontinuous().then_some(Interval::from(0.0)));
        boxes = boxes
            .iter()
            .flat_map(|start| options.iter().map(|&next| [&start[..], &[next]].concat()))
            .collect();
    }
    for set in model.ordered_sets() {
        let (members, width): (Vec<_>, _) =
            (set.members().map(|member| member.0).collect(), set.set_type().width());
        let window = |bounds: &Vec<Interval>, free: &[usize]| {
            let mut bounds = bounds.clone();
            members.iter().filter(|i| !free.contains(i)).for_each(|&i| bounds[i] = 0.0.into());
            bounds
        };
        boxes = boxes
            .iter()
            .flat_map(|bounds| members.windows(width).map(|free| window(bounds, free)))
            .collect();
    }
    boxes
}

/// The continuous model on one box, with the variables that it fixes put in.
fn restricted(model: &Model, bounds: &[Interval]) -> Model {
    let mut part = Model::builder();
    let value = |(i, bounds): (usize, &Interval)| match bounds.lower < bounds.upper {
        true => Affine::from(part.variable(format!("x{i}"), *bounds)),
        false => bounds.lower.into(),
    };
    let x: Vec<Affine> = bounds.iter().enumerate().map(value).collect();
    let put_in = |function: &Quadratic| {
        let products = function.products().map(|(i, j, a)| a * x[i].clone() * x[j].clone());
        products.sum::<Quadratic>()
            + function.linear().map(|(i, a)| a * x[i].clone()).sum::<Affine>()
            + function.constant()
    };
    let in_force = model
        .indicators()
        .iter()
        .filter(|indicator| (bounds[indicator.variable()].lower == 1.0) == indicator.value());
    for row in model.rows().iter().chain(in_force.map(Indicator::row)) {
        part.row("r", put_in(row.function()), row.range());
    }
    part.minimise(put_in(model.objective()));
    part.build().unwrap()
}

#[test]
fn every_kind_of_choice_agrees_with_solving_each_case() {
    for_seeds(100, |seed| {
        let exact = nodes(2000).with_gap(Gap::default().with_relative(1e-6));
        let model = mixed_model(seed);
        let cases = choices(&model).into_iter();
        let values = cases
            .filter_map(|bounds| solve(&restricted(&model, &bounds), &exact).unwrap().objective);
        assert_settles(Global::new(), &model, values.reduce(f64::min));
    });
}

#[test]
fn a_switch_that_is_nearly_off_lets_nothing_through() {
    for big_m in ["1e6", "1e9", "1e12"] {
        for bounds in ["a <= 30; b <= 30", "a <= 1e10", ""] {
            let text = format!(
                "min a^2 - 6 a + b^2 - 10 b + 10 p + 11 q; st; a - {big_m} p <= 0; b - {big_m} q <= 0; \
                 a + b >= 1; bounds; {bounds}; binaries; p q; end"
            );
            let solution = solve(&lp(&text), &nodes(200)).unwrap();
            assert_proves(&solution, -14.0);
            assert_eq!(solution.x.unwrap()[2..], [0.0, 1.0], "{text}");
        }
    }
}

#[test]
fn a_row_that_only_rounding_can_break_forbids_nothing() {
    let text = "max a + b; st; 0.1 a + 0.2 b <= 0.3; binaries; a b; end";
    for route in [Route::Binary, Route::Spatial] {
        assert_eq!(by(route).solve(&lp(text), &one_thread()).unwrap().objective, Some(2.0));
    }
}

#[test]
fn integers_need_no_bounds() {
    let run = |text: &str| solve(&lp(text), &nodes(5000)).unwrap();
    let free = "bounds; p free; q free; generals; p q; end";
    // (p − 0.4)² + (p − 2q − 3.7)², less its constant.
    assert_proves(
        &run(&format!("min 2 p^2 - 4 p*q + 4 q^2 - 8.2 p + 14.8 q; {free}")),
        0.25 - 13.85,
    );
    assert_eq!(run(&format!("min p; st; 6 p - 4 q = 1; {free}")).status, Status::Infeasible);
    assert_proves(&run("min p + q; st; p*q = 221; p >= 2; q >= 2; generals; p q; end"), 30.0);

    let unbounded = run(&format!("min - p; st; 3 p - 7 q = 1; {free}"));
    assert_eq!(
        (unbounded.status, unbounded.evidence),
        (Status::Unbounded, Some(Evidence::Ray(vec![7.0, 3.0])))
    );
    assert_eq!(run("min q - p^2; st; p + q >= 0.5; generals; p q; end").status, Status::Unbounded);
    assert_eq!(run("max y - 5 z; st; z = 0 -> y <= 3; binaries; z; end").status, Status::Unbounded);
    // The relaxation is unbounded, and no whole point is feasible.
    let text = "min - y; st; p + q - r <= 0.5; p + q - r >= 0.25; y - p >= 0; generals; p q r; end";
    assert_eq!(run(text).status, Status::Infeasible);
}

#[test]
fn a_switch_needs_no_bounds_on_what_it_switches() {
    let proves =
        |text: &str, minimum: f64| assert_proves(&solve(&lp(text), &nodes(500)).unwrap(), minimum);
    let free = "bounds; x free; y free; binaries; z; end";
    proves(&format!("min z - x - y; st; z = 0 -> x + y <= 3; z = 1 -> x + y <= 7; {free}"), -6.0);
    // Either `y ≥ 2` or `x − y ≥ 1` is in force, whichever makes the objective.
    proves(
        &format!("min y + x*z - 2 y*z; st; y - y*z + 2 z >= 2; x*z - y*z - z >= 0; {free}"),
        1.0,
    );
    proves("min - x - y; st; x - y <= 4; y - x <= 6; sos; either: S1:: x:1 y:2; end", -6.0);
}

#[test]
fn two_values_are_recognised_however_they_are_written() {
    let corners = Corners::random(20, 4);
    let route = |model: &Model| Global::new().plan(model, &one_thread()).route;
    assert_eq!(route(&corners.model()), Route::Binary);
    assert_proves(
        &by(Route::Binary).solve(&corners.model(), &one_thread()).unwrap(),
        corners.least(),
    );

    let text = "min 3 a*b - 2 a - 2 b - 4 b*c + c; st; a^2 - a = 0; b^2 - b = 0; c^2 = 1; a + b + c <= 1; \
                bounds; a free; b free; c free; end";
    assert_proves(&by(Route::Binary).solve(&lp(text), &one_thread()).unwrap(), -3.0);
    let refusal = by(Route::Binary).solve(&lp(&text.replace("c^2 =", "c^2 <=")), &one_thread());
    assert!(matches!(refusal, Err(SolveError::Unsupported(_))));
}

/// The maximum cut of a graph with weights of ±1, in which each pair `is_edge`.
fn max_cut(size: usize, is_edge: impl Fn(usize, usize) -> bool) -> Model {
    let (mut draw, mut model) = (Draw::new(1), Model::builder());
    let x: Vec<Variable> = (0..size).map(|i| model.binary(format!("x{i}"))).collect();
    let edges = (0..size).flat_map(|j| (0..j).map(move |i| (i, j))).filter(|&(i, j)| is_edge(i, j));
    model.minimise(
        edges
            .map(|(i, j)| draw.pick(&[-1.0, 1.0]) * (2.0 * x[i] * x[j] - x[i] - x[j]))
            .sum::<Quadratic>(),
    );
    model.build().unwrap()
}

#[test]
fn dense_graphs_get_the_semidefinite_method_and_sparse_ones_odd_cycles() {
    let (complete, grid) =
        (max_cut(30, |_, _| true), max_cut(100, |i, j| j == i + 10 || (j == i + 1 && j % 10 > 0)));
    for (model, first) in [(complete, Route::Binary), (grid, Route::Spatial)] {
        assert_eq!(Global::new().plan(&model, &one_thread()).route, first);
        let [one, other] = [Route::Binary, Route::Spatial]
            .map(|route| by(route).solve(&model, &nodes(2000)).unwrap());
        assert!(one.status == Status::Optimal && one.objective == one.bound, "{one:?}");
        assert!(other.bound <= one.objective && one.bound <= other.objective);
    }
}

/// Models that take a tree of each method. The first has ties between variables, and the second fixes them.
fn trees() -> [(Route, Model); 3] {
    let mut draw = Draw::new(2);
    let mut knapsacks = |size: usize, products: usize| {
        let mut model = Model::builder();
        let x: Vec<Variable> = (0..size).map(|i| model.binary(format!("x{i}"))).collect();
        for _ in 0..3 {
            let load: Affine = x.iter().map(|&x| (5.5 + draw.weight()) * x).sum();
            model.row("load", load, ..=2.0 * size as f64);
        }
        let worth: Affine = x.iter().map(|&x| (8.0 + draw.weight()) * x).sum();
        model.minimise(draw.function(&x, 0, products) - worth);
        model.build().unwrap()
    };
    [
        (Route::Binary, max_cut(90, |_, _| true)),
        (Route::Binary, knapsacks(24, 40)),
        (Route::Spatial, knapsacks(45, 20)),
    ]
}

#[test]
fn threads_do_not_change_the_result_and_short_runs_add_up_to_it() {
    for (route, model) in trees() {
        let [alone, together] = [1, 3].map(|threads| {
            let mut solution =
                by(route).solve(&model, &Options::default().with_threads(threads)).unwrap();
            solution.elapsed = Default::default();
            solution
        });
        assert!(alone == together && alone.nodes > 4, "{alone:?}\n{together:?}");

        let folder = tempfile::tempdir().unwrap();
        let (solver, limit) =
            (by(route).with_checkpoint(folder.path().join("search")), nodes(alone.nodes / 3));
        let runs = (1..100).map(|run| (run, solver.solve(&model, &limit).unwrap()));
        let mut runs = runs.inspect(|(_, run)| assert!(run.bound <= alone.objective, "{run:?}"));
        let (count, last) = runs.find(|(_, run)| run.status == Status::Optimal).unwrap();
        assert!(count > 1 && alone.bound <= last.objective, "{route}: {count} runs, {last:?}");
    }
}

#[test]
fn a_checkpoint_knows_the_kinds_and_a_certificate_is_not_promised() {
    let (folder, text) = (tempfile::tempdir().unwrap(), "max x + y; st; 2 x + 2 y <= 3; KINDS end");
    let solver = Global::new().with_checkpoint(folder.path().join("search"));
    solver.solve(&lp(&text.replace("KINDS", "")), &one_thread()).unwrap();
    let whole = lp(&text.replace("KINDS", "generals; x y;"));
    assert!(solver.solve(&whole, &one_thread()).unwrap_err().to_string().contains("another model"));

    let path = folder.path().join("proof");
    let solution = Global::new().with_certificate(&path).solve(&whole, &one_thread()).unwrap();
    assert!(
        solution.objective == Some(1.0)
            && solution.warnings[0].contains("no certificate")
            && !path.exists()
    );
}

#[test]
fn a_conflict_names_sets_and_indicators() {
    let text = "min x; st; idle: x + w <= 9; need: x + y >= 3; on: z = 1 -> x <= 1; bounds; y <= 2; z >= 1; \
                binaries; z; sos; one: S1:: x:1 y:2; end";
    let model = lp(text);
    let Some(Evidence::Conflict(conflict)) = solve(&model, &one_thread()).unwrap().evidence else {
        panic!()
    };
    let words: Vec<String> = conflict.into_iter().filter_map(|part| model.describe(part)).collect();
    assert_eq!(words, ["row need", "z >= 1", "y <= 2", "ordered set one", "indicator on"]);
}
