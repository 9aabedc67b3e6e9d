//! Building and evaluating models, against arithmetic done by hand.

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
