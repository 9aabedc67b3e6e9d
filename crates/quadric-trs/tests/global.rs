//! Seeded problems of every kind, against the answers of their diagonal forms.

use quadric_linop::vector::norm;
use quadric_testgen::trs::{self as generate, Kind, Optimum, Problem};
use quadric_trs::*;

const EXACT: [Method; 6] = [
    Method::Auto,
    Method::MoreSorensen,
    Method::Lanczos,
    Method::Fortin,
    Method::FortinSafeguarded,
    Method::RendlWolkowicz,
];

/// `QUADRIC_TRIALS=10000` turns the quick tests into the full one.
fn trials(default: u64) -> u64 {
    std::env::var("QUADRIC_TRIALS").map_or(default, |text| text.parse().unwrap())
}

/// The seed picks the kind, the size, the region, and whether `H` is dense, sparse or an operator.
fn run(seed: u64, method: Method) -> (Problem, Optimum, Solution) {
    let kind = Kind::ALL[seed as usize % Kind::ALL.len()];
    let problem = generate::dense([2, 3, 5, 8, 13, 30, 60][seed as usize % 7], kind, seed).unwrap();
    let (region, optimum) = match seed % 5 {
        0 | 1 => (Region::Sphere, problem.sphere.clone()),
        _ => (Region::Ball, problem.ball.clone()),
    };
    let dense = problem.hessian.to_dense();
    let hessian = match seed % 11 % 3 {
        0 => Matrix::from(&dense),
        1 => Matrix::from(&problem.hessian),
        _ => Matrix::operator(&problem.hessian),
    };
    // Near the hard case DCA would take all the steps it is given.
    let limits = quadric_core::Limits::default().with_steps(20_000);
    let options = Options::default()
        .with_method(method)
        .with_region(region)
        .with_seed(seed)
        .with_limits(limits);
    let solution = solve(hessian, &problem.gradient, problem.radius, &options).unwrap();
    let excess = norm(&solution.x) / problem.radius - 1.0;
    assert!(
        excess <= 1e-14 && (region == Region::Ball || excess >= -1e-14),
        "seed {seed}, {method}"
    );
    (problem, optimum.unwrap(), solution)
}

/// The ways in which a solution says something that is not so.
fn falsehoods(problem: &Problem, optimum: &Optimum, solution: &Solution) -> Vec<&'static str> {
    let (value, allowed) =
        (problem.objective(&solution.x).unwrap(), 1e-9 * optimum.objective.abs());
    let claims = [
        ("objective", (value - solution.objective).abs() <= 0.01 * allowed),
        ("bound", solution.bound <= optimum.objective + 0.01 * allowed),
        (
            "optimal",
            solution.status != Status::Optimal || (value - optimum.objective).abs() <= allowed,
        ),
        ("evidence", solution.evidence.is_some() == solution.bound.is_finite()),
    ];
    claims.into_iter().filter(|claim| !claim.1).map(|claim| claim.0).collect()
}

#[test]
fn exact_methods_meet_the_reference() {
    let mut faults = Vec::new();
    // On the last seed, triangle interpolation would land on the very kink.
    let seeds = (0..trials(420)).chain([2740]);
    for (seed, method) in seeds.flat_map(|seed| EXACT.map(|method| (seed, method))) {
        let (problem, optimum, solution) = run(seed, method);
        let wrong = falsehoods(&problem, &optimum, &solution);
        if solution.status != Status::Optimal || !wrong.is_empty() {
            let Solution { status, objective, work, .. } = solution;
            let [error, gap] = [objective - optimum.objective, solution.duality_gap()]
                .map(|e| e / objective.abs());
            faults.push(format!("seed {seed}, {method}: {status} {wrong:?}, error {error:.1e}, gap {gap:.1e}, {work:?}"));
        }
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn gltr_and_dca_claim_no_more_than_they_know() {
    for method in [Method::Gltr, Method::Dca] {
        let (mut proved, mut missed) = (0, 0);
        for seed in 0..trials(420) {
            let (problem, optimum, solution) = run(seed, method);
            assert_eq!(falsehoods(&problem, &optimum, &solution), [""; 0], "seed {seed}, {method}");
            if solution.status == Status::Stationary {
                assert!(
                    solution.residual <= 1e-7 * (1.0 + problem.radius),
                    "seed {seed}, {method}"
                );
            }
            proved += u32::from(solution.status == Status::Optimal);
            missed += u32::from(solution.objective > optimum.objective + 1e-6);
        }
        assert!(
            proved > 0 && (missed > 0 || method == Method::Dca),
            "{method}: {proved}, {missed}"
        );
    }
}

#[test]
fn the_default_refines_the_point_and_the_multiplier() {
    for (seed, method) in
        (0..trials(420)).flat_map(|seed| [(seed, Method::Auto), (seed, Method::Lanczos)])
    {
        let (problem, optimum, solution) = run(seed, method);
        let size = norm(&problem.gradient) / problem.radius + optimum.multiplier.abs();
        assert!(
            solution.residual <= 2e-9 * size * problem.radius,
            "seed {seed}, {method}: {solution:?}"
        );
        assert!(
            (solution.multiplier - optimum.multiplier).abs() <= 1e-7 * size,
            "seed {seed}, {method}"
        );
    }
}

/// Large enough that Lanczos vectors lose their orthogonality.
#[test]
fn sparse_problems_are_solved_in_every_case() {
    use generate::Case::*;
    for (case, seed) in
        [Easy, Hard1, Hard2, NearlyHard].into_iter().flat_map(|case| [(case, 1), (case, 2)])
    {
        let problems = [
            generate::shifted_laplacian(24, case, seed),
            generate::householder(400, 4 * seed as usize - 3, case, seed),
        ];
        for (problem, method) in
            problems.iter().flatten().flat_map(|problem| EXACT.map(|method| (problem, method)))
        {
            let options = Options::default().with_method(method);
            let solution =
                solve(&problem.hessian, &problem.gradient, problem.radius, &options).unwrap();
            let context = format!(
                "{case:?}, seed {seed}, {method}, gap {:e}",
                solution.duality_gap() / solution.objective
            );
            assert_eq!(solution.status, Status::Optimal, "{context}");
            assert_eq!(
                falsehoods(problem, problem.ball.as_ref().unwrap(), &solution),
                [""; 0],
                "{context}"
            );
        }
    }
}

#[test]
fn the_evidence_is_the_cheapest_that_serves() {
    let evidence = |case, method, is_free| {
        let Problem { hessian, gradient, radius, .. } =
            generate::shifted_laplacian(30, case, 0).unwrap();
        let matrix = if is_free { Matrix::operator(&hessian) } else { Matrix::from(&hessian) };
        solve(matrix, &gradient, radius, &Options::default().with_method(method))
            .unwrap()
            .evidence
            .unwrap()
    };
    assert_eq!(evidence(generate::Case::Easy, Method::Auto, false), Evidence::Gershgorin);
    assert_eq!(evidence(generate::Case::Easy, Method::Auto, true), Evidence::Eigenvalue);
    assert_eq!(
        evidence(generate::Case::Hard2, Method::MoreSorensen, false),
        Evidence::Factorisation
    );
}

#[test]
fn a_second_radius_costs_less_than_the_first() {
    let problem = generate::shifted_laplacian(30, generate::Case::Hard2, 0).unwrap();
    for method in [Method::MoreSorensen, Method::Lanczos] {
        let options = Options::default().with_method(method);
        let mut subproblem = Subproblem::new(&problem.hessian, &problem.gradient).unwrap();
        assert_eq!(subproblem.solve(problem.radius, &options).unwrap().case, Case::Hard);
        let again = subproblem.solve(0.75 * problem.radius, &options).unwrap();
        let afresh =
            solve(&problem.hessian, &problem.gradient, 0.75 * problem.radius, &options).unwrap();
        assert!(
            (again.objective / afresh.objective - 1.0).abs() < 1e-9
                && again.status == Status::Optimal
        );
        let steps = |work: Work| {
            if method == Method::Lanczos { work.products } else { work.factorisations }
        };
        assert!(3 * steps(again.work) <= steps(afresh.work), "{method}: {:?}", again.work);
    }
}
