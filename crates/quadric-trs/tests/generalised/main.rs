//! One quadratic constraint, against answers that owe nothing to the solver.
//!
//! `QUADRIC_TRIALS` sets how many random problems of each kind are solved.

mod cases;
mod planar;
mod planted;
mod random;

fn trials() -> u64 {
    std::env::var("QUADRIC_TRIALS").map_or(300, |count| count.parse().expect("a count of trials"))
}
