//! Samples of the linear programs that a spatial tree solves.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex};

use quadric::{Global, Model, Options, Route, Solver};
use quadric_lp::{Place, Simplex};
use quadric_spatial::{Deduction, Premises, Spatial, Witness};

use super::program::Program;
use crate::outcome::Outcome;

struct Recorder {
    size: usize,
    sample: Mutex<Sample>,
}

#[derive(Default)]
struct Sample {
    first: Option<Program>,
    later: Vec<Program>,
    /// The re-solves that `later` was drawn from.
    seen: u64,
}

/// The first program of the tree, with no basis, and up to `size` of its re-solves.
pub fn record(model: &Model, options: &Options, size: usize) -> Outcome<Vec<Program>> {
    let recorder = Arc::new(Recorder { size, sample: Mutex::default() });
    let spatial = Spatial::with_witness(recorder.clone());
    let engine = Global::new().with_route(Route::Spatial).with_method(Route::Spatial, spatial);
    engine.solve(model, options)?;
    let sample = std::mem::take(&mut *recorder.sample.lock().map_err(|cause| cause.to_string())?);
    Ok(sample.first.into_iter().chain(sample.later).collect())
}

impl Witness for Recorder {
    fn see(&self, _: &Premises, _: Deduction) {}

    /// Reservoir sampling gives every re-solve the same chance, however many there will be.
    fn see_program(&self, program: &quadric_spatial::Program) {
        let Ok(mut sample) = self.sample.lock() else { return };
        if sample.first.is_none() {
            sample.first = Some(Program::copy(program, false));
        } else if has_warm_basis(program.simplex) {
            sample.seen += 1;
            let mut hasher = DefaultHasher::new();
            sample.seen.hash(&mut hasher);
            let slot = (hasher.finish() % sample.seen) as usize;
            if sample.later.len() < self.size {
                sample.later.push(Program::copy(program, true));
            } else if let Some(kept) = sample.later.get_mut(slot) {
                *kept = Program::copy(program, true);
            }
        }
    }
}

/// A basis of slacks is no warm start, and each solver would mend one of the wrong size its own way.
fn has_warm_basis(simplex: &Simplex) -> bool {
    let [columns, rows] = [simplex.column_places(), simplex.row_places()]
        .map(|places| places.iter().filter(|&&place| place == Place::Basic).count());
    columns > 0 && columns + rows == simplex.rows()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_tree_gives_one_cold_program_and_warm_ones_that_solve_alone() {
        let model = quadric_testgen::pooling::network(100, 0).unwrap();
        let limits = quadric::Limits::default().with_steps(5);
        let options = quadric::Options::default().with_threads(1).with_limits(limits);
        let programs = super::record(&model, &options, 2).unwrap();
        assert_eq!(Vec::from_iter(programs.iter().map(|each| each.is_warm())), [false, true, true]);
        assert!(programs.iter().all(|program| program.solve().unwrap().is_settled()));
    }
}
