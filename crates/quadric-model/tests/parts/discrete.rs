//! Kinds, ordered sets and indicators, against their definitions at every point of a grid.

use quadric_model::*;

const VALUES: [f64; 7] = [-2.0, -0.5, 0.0, 1.0, 1.5, 2.0, 3.0];

fn built(state: impl FnOnce(&mut ModelBuilder)) -> Result<Model, ModelError> {
    let mut model = Model::builder();
    state(&mut model);
    model.build()
}

fn grid(size: u32) -> impl Iterator<Item = Vec<f64>> {
    let count = VALUES.len();
    (0..count.pow(size))
        .map(move |code| (0..size).map(|i| VALUES[code / count.pow(i) % count]).collect())
}

#[track_caller]
fn assert_judged(model: &Model, x: &[f64], is_allowed: bool) {
    assert_eq!([model.is_feasible(x), model.violation(x) == 0.0], [is_allowed; 2], "{x:?}");
}

#[test]
fn each_kind_allows_its_own_values() {
    let cases: [(_, &[f64]); 4] = [
        (Kind::Continuous, &[1.0, 1.5, 2.0]),
        (Kind::Integer, &[1.0, 2.0]),
        (Kind::Semicontinuous, &[0.0, 1.0, 1.5, 2.0]),
        (Kind::SemiInteger, &[0.0, 1.0, 2.0]),
    ];
    for (kind, allowed) in cases {
        let model = built(|model| _ = model.variable_of(kind, "x", 0.5..=2.5)).unwrap();
        grid(1).for_each(|x| assert_judged(&model, &x, allowed.contains(&x[0])));
        assert_eq!(model.is_feasible(&[1.0 + 1e-12]), !kind.is_integer());
        assert_eq!(model.is_continuous(), kind == Kind::Continuous);
    }
}

#[test]
fn the_violation_of_a_set_is_that_of_its_best_window() {
    let order = [2, 0, 3, 1];
    for (set_type, width) in [(SetType::One, 1), (SetType::Two, 2)] {
        let model = built(|model| {
            let x = model.variables("x", 4, ..);
            model.ordered_set("s", set_type, x.into_iter().zip([0.0, 7.0, -1.0, 2.5]));
        });
        let model = model.unwrap();
        for x in grid(4) {
            let outside = |window: &[usize]| {
                (0..4).filter(|i| !window.contains(i)).map(|i| x[i].abs()).fold(0.0, f64::max)
            };
            let least = order.windows(width).map(outside).fold(f64::INFINITY, f64::min);
            assert_eq!((model.violation(&x), model.is_feasible(&x)), (least, least == 0.0));
        }
    }
}

#[test]
fn an_indicator_row_holds_only_at_its_value() {
    for value in [false, true] {
        let model = built(|model| {
            let (z, y) = (model.binary("z"), model.variable("y", ..));
            model.indicator("ring", (z, value), y * y, 1.0..=4.0);
        });
        let model = model.unwrap();
        for x in grid(2) {
            let holds = x[0] == f64::from(value) && (1.0..=2.0).contains(&x[1].abs());
            assert_judged(&model, &x, holds || x[0] == f64::from(!value));
        }
        assert_eq!(ModelBuilder::from(model.clone()).build(), Ok(model));
    }
}

#[test]
fn bad_sets_and_indicators_are_refused_by_name() {
    let foreign = Model::builder().variables("x", 9, ..)[8];
    let mut base = Model::builder();
    let (x, n) = (base.variable("x", 0.0..=1.0), base.integer("n", 0.0..=2.0));
    assert_eq!([1, 2].map(|index| base.variable_at(index)), [Some(n), None]);
    let set = |set_type, members: [_; 2]| {
        base.clone().ordered_set("s", set_type, members).clone().build()
    };
    let indicator = |on| base.clone().indicator("r", (on, true), x, 0.0).clone().build();
    assert!(set(SetType::One, [(x, 1.0), (n, 1.0)]).is_ok());
    for (model, cause) in [
        (set(SetType::Two, [(x, 1.0), (n, 1.0)]), "gives x and n one weight"),
        (set(SetType::One, [(x, 1.0), (x, 2.0)]), "has x twice"),
        (set(SetType::One, [(x, 1.0), (n, f64::NAN)]), "ordered set s"),
        (set(SetType::One, [(x, 1.0), (foreign, 2.0)]), "variable 8"),
        (indicator(x), "x, which is not a binary"),
        (indicator(n), "n, which is not a binary"),
        (indicator(foreign), "variable 8"),
    ] {
        let error = model.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_scope_accepts_a_model_only_if_it_has_every_part() {
    let additions = [
        Scope::with_integers,
        Scope::with_semicontinuous,
        Scope::with_ordered_sets,
        Scope::with_indicators,
    ];
    let of_kind = |kind| built(|model| _ = model.variable_of(kind, "x", 1.0..=2.0));
    let with_set = built(|model| _ = model.ordered_set("s", SetType::One, []));
    let with_indicator = built(|model| {
        let z = model.binary("z");
        model.indicator("r", (z, true), z, 1.0);
    });
    // Each bit stands for one of the additions.
    for (model, needed) in [
        (of_kind(Kind::Continuous), 0b0000),
        (of_kind(Kind::Integer), 0b0001),
        (of_kind(Kind::Semicontinuous), 0b0010),
        (of_kind(Kind::SemiInteger), 0b0011),
        (with_set, 0b0100),
        (with_indicator, 0b1001),
    ] {
        let model = model.unwrap();
        for had in 0..16 {
            let chosen = (0..4).filter(|bit| had >> bit & 1 == 1);
            let scope = chosen.fold(Scope::default(), |scope, bit| additions[bit](scope));
            assert_eq!(scope.check(&model).is_ok(), had & needed == needed);
        }
    }
}
