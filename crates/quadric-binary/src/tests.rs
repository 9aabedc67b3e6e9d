//! The bound of every round against enumeration. A whole search would hide a bound that is too high,
//! since on a small model it starts from the optimum.

use quadric_model::{Interval, Model, Quadratic, Variable};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::bound::Prover;
use crate::cut::add_best;
use crate::descent::Descent;
use crate::face::{Face, Tie};
use crate::lagrangian::Lagrangian;
use crate::node::Relaxation;
use crate::program::Program;
use crate::rank;
use crate::separate::Separator;
use crate::spin::Spin;

const SIZE: usize = 11;

fn random_model(rng: &mut ChaCha8Rng) -> Model {
    let mut model = Model::builder();
    let x: Vec<Variable> = model.variables("x", SIZE, 0.0..=1.0);
    let inside: Vec<f64> = (0..SIZE).map(|_| f64::from(rng.random_range(0..2))).collect();
    let function = |rng: &mut ChaCha8Rng, linear: usize, products: usize| -> Quadratic {
        let unit = [1.0, 0.1, std::f64::consts::E][rng.random_range(0..3)];
        let term = |is_product: bool| {
            let ([a, b], weight) = (
                [(); 2].map(|()| x[rng.random_range(0..SIZE)]),
                unit * f64::from(rng.random_range(-3..=3)),
            );
            if is_product { weight * a * b } else { (weight * a).into() }
        };
        (0..linear + products).map(|k| k >= linear).map(term).sum()
    };
    for _ in 0..rng.random_range(0..5) {
        let (linear, products) = [(3, 0), (8, 0), (2, 5)][rng.random_range(0..3)];
        let row = function(rng, linear, products);
        let level = row.value(&inside);
        let ranges = [level.into(), (..=level).into(), Interval::from(level..=level + 1.0)];
        model.row("", row, ranges[rng.random_range(0..3)]);
    }
    model.minimise(function(rng, SIZE, 60));
    model.build().unwrap()
}

fn least(model: &Model, program: &Program, ties: &[Tie]) -> f64 {
    let value = |bits: usize| {
        let is_up = |spin: usize| (2 * bits + 1) >> spin & 1 == 1;
        let is_tied = ties.iter().all(|tie| {
            (is_up(tie[0].index()) != tie[0].is_negated())
                == (is_up(tie[1].index()) != tie[1].is_negated())
        });
        let x = program.point(is_up);
        (is_tied && model.rows().iter().all(|row| row.violation(&x) < 1e-12))
            .then(|| model.objective().value(&x))
    };
    (0..1 << SIZE).filter_map(value).fold(f64::INFINITY, f64::min)
}

/// The bound after each of some rounds, and the relaxation at the end.
fn bounds(
    program: &Program,
    face: &Face,
    start: &Relaxation,
    rng: &mut ChaCha8Rng,
) -> (Vec<f64>, Relaxation) {
    let (vectors, multipliers) = start.carried_to(face, rng);
    let (mut lagrangian, mut descent) =
        (Lagrangian::new(face, multipliers, 0.5), Descent::new(vectors));
    let (mut prover, mut separator, mut bounds) =
        (Prover::new(face), Separator::new(face.order()), Vec::new());
    for round in 0..16 {
        descent.restart(&mut lagrangian).unwrap();
        descent.run(&mut lagrangian, 0..2 + 8 * round, 0.0).unwrap();
        prover.load(&lagrangian, &descent).unwrap();
        bounds.push(face.constant + program.unit * prover.bound(0.0) - program.error);
        lagrangian.update();
        separator.load(&descent.vectors).unwrap();
        let cuts = &mut lagrangian.multipliers;
        add_best(&mut cuts.products, separator.products(face).concat(), 100);
        let polygons = separator.polygons(&cuts.cliques, 20, rng);
        add_best(&mut cuts.cliques, [polygons, separator.triangles()].concat(), 100);
        rank::adapt(&mut descent.vectors, &mut cuts.equations, prover.slack.view()).unwrap();
    }
    let sources = face.sources.clone();
    (
        bounds,
        Relaxation {
            sources,
            vectors: descent.vectors,
            multipliers: lagrangian.multipliers,
            age: 0,
        },
    )
}

#[test]
fn no_bound_passes_the_least_value_of_its_node_and_most_come_near() {
    let trials = std::env::var("QUADRIC_TRIALS").map_or(100, |text| text.parse().unwrap());
    let (mut nodes, mut near) = (0, 0);
    for seed in 0..trials {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let model = random_model(rng);
        let program = Program::new(&model, model.bounds().to_vec());
        let (mut ties, mut start) = (Vec::new(), Relaxation::default());
        for _ in 0..4 {
            let least = least(&model, &program, &ties);
            let Some(face) = Face::new(&program, &ties) else {
                assert_eq!(least, f64::INFINITY, "seed {seed}");
                break;
            };
            let (bounds, relaxation) = bounds(&program, &face, &start, rng);
            let best = bounds.into_iter().fold(f64::NEG_INFINITY, f64::max);
            assert!(
                program.lattice.raise(best) <= least + 1e-12,
                "seed {seed}: {best} is above {least}"
            );
            (nodes, near) = (nodes + 1, near + usize::from(least - best < 0.1 * program.unit));
            start = relaxation;
            ties.push([(); 2].map(|()| Spin::new(rng.random_range(0..=SIZE), rng.random())));
        }
    }
    assert!(3 * near > 2 * nodes, "{near} of {nodes}");
}
