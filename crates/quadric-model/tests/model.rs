//! Building and evaluating models, against arithmetic done by hand.

mod parts {
    mod discrete;
    #[cfg(feature = "serde")]
    mod stored;
}

use ndarray::array;
use quadric_model::*;
use sprs::CsMat;

#[test]
fn algebra_dense_and_sparse_give_one_function() {
    let hessian = array![[2.0, -3.0], [-3.0, 8.0]];
    let gradient = array![1.0, -2.0];
    let build = |objective: &dyn Fn(Variable, Variable) -> Quadratic| {
        let mut model = Model::builder();
        let x = model.variables("x", 2, ..);
        model.minimise(objective(x[0], x[1]));
        model.build().unwrap()
    };
    let written = build(&|x, y| (x - 2.0 * y) * (1.0 + x - 2.0 * y) + x * y);
    let sparse = CsMat::csr_from_dense(hessian.view(), 0.0);
    assert_eq!(written, build(&|_, _| Quadratic::from_dense(&hessian, &gradient).unwrap()));
    assert_eq!(written, build(&|_, _| Quadratic::from_sparse(sparse.view(), &gradient).unwrap()));
    assert_eq!(written.objective().value(&[2.0, 3.0]), 18.0);
    assert_eq!(written.objective().gradient(&[2.0, 3.0]), [-4.0, 16.0]);
}

#[test]
fn values_survive_cancellation_far_from_the_origin() {
    let centre = 2f64.powi(26);
    let x = Model::builder().variable("x", ..);
    let square = (x - centre) * (x - centre);
    assert_eq!(square.value(&[centre + 0.125]), 0.015625);
}

#[test]
fn feasibility_counts_bounds_rows_and_broken_points() {
    let mut model = Model::builder();
    let x = model.variable("x", 0.0..=2.0);
    model.row("ring", x * x, 1.0..=9.0);
    let model = model.build().unwrap();
    assert_eq!(model.violation(&[0.5]), 0.75);
    assert_eq!(model.violation(&[2.5]), 0.5);
    assert!(model.is_feasible(&[1.0 - 4e-7]) && !model.is_feasible(&[1.0 - 6e-7]));
    for broken in [&[f64::NAN][..], &[], &[1.5, 1.5]] {
        assert!(!model.is_feasible(broken));
    }
}

/// Whether `point` is feasible for one row in two free variables.
fn meets<F: Into<Quadratic>>(
    row: impl Fn(Variable, Variable) -> F,
    range: impl Into<Interval>,
    point: [f64; 2],
) -> bool {
    let mut model = Model::builder();
    let x = model.variables("x", 2, ..);
    model.row("r", row(x[0], x[1]), range);
    model.build().unwrap().is_feasible(&point)
}

#[test]
fn a_far_point_gets_no_more_tolerance() {
    // Where x = y, each of these rows is exactly 1000 short.
    for far in [1.0, 1e18, 1.234e40, 1e150, f64::MAX] {
        for a in [0.1, 1.0, 1e20] {
            assert!(!meets(|x, y| a * x - a * y, 1000.0.., [far; 2]), "{a} at {far}");
            assert!(!meets(|x, y| a * x * x - a * y * y, 1000.0, [far; 2]), "{a} at {far}");
        }
    }
    assert!(!meets(|x, y| x - y, 0.0, [1e308, 9e307]));
    assert!(meets(|x, y| x - y, 0.0, [1e18; 2]) && meets(|x, y| x - y, 1000.0.., [1e150, 0.0]));
}

#[test]
fn only_a_row_of_huge_numbers_alone_gets_more_tolerance() {
    // The double nearest to √2 misses this row by 2.7e-4.
    let circle = |x: Variable, y: Variable| 1e12 * x * x + 1e12 * y * y;
    assert!(meets(circle, 2e12, [2_f64.sqrt(), 0.0]));
    assert!(!meets(circle, 2e12, [2_f64.sqrt() + 1e-12, 0.0]));
    // Not for a small coefficient, a far centre, a loose other limit, or a limit that cancels.
    assert!(!meets(|x, y| 1e18 * x + y, 1e18, [1.0, 1e-5]));
    assert!(!meets(|x, y| x * x - 2e6 * x + y * y, ..=1.0 - 1e12, [1e6, 1.00001]));
    assert!(!meets(|x, _| 1e20 * x, 1000.0..=1e20, [0.0; 2]));
    assert!(!meets(|x, _| 1e20 * x + 1e20, 1e20, [1e-17, 0.0]));
}

#[test]
fn bad_data_is_refused_by_name() {
    let error = |change: &dyn Fn(&mut ModelBuilder, Variable)| {
        let mut model = Model::builder();
        let x = model.variable("x", ..);
        change(&mut model, x);
        model.build().unwrap_err().to_string()
    };
    assert!(error(&|m, x| _ = m.row("cost", f64::NAN * x, ..=1.0)).contains("row cost"));
    assert!(error(&|m, x| _ = m.row("cap", x, f64::INFINITY..)).contains("row cap"));
    assert!(error(&|m, _| _ = m.variable("y", f64::NAN..)).contains("variable y"));
    assert!(error(&|m, _| _ = m.variable("x", ..)).contains("named x"));
    let too_long = Quadratic::from_gradient(&array![1.0, 1.0]);
    assert!(error(&|m, _| _ = m.minimise(too_long.clone())).contains("variable 1"));

    let triangle = Quadratic::from_dense(&array![[1.0, 2.0], [0.0, 1.0]], &array![0.0, 0.0]);
    assert_eq!(triangle, Err(ModelError::NotSymmetric(0, 1)));
    let misfit = Quadratic::from_dense(&array![[1.0]], &array![0.0, 0.0]);
    assert!(matches!(misfit, Err(ModelError::Shape(_))));
}
