use quadric_local::derivatives::{Verdict, check_gradient, check_hessian};
use quadric_local::smooth::{Error, Fault, with_hessian};
use quadric_testgen::smooth::Family;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::polynomial::polynomial;
use crate::sparse;

#[test]
fn the_functions_of_the_table_have_the_derivatives_they_claim() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for &(family, _) in Family::TABLE {
        for size in [4, 13, 24] {
            let problem = family.problem(size).unwrap();
            let scattered: Vec<f64> = (0..size).map(|_| random.random_range(-0.7..0.7)).collect();
            for x in [&problem.start, &scattered] {
                let function = sparse(&problem);
                for report in [check_gradient(&function, x), check_hessian(&function, x)] {
                    let report = report.unwrap();
                    assert_eq!(report.verdict, Verdict::Agrees, "{family} {size}: {report:?}");
                }
            }
        }
    }
}

#[test]
fn a_slip_in_the_fourth_digit_of_any_entry_is_found() {
    for &(family, _) in Family::TABLE {
        let problem = family.problem(6).unwrap();
        let x = [0.3, -0.4, 0.6, 0.2, -0.1, 0.5];
        for column in 0..6 {
            let slipped = |x: &[f64], slope: &mut [f64]| {
                let value = problem.evaluate(x, slope);
                slope[column] *= 1.0005;
                value
            };
            let report = check_gradient(&slipped, &x).unwrap();
            assert_eq!((report.verdict, report.column), (Verdict::Disagrees, column), "{family}");
        }
        for (_, (row, column)) in problem.hessian(&x).iter().filter(|entry| entry.0.abs() > 1e-3) {
            let exact = |x: &[f64], slope: &mut [f64]| problem.evaluate(x, slope);
            let slipped = with_hessian(exact, |x| {
                let mut hessian = problem.hessian(x).to_dense();
                hessian[[row, column]] *= 1.0005;
                hessian
            });
            let report = check_hessian(&slipped, &x).unwrap();
            let found = (report.verdict, report.row, report.column);
            assert_eq!(found, (Verdict::Disagrees, row, column), "{family}");
        }
    }
}

#[test]
fn the_width_shrinks_near_the_edge_of_the_domain() {
    let root = polynomial("a^0.5");
    assert_eq!(check_gradient(&root, &[1e-6]).unwrap().verdict, Verdict::Agrees);
    assert_eq!(check_hessian(&root, &[1e-6]).unwrap().verdict, Verdict::Agrees);
    assert_eq!(check_gradient(&root, &[1e-30]), Err(Error::Function(Fault::NotFinite)));
}

#[test]
fn differences_that_show_nothing_do_not_pass_or_fail_a_gradient() {
    let report = check_gradient(&polynomial("1e15 + a^2"), &[1.0]).unwrap();
    assert_eq!(report.verdict, Verdict::Inconclusive);
    let report = check_gradient(&polynomial("a^2 - 2 a + 1"), &[1.0]).unwrap();
    assert_ne!(report.verdict, Verdict::Disagrees);
}
