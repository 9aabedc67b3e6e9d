//! Makes one problem of each trust-region family at its largest usual size, and times it.

use std::time::Instant;

use quadric_testgen::Error;
use quadric_testgen::trs::{self, Case, Kind, Problem};

fn main() -> Result<(), Error> {
    println!(
        "{:<18} {:>9} {:>9} {:>12} {:>20} {:>8}",
        "family", "n", "entries", "radius", "minimum", "seconds"
    );
    show("dense", || trs::dense(200, Kind::Repeated, 1))?;
    show("fortin_laplacian", || trs::fortin_laplacian(350, 1))?;
    show("shifted_laplacian", || trs::shifted_laplacian(1000, Case::Hard2, 1))?;
    show("householder", || trs::householder(128_000, 5, Case::NearlyHard, 1))?;
    show("dense_border", || trs::dense_border(128_000, 1))?;
    show("local_nonglobal", || trs::local_nonglobal(128_000, 1))
}

fn show(family: &str, make: impl Fn() -> Result<Problem, Error>) -> Result<(), Error> {
    let started = Instant::now();
    let Problem { hessian, radius, ball, .. } = make()?;
    let seconds = started.elapsed().as_secs_f64();
    let minimum = ball.map_or("unknown".to_owned(), |ball| format!("{:.12e}", ball.objective));
    let (size, entries) = (hessian.rows(), hessian.nnz());
    println!("{family:<18} {size:>9} {entries:>9} {radius:>12.4e} {minimum:>20} {seconds:>8.2}");
    Ok(())
}
