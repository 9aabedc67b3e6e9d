//! The lifted method through the seam, against closed forms and enumeration.

use quadric_core::{Gap, Limits, Stop};
use quadric_lifted::Lifted;
use quadric_method::*;
use quadric_model::{Constraint, Model, Quadratic};
use quadric_presolve::Simplified;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SIZE: usize = 7;

fn read(text: &str) -> Model {
    quadric_io::parse_lp(text).unwrap()
}

/// A cut of an odd clique with nearly equal weights, which triangle inequalities do not settle.
fn clique(seed: u64) -> Model {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (mut model, mut objective) = (Model::builder(), Quadratic::default());
    model.variables("x", SIZE, -1.0..=1.0);
    for i in 0..SIZE {
        objective.add_linear(i, rng.random_range(-0.02..0.02));
        (0..i).for_each(|j| objective.add_product(j, i, rng.random_range(0.98..1.02)));
    }
    model.minimise(objective);
    model.build().unwrap()
}

/// A multilinear function is least at one of these.
fn vertices() -> impl Iterator<Item = Vec<f64>> {
    (0..1 << SIZE).map(|bits| (0..SIZE).map(|i| [-1.0, 1.0][bits >> i & 1]).collect())
}

fn enumerate(model: &Model) -> f64 {
    vertices().map(|x| model.objective().value(&x)).fold(f64::INFINITY, f64::min)
}

/// Takes turns of `work` until the search ends, and counts them.
fn finish(
    search: &mut dyn Search,
    work: Work,
    threads: usize,
    known: &mut Knowledge,
) -> (Result<Outcome, Halt>, u32) {
    let budget = Limits::default().start();
    let turn = Turn { work, threads, ..Turn::new(Gap::default(), &budget) };
    for turns in 1..10_000 {
        match search.advance(&turn, known) {
            Ok(Outcome::Paused) => {}
            outcome => return (outcome, turns),
        }
    }
    panic!("the search does not end");
}

fn solve(model: &Model, threads: usize) -> (Result<Outcome, Halt>, Knowledge, Account) {
    let (problem, mut known) =
        (Simplified::unchanged(model), Knowledge::new(model.bounds(), false));
    let mut search = Lifted.start(Block::new(&problem), None);
    let (outcome, _) = finish(&mut *search, Work::MAX, threads, &mut known);
    (outcome, known, search.account())
}

fn assert_proves(known: &Knowledge, least: f64) {
    let size = least.abs().max(1.0);
    assert!(known.is_proved(Gap::default()), "{known:?}");
    assert!((known.best_value() - least).abs() <= 1e-4 * size, "{known:?} is not {least}");
    assert!(known.bound() <= least + 1e-9 * size, "{known:?} is above {least}");
}

/// What a search leaves after `nodes` nodes.
fn interrupt(problem: &Simplified, nodes: u64) -> (Frontier, Knowledge) {
    let mut known = Knowledge::new(problem.model.bounds(), false);
    let budget = Limits::default().with_steps(nodes).start();
    let (mut search, turn) =
        (Lifted.start(Block::new(problem), None), Turn::new(Gap::default(), &budget));
    assert_eq!(search.advance(&turn, &mut known), Ok(Outcome::Paused));
    assert_eq!(search.advance(&turn, &mut known), Err(Stop::StepLimit.into()));
    assert_eq!(search.account().nodes, nodes);
    (search.open_regions().unwrap(), known)
}

#[test]
fn small_models_meet_their_closed_forms() {
    let cases = [
        ("[ - 8 x * y ] / 2\nSubject To\n c: [ x ^ 2 + 4 y ^ 2 ] <= 4", -4.0),
        ("[ - 2 x * y ] / 2\nSubject To\n c: x + 2 y = 8", -8.0),
        ("2 x + 3 y\nSubject To\n c: [ x * y ] >= 6\nBounds\n x <= 10\n y <= 10", 12.0),
        ("x + 2 y\nSubject To\n c: [ x ^ 2 + y ^ 2 ] = 4\n d: x - y <= 0", 4.0),
        ("- 2 x + [ 2 x ^ 2 ] / 2\nBounds\n x free", -1.0),
    ];
    for (text, least) in cases {
        assert_proves(&solve(&read(&format!("Minimize\n {text}\nEnd")), 1).1, least);
    }
}

#[test]
fn branching_meets_enumeration_alike_on_any_threads() {
    for model in (0..3).map(clique) {
        let ((_, known, alone), (_, shared, together)) = (solve(&model, 1), solve(&model, 3));
        assert_proves(&known, enumerate(&model));
        assert!(alone.nodes > 1);
        assert_eq!(
            (alone.nodes, alone.work, alone.bound),
            (together.nodes, together.work, together.bound)
        );
        assert_eq!(known.best().unwrap().x, shared.best().unwrap().x);
    }
}

#[test]
fn the_shortest_turns_reach_the_proof() {
    let model = clique(3);
    let (problem, mut known) =
        (Simplified::unchanged(&model), Knowledge::new(model.bounds(), false));
    let (_, turns) = finish(&mut *Lifted.start(Block::new(&problem), None), 1, 1, &mut known);
    assert!(turns > 2);
    assert_proves(&known, enumerate(&model));
}

#[test]
fn open_regions_lose_no_vertex() {
    let model = clique(4);
    for nodes in [1, 2, 4] {
        let (open, known) = interrupt(&Simplified::unchanged(&model), nodes);
        for x in vertices() {
            let holds = |region: &&OpenRegion| {
                region.planes.iter().all(|&plane| open.planes[plane].value(&x) >= 0.0)
                    && region.held.iter().all(|&held| match held {
                        Constraint::Lower(i) => x[i] == -1.0,
                        Constraint::Upper(i) => x[i] == 1.0,
                        _ => false,
                    })
            };
            let outside = open.closed_bound.min(known.best_value());
            let bound = open.regions.iter().filter(holds).map(|region| region.bound);
            assert!(bound.fold(outside, f64::min) <= model.objective().value(&x) + 1e-9);
        }
    }
}

#[test]
fn a_new_search_goes_on_from_open_regions() {
    let model = clique(5);
    let problem = Simplified::unchanged(&model);
    let (open, mut known) = interrupt(&problem, 3);
    let mut search = Lifted.start(Block::new(&problem), Some(open.clone()));
    assert_eq!(search.open_regions().as_ref(), Some(&open));

    let budget = Limits::default().start();
    let outcome = search.advance(&Turn::new(Gap::default(), &budget), &mut known);
    assert_eq!(outcome, Ok(Outcome::Paused));
    let restored = search.open_regions().unwrap();
    assert_eq!((restored.regions.len(), restored.bound()), (open.regions.len(), open.bound()));
    assert!(matches!(finish(&mut *search, Work::MAX, 1, &mut known).0, Ok(Outcome::Ended(_))));
    assert_proves(&known, enumerate(&model));
}

#[test]
fn an_infeasible_model_is_proved_so() {
    let text = "Minimize\n x\nSubject To\n a: [ x ^ 2 + y ^ 2 ] <= 2\n b: [ x * y ] >= 1.1\n\
                Bounds\n x free\n y free\nEnd";
    let (outcome, known, _) = solve(&read(text), 1);
    assert!(known.best().is_none());
    assert!(outcome == Err(Halt::Empty) || known.bound() == f64::INFINITY, "{outcome:?}");
}

#[test]
fn an_unbounded_model_gives_a_ray_from_the_best_point() {
    let model = read("Minimize\n [ - 2 x * y ] / 2\nSubject To\n c: x - y <= 1\nEnd");
    let (outcome, known, _) = solve(&model, 1);
    let Ok(Outcome::Unbounded(Some(ray))) = outcome else { panic!("{outcome:?}") };
    let best = known.best().unwrap();
    let far: Vec<f64> = best.x.iter().zip(ray).map(|(x, rate)| x + 1e6 * rate).collect();
    assert!(model.is_feasible(&far) && model.objective().value(&far) < best.value - 1e3);
}
