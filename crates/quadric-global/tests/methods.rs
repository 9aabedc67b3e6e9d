//! Toy methods in the engine, beside the real ones and in their place.

use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use quadric_global::{Global, Route};
use quadric_method::*;
use quadric_model::{
    Constraint, Evidence, Gap, Interval, Limits, Model, Options, Quadratic, Solution, SolveError,
    Solver, Status, Stop,
};

/// The place that a toy takes.
const TOY: Route = Route::OneRow;
const TREE: Prospect = Prospect {
    role: Role::Tree { odds: 1.0 },
    first_work: None,
    root_work: 1,
    kept_bytes: 0,
    working_bytes: 0,
    is_certified: false,
};
const WORK_PER_BOX: Work = 100_000;

/// Best-first bisection of a box, under a centred form.
struct Bisection;

struct Boxes<'a> {
    block: Block<'a>,
    open: Vec<OpenRegion>,
    nodes: u64,
}

impl Method for Bisection {
    fn assess(&self, block: &Block, _: usize) -> Option<Prospect> {
        block.model().rows().is_empty().then_some(TREE)
    }

    fn start<'a>(&self, block: Block<'a>, earlier: Option<Frontier>) -> Box<dyn Search + 'a> {
        let open = earlier.unwrap_or_else(|| Frontier::whole(f64::NEG_INFINITY)).regions;
        Box::new(Boxes { block, open, nodes: 0 })
    }
}

impl Boxes<'_> {
    fn bisect(&mut self, region: &OpenRegion, known: &mut Knowledge) {
        let (objective, mut sides) =
            (self.block.model().objective(), self.block.model().bounds().to_vec());
        region.bounds.iter().for_each(|&(i, side)| sides[i] = side);
        let centre: Vec<f64> = sides.iter().map(|side| side.lower.midpoint(side.upper)).collect();
        let (radius, slopes) = (|i: usize| sides[i].upper - centre[i], objective.gradient(&centre));
        let corner = (0..sides.len()).map(|i| centre[i] - slopes[i].signum() * radius(i));
        known.offer(Point::checked(self.block.problem, corner.collect()));

        let linear: f64 = (0..sides.len()).map(|i| slopes[i].abs() * radius(i)).sum();
        let curved: f64 =
            objective.products().map(|(i, j, a)| a.abs() * radius(i) * radius(j)).sum();
        let bound = region.bound.max(objective.value(&centre) - linear - curved);
        let i = (0..sides.len()).max_by(|&i, &j| radius(i).total_cmp(&radius(j))).unwrap();
        for half in [sides[i].lower..=centre[i], centre[i]..=sides[i].upper] {
            let mut bounds: Vec<(usize, Interval)> = sides.iter().copied().enumerate().collect();
            bounds[i].1 = half.into();
            let place = self.open.partition_point(|other| other.bound >= bound);
            self.open.insert(place, OpenRegion { bounds, ..OpenRegion::whole(bound) });
        }
    }
}

impl Search for Boxes<'_> {
    fn advance(&mut self, turn: &Turn, known: &mut Knowledge) -> Result<Outcome, Halt> {
        for step in 0..turn.work.div_ceil(WORK_PER_BOX) {
            turn.budget.check_steps(step)?;
            let lowest = self.open.pop().unwrap();
            self.bisect(&lowest, known);
            self.nodes += 1;
            known.raise_unrecorded(self.account().bound);
            if known.is_settled(turn.gap) {
                return Ok(Outcome::Ended(None));
            }
        }
        Ok(Outcome::Paused)
    }

    fn open_regions(&self) -> Option<Frontier> {
        Some(Frontier::new(f64::INFINITY, self.open.clone()))
    }

    fn account(&self) -> Account {
        let (nodes, bound) = (self.nodes, self.open.last().unwrap().bound);
        Account { nodes, work: WORK_PER_BOX * nodes, tree_bytes: 0, bound }
    }
}

type Script = dyn Fn(&Block, &mut Knowledge) -> Result<Outcome, Halt> + Send + Sync + RefUnwindSafe;

/// A method that follows a script in each turn, and is charged the turn's work for it.
struct Scripted(Prospect, Arc<Script>);

struct Playing<'a>(Block<'a>, Arc<Script>, Account);

fn scripted(
    prospect: Prospect,
    script: impl Fn(&Block, &mut Knowledge) -> Result<Outcome, Halt>
    + Send
    + Sync
    + RefUnwindSafe
    + 'static,
) -> Scripted {
    Scripted(prospect, Arc::new(script))
}

fn ending(outcome: Result<Outcome, Halt>) -> Scripted {
    scripted(TREE, move |_, _| outcome.clone())
}

impl Method for Scripted {
    fn assess(&self, _: &Block, _: usize) -> Option<Prospect> {
        Some(self.0)
    }

    fn start<'a>(&self, block: Block<'a>, _: Option<Frontier>) -> Box<dyn Search + 'a> {
        Box::new(Playing(block, self.1.clone(), Account::default()))
    }
}

impl Search for Playing<'_> {
    fn advance(&mut self, turn: &Turn, known: &mut Knowledge) -> Result<Outcome, Halt> {
        // A turn with no rival has no end, and charging that would use up all the work there is.
        self.2.work += turn.work.min(Work::from(u32::MAX));
        self.1(&self.0, known)
    }

    fn open_regions(&self) -> Option<Frontier> {
        None
    }

    fn account(&self) -> Account {
        self.2
    }
}

fn lifted() -> Global {
    Global::new().with_route(Route::BranchAndCut)
}

fn alone(toy: impl Method + 'static) -> Global {
    Global::new().with_route(TOY).with_method(TOY, toy)
}

fn read(text: &str) -> Model {
    quadric_io::parse_lp(text).unwrap()
}

/// `Σxᵢxⱼ` over the pairs in each of `count` cliques, on `[−1, 1]`. For an odd `size` the minimum
/// is `(1 − size) / 2` a clique, and from 5 on the lifted method must branch.
fn cliques(count: usize, size: usize) -> Model {
    let (mut model, mut objective) = (Model::builder(), Quadratic::default());
    model.variables("x", count * size, -1.0..=1.0);
    for i in 0..count * size {
        (i - i % size..i).for_each(|j| objective.add_product(j, i, 1.0));
    }
    model.minimise(objective);
    model.build().unwrap()
}

/// Its maximum is 3.25, at (1.5, 1).
fn saddle() -> Model {
    read(
        "Maximize\n 2 x + [ - 2 x ^ 2 + 2 x * y + 2 y ^ 2 ] / 2\nBounds\n x <= 2.3\n -1 <= y <= 1\nEnd",
    )
}

fn solve(global: &Global, model: &Model) -> Solution {
    global.solve(model, &Options::default()).unwrap()
}

fn within(nodes: u64) -> Options {
    Options::default().with_limits(Limits::default().with_steps(nodes))
}

#[track_caller]
fn assert_optimal(model: &Model, solution: &Solution, optimum: f64) {
    assert_eq!((solution.status, &solution.evidence), (Status::Optimal, &None), "{solution:?}");
    assert!(model.is_feasible(solution.x.as_ref().unwrap()));
    assert!((solution.objective.unwrap() - optimum).abs() <= 1e-4 * optimum.abs(), "{solution:?}");
    assert!(model.sense().sign() * (solution.bound.unwrap() - optimum) <= 1e-9, "{solution:?}");
}

#[test]
fn a_toy_proves_an_optimum_of_one_block_or_several() {
    let (global, pairs) = (alone(Bisection), cliques(4, 2));
    assert_eq!(global.plan(&saddle(), &Options::default()).route, TOY);
    assert_optimal(&saddle(), &solve(&global, &saddle()), 3.25);
    assert_eq!(global.plan(&pairs, &Options::default()).blocks, 4);
    assert_optimal(&pairs, &solve(&global, &pairs), -4.0);
}

#[test]
fn a_block_outside_the_scope_of_every_method_is_refused() {
    let model = read("Minimize\n [ - 2 x * y ] / 2\nSubject To\n c: x + y <= 1\nEnd");
    let refusal = alone(Bisection).solve(&model, &Options::default());
    assert!(matches!(refusal, Err(SolveError::Unsupported(_))), "{refusal:?}");
}

#[test]
fn two_trees_give_the_same_answer_on_any_threads_and_share_a_node_limit() {
    let (global, model) = (lifted().with_method(TOY, Bisection), cliques(2, 5));
    let one = solve(&global, &model);
    assert_optimal(&model, &one, -4.0);
    let three = global.solve(&model, &Options::default().with_threads(3)).unwrap();
    assert_eq!((&one.x, one.bound, one.nodes), (&three.x, three.bound, three.nodes));
    for limit in [1, 7, one.nodes / 2] {
        let cut = global.solve(&model, &within(limit)).unwrap();
        assert_eq!((cut.status, cut.nodes), (Status::Stopped(Stop::StepLimit), limit));
        assert!(cut.bound.is_none_or(|bound| bound <= -4.0));
    }
}

#[test]
fn a_toys_bound_and_the_lifted_methods_point_make_a_proof() {
    let toy = scripted(Prospect { role: Role::Direct, ..TREE }, |_, known| {
        known.raise_unrecorded(-3.0);
        Ok(Outcome::Ended(None))
    });
    let model = cliques(1, 7);
    let together = solve(&lifted().with_method(TOY, toy), &model);
    assert_optimal(&model, &together, -3.0);
    assert!(together.nodes < solve(&lifted(), &model).nodes);
}

#[test]
fn a_toy_sees_the_lifted_methods_point_and_bound_and_adds_its_own_point() {
    let (has_seen, vertex) =
        (Arc::new(AtomicBool::new(false)), [1.0, -1.0, 1.0, -1.0, 1.0, -1.0, 1.0, -1.0, 1.0]);
    let seen = has_seen.clone();
    let toy = scripted(TREE, move |block, known| {
        if known.best().is_some() && known.bound().is_finite() {
            seen.store(true, Ordering::Relaxed);
            // A shade lower than it is, so that no tie displaces it.
            let point = Point::checked(block.problem, vertex.to_vec());
            known.offer(point.map(|point| Point { value: point.value - 1e-7, ..point }));
            return Ok(Outcome::Ended(None));
        }
        Ok(Outcome::Paused)
    });
    let model = cliques(1, 9);
    let solution = solve(&lifted().with_method(TOY, toy), &model);
    assert_optimal(&model, &solution, -4.0);
    assert!(has_seen.load(Ordering::Relaxed));
    assert_eq!(solution.x.unwrap(), vertex);
}

#[test]
fn a_toy_goes_on_from_a_checkpoint_of_version_2() {
    let folder = tempfile::tempdir().unwrap();
    let (path, model) = (folder.path().join("search"), saddle());
    let (whole, global) =
        (solve(&alone(Bisection), &model), alone(Bisection).with_checkpoint(&path));
    let first = global.solve(&model, &within(whole.nodes / 2)).unwrap();
    assert_eq!(first.status, Status::Stopped(Stop::StepLimit));
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(
        text.starts_with("quadric checkpoint 2\n") && text.contains("\nmethod one_row "),
        "{text}"
    );

    let second = solve(&global, &model);
    assert_optimal(&model, &second, 3.25);
    assert_eq!((first.nodes + second.nodes, second.bound), (whole.nodes, whole.bound));
    assert!(std::fs::read_to_string(&path).unwrap().starts_with("quadric checkpoint 1\n"));
}

#[test]
fn a_checkpoint_passes_between_methods() {
    let folder = tempfile::tempdir().unwrap();
    let (path, model) = (folder.path().join("search"), cliques(1, 7));
    let mut bound = f64::NEG_INFINITY;
    // With both, the version depends on which of them had the one node.
    let both = lifted().with_method(TOY, Bisection);
    for (global, nodes, version) in
        [(lifted(), 2, Some(1)), (both, 1, None), (alone(Bisection), 5, Some(2))]
    {
        let part = global.with_checkpoint(&path).solve(&model, &within(nodes)).unwrap();
        assert!(part.bound.unwrap() >= bound, "a bound was lost");
        bound = part.bound.unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        let heading = |version| format!("quadric checkpoint {version}\n");
        assert!(version.is_none_or(|version| text.starts_with(&heading(version))), "{text}");
    }
    assert_optimal(&model, &solve(&lifted().with_checkpoint(&path), &model), -3.0);
}

#[test]
fn a_certificate_holds_through_checkpoints_beside_a_toy_that_writes_none() {
    let folder = tempfile::tempdir().unwrap();
    let (path, model) = (folder.path().join("proof"), cliques(2, 5));
    let global = lifted().with_method(TOY, Bisection).with_certificate(&path);
    let global = global.with_checkpoint(folder.path().join("search"));
    for instalment in 0.. {
        let solution = global.solve(&model, &within(3)).unwrap();
        let proof = quadric_verify::verify(&model, std::fs::File::open(&path).unwrap()).unwrap();
        assert!(solution.warnings.is_empty() && instalment < 100, "{solution:?}");
        if solution.status == Status::Optimal {
            assert!(instalment > 0 && proof.gap().unwrap() <= 1.1e-4);
            break;
        }
    }
}

#[test]
fn an_answer_that_the_certificate_lacks_comes_with_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let (path, model) = (folder.path().join("proof"), saddle());
    let solution = solve(&alone(Bisection).with_certificate(&path), &model);
    assert_optimal(&model, &solution, 3.25);
    assert_eq!(solution.warnings.len(), 1);
    let proof = quadric_verify::verify(&model, std::fs::File::open(&path).unwrap()).unwrap();
    assert_eq!((proof.x, proof.bound), (solution.x, None));
}

#[test]
fn each_cause_gets_its_own_evidence_and_keeps_what_was_found() {
    let (ended, missing) = (|cause| Ok(Outcome::Ended(Some(cause))), vec![Constraint::Upper(1)]);
    for (outcome, evidence) in [
        (Err(Halt::Breakdown), Evidence::Breakdown),
        (ended(Cause::Breakdown), Evidence::Breakdown),
        (ended(Cause::Stall), Evidence::Stalled),
        (ended(Cause::Rounding), Evidence::PrecisionLimit),
        (ended(Cause::TooLarge), Evidence::TooLarge),
        (ended(Cause::MissingBounds(missing.clone())), Evidence::MissingBounds(missing)),
    ] {
        let bare = solve(&alone(ending(outcome.clone())), &cliques(1, 3));
        assert_eq!((bare.status, bare.evidence.as_ref()), (Status::Unknown, Some(&evidence)));

        let toy = scripted(TREE, move |block, known| {
            known.offer(Point::checked(block.problem, vec![0.0; 3]));
            known.raise(-5.0);
            outcome.clone()
        });
        let found = solve(&alone(toy), &cliques(1, 3));
        assert_eq!((found.status, found.evidence), (Status::Feasible, Some(evidence)));
        assert_eq!((found.objective, found.bound), (Some(0.0), Some(-5.0)));
    }
}

#[test]
fn the_gravest_cause_among_blocks_is_given_and_in_the_models_variables() {
    let missing = |i| vec![Constraint::Lower(i)];
    for (second, evidence) in [
        (Cause::Rounding, Evidence::Stalled),
        (Cause::Breakdown, Evidence::Breakdown),
        (Cause::MissingBounds(missing(1)), Evidence::MissingBounds(missing(4))),
    ] {
        let causes = [Cause::Stall, second];
        let toy =
            scripted(TREE, move |block, _| Ok(Outcome::Ended(Some(causes[block.number].clone()))));
        assert_eq!(solve(&alone(toy), &cliques(2, 3)).evidence, Some(evidence));
    }
}

#[test]
fn a_method_that_fails_does_not_cost_the_proof() {
    let model = cliques(1, 5);
    for outcome in [
        Err(Halt::Breakdown),
        Err(Stop::MemoryLimit.into()),
        Ok(Outcome::Ended(Some(Cause::Stall))),
        Ok(Outcome::Ended(Some(Cause::MissingBounds(vec![Constraint::Upper(0)])))),
        Ok(Outcome::Paused),
    ] {
        assert_optimal(&model, &solve(&lifted().with_method(TOY, ending(outcome)), &model), -2.0);
    }
}

#[test]
fn a_method_that_is_too_large_is_never_begun() {
    let options = Options::default().with_limits(Limits::default().with_memory(1 << 20));
    let (heavy, slow) =
        (Prospect { working_bytes: 1 << 21, ..TREE }, Prospect { root_work: Work::MAX, ..TREE });
    let toy = |prospect| scripted(prospect, |_, _| panic!("it was begun"));
    for prospect in [heavy, slow] {
        let global =
            alone(ending(Ok(Outcome::Ended(None)))).with_method(Route::BranchAndCut, toy(prospect));
        assert_eq!(global.solve(&saddle(), &options).unwrap().evidence, Some(Evidence::TooLarge));
    }
    assert!(matches!(
        alone(toy(heavy)).solve(&saddle(), &options),
        Err(SolveError::Unsupported(_))
    ));
    let full = solve(&alone(ending(Err(Stop::MemoryLimit.into()))), &saddle());
    assert_eq!(full.status, Status::Stopped(Stop::MemoryLimit));
}

#[test]
fn a_proof_of_infeasibility_ends_the_rivals_search() {
    let rival = scripted(Prospect { root_work: 1 << 30, ..TREE }, |_, _| panic!("it went on"));
    let global = alone(ending(Err(Halt::Empty))).with_method(Route::BranchAndCut, rival);
    assert_eq!(solve(&global, &saddle()).status, Status::Infeasible);
}

#[test]
fn a_sparse_block_that_is_too_large_to_branch_says_so() {
    const SIZE: usize = 1000;
    let (mut model, mut objective, mut squares) =
        (Model::builder(), Quadratic::default(), Quadratic::default());
    model.variables("x", SIZE, ..);
    (0..SIZE).for_each(|i| squares.add_product(i, i, 1.0));
    (1..SIZE).for_each(|i| objective.add_product(i - 1, i, -1.0));
    model.minimise(objective).row("ball", squares, ..=1.0);

    // The direct method cannot close a gap of zero, and the dense one does not fit.
    let global = Global::new().with_route(Route::SparseTrustRegion);
    let global = global.with_method(Route::BranchAndCut, quadric_lifted::Lifted);
    let options = Options::default()
        .with_gap(Gap::default().with_relative(0.0).with_absolute(0.0))
        .with_limits(Limits::default().with_memory(50_000_000));
    let solution = global.solve(&model.build().unwrap(), &options).unwrap();
    assert_eq!(
        (solution.status, &solution.evidence),
        (Status::Feasible, &Some(Evidence::TooLarge))
    );
    assert!(solution.gap().unwrap() < 1e-6);
}

#[test]
fn equations_with_huge_terms_end() {
    let circle = "Minimize\n x + 2 y\nSubject To\n c: [ x ^ 2 + y ^ 2 ] = 4.1e13\nBounds\n x free\n y free\nEnd";
    let product = "Maximize\n t\nSubject To\n d: 3 t + [ - x * y ] = 0\n c: x + y <= 1.9e7\nEnd";
    for (text, optimum) in [(circle, -(5.0 * 4.1e13_f64).sqrt()), (product, 9.5e6 * 9.5e6 / 3.0)] {
        let model = read(text);
        for global in [Global::new(), lifted()] {
            // The limit turns a search without end into a failure.
            let solution = global.solve(&model, &within(5000)).unwrap();
            let is_limited = solution.evidence == Some(Evidence::PrecisionLimit);
            assert!(solution.status == Status::Optimal || is_limited, "{solution:?}");
            let excess = model.sense().sign() * (solution.bound.unwrap() - optimum);
            assert!(excess <= 1e-12 * optimum.abs(), "{solution:?}");
        }
    }
}

#[test]
fn an_infeasible_model_stays_so_when_its_checkpoint_is_resumed() {
    let folder = tempfile::tempdir().unwrap();
    let global = Global::new().with_checkpoint(folder.path().join("search"));
    let model =
        read("Minimize\n x\nSubject To\n a: [ x ^ 2 + y ^ 2 ] <= 2\n b: [ x * y ] >= 1.1\nEnd");
    assert_eq!([(); 2].map(|()| solve(&global, &model).status), [Status::Infeasible; 2]);
}
