//! The kernels, each in a group with a plainer way to do the same.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BatchSize, Criterion};
use ndarray::{Array1, Array2, aview1};
use quadric_core::Limits;
use quadric_ellipsoid::Ellipsoid;
use quadric_factor::{BACKEND, Cholesky, SymmetricEigen, multiply};
use quadric_linop::Operator;
use quadric_linop::vector::{add_combination, dots, scale};
use quadric_model::DenseProgram;
use quadric_sdp::{Method, Options, Relaxation};

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .sample_size(20)
        .configure_from_args();
    for group in [sparse_product, orthogonalisation, factor_update, schur_complement, back_end] {
        group(&mut criterion);
    }
    criterion.final_summary();
}

/// Entries from −1 to 1 with no pattern that a kernel could exploit.
fn scattered(rows: usize, columns: usize) -> Array2<f64> {
    Array2::from_shape_fn((rows, columns), |(i, j)| ((1 + i * columns + j) as f64).powi(2).sin())
}

fn definite(size: usize) -> Array2<f64> {
    let root = scattered(size, size);
    root.dot(&root.t()) / size as f64 + Array2::<f64>::eye(size)
}

fn sparse_product(criterion: &mut Criterion) {
    let matrix = quadric_testgen::trs::laplacian(350).unwrap();
    let (x, mut image) =
        (scattered(1, matrix.rows()).into_raw_vec_and_offset().0, vec![0.0; matrix.rows()]);
    let mut group = criterion.benchmark_group("sparse product");
    group.bench_function("quadric", |bencher| {
        bencher.iter(|| matrix.apply(black_box(&x), &mut image))
    });
    group.bench_function("sprs", |bencher| {
        bencher.iter(|| {
            sprs::prod::mul_acc_mat_vec_csr(matrix.view(), black_box(&x[..]), &mut image[..])
        });
    });
}

/// One Gram-Schmidt pass against a Krylov basis.
fn orthogonalisation(criterion: &mut Criterion) {
    let (count, size) = (30, 20_000);
    let basis = scattered(count, size) / size as f64;
    let (columns, mut x, mut weights) =
        (basis.as_slice().unwrap(), vec![1.0; size], vec![0.0; count]);
    let mut group = criterion.benchmark_group("orthogonalisation");
    group.bench_function("quadric", |bencher| {
        bencher.iter(|| {
            dots(&mut weights, columns, &x);
            scale(&mut weights, -1.0);
            add_combination(&mut x, &weights, columns);
        });
    });
    let mut x = Array1::from(x);
    group.bench_function("ndarray", |bencher| {
        bencher.iter(|| {
            for row in basis.rows() {
                let along = row.dot(&x);
                x.scaled_add(-along, &row);
            }
        });
    });
}

/// A central cut of an ellipsoid: its `LDL'` updated, or its matrix updated and factorised anew.
fn factor_update(criterion: &mut Criterion) {
    let (shape, normal) = (definite(300), scattered(1, 300).into_raw_vec_and_offset().0);
    let ellipsoid = Ellipsoid::new(&normal, &shape).unwrap();
    let mut group = criterion.benchmark_group("factor update");
    group.bench_function("quadric", |bencher| {
        bencher.iter_batched_ref(
            || ellipsoid.clone(),
            |cut| cut.cut_central(&normal),
            BatchSize::LargeInput,
        );
    });
    let mut cholesky = Cholesky::new(normal.len());
    let refactor = |shape: &mut Array2<f64>, cholesky: &mut Cholesky<f64>| {
        let image = shape.dot(&aview1(&normal));
        let weight = 2.0 / (1.0 + normal.len() as f64) / image.dot(&aview1(&normal));
        shape
            .rows_mut()
            .into_iter()
            .zip(&image)
            .for_each(|(mut row, entry)| row.scaled_add(-weight * entry, &image));
        cholesky.factor(shape).unwrap();
    };
    group.bench_function("refactorise", |bencher| {
        bencher.iter_batched_ref(
            || shape.clone(),
            |shape| refactor(shape, &mut cholesky),
            BatchSize::LargeInput,
        );
    });
}

/// One interior-point iteration, which assembles and factorises it: with cuts as products of
/// forms, and with the same cuts as dense rows. Splitting does without it.
fn schur_complement(criterion: &mut Criterion) {
    let (order, count) = (41, 400);
    let mut forms = scattered(order, order) / order as f64;
    forms.column_mut(0).fill(1.0);
    let pairs = || (0..order).flat_map(|a| (0..a).map(move |b| (a, b))).take(count);
    let mut bare = DenseProgram::new(&(scattered(order, order) / order as f64)).unwrap();
    let ball = Array1::from_shape_fn(order, |i| if i == 0 { -1.0 } else { 1.0 / order as f64 });
    bare.add_inequality(&Array2::from_diag(&ball)).unwrap();

    let (mut dense, mut low_rank) = (bare.clone(), Relaxation::new(&bare, 1.0 + order as f64));
    let known = forms.rows().into_iter().map(|form| low_rank.add_form(&form.to_vec()).unwrap());
    let known: Vec<_> = known.collect();
    for (a, b) in pairs() {
        low_rank.add_cut(0.0, &[(1.0, known[a], known[b])]).unwrap();
        dense
            .add_inequality(&Array2::from_shape_fn((order, order), |(i, j)| {
                -forms[[a, i]] * forms[[b, j]]
            }))
            .unwrap();
    }
    let (dense, budget) = (Relaxation::new(&dense, 1.0 + order as f64), Limits::default().start());
    let once = Options::default().with_iterations(1);
    let mut group = criterion.benchmark_group("schur complement");
    let cases = [
        ("products", &low_rank, once),
        ("dense rows", &dense, once),
        ("25 splitting steps", &low_rank, once.with_method(Method::Splitting).with_iterations(25)),
    ];
    for (name, relaxation, options) in cases {
        group.bench_function(name, |bencher| {
            bencher.iter(|| quadric_sdp::solve(relaxation, &options, &budget).unwrap())
        });
    }
}

/// Run once with `--features lapack` and once without; ndarray's own product is the yardstick.
fn back_end(criterion: &mut Criterion) {
    for size in [50, 500] {
        let (matrix, mut out) = (definite(size), Array2::zeros((size, size)));
        let (mut cholesky, mut eigen) = (Cholesky::new(size), SymmetricEigen::new(size));
        let mut group = criterion.benchmark_group(format!("dense {size}"));
        group.bench_function("product/ndarray", |bencher| bencher.iter(|| matrix.dot(&matrix)));
        let mut add = |name: &str, work: &mut dyn FnMut()| {
            group.bench_function(format!("{name}/{BACKEND}"), |bencher| bencher.iter(&mut *work));
        };
        add("product", &mut || multiply(&mut out, &matrix, &matrix).unwrap());
        add("cholesky", &mut || cholesky.factor(&matrix).unwrap());
        add("eigenpairs", &mut || _ = black_box(eigen.pairs(&matrix).unwrap()));
    }
}
