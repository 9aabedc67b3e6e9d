//! Where CPPA ends depends on where it starts: a box problem, from the dual point and at random.

use quadric_cppa::{Cppa, Start};
use quadric_model::{Options, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = quadric_testgen::zhao_xing::bqp(30, 24, 1)?;
    let random = (0..5).map(|seed| (Start::Random, seed));
    println!("start   status     objective      bound  steps");
    for (start, seed) in [(Start::Dual, 0)].into_iter().chain(random) {
        let name = format!("{start:?}");
        let found =
            Cppa::new().with_start(start).solve(&model, &Options::default().with_seed(seed))?;
        let (objective, bound) = found.objective.zip(found.bound).ok_or("no point was found")?;
        println!("{name:7} {:9} {objective:10.2} {bound:10.2} {:6}", found.status, found.nodes);
    }
    Ok(())
}
