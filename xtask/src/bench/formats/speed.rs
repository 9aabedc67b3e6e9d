//! The time and memory of reading, at two sizes, beside the time that SCIP takes.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use quadric::io::{Format, read, read_matrix, write, write_matrix};
use quadric::{Model, Quadratic};
use serde_json::json;
use sprs::TriMat;

use crate::bench::memory::peak_bytes;
use crate::bench::peer::Peer;
use crate::bench::table::Table;
use crate::outcome::Outcome;

const GROWTH: usize = 10;
const REPEATS: usize = 3;
const TERMS_IN_A_ROW: usize = 10;

pub fn run(terms: usize, folder: &Path, peer: Option<&Peer>) -> Outcome {
    let headings = ["model", "format", "MB", "seconds", "memory, MB", "SCIP, s", "SCIP / ours"];
    let mut table = Table::new(headings);
    let mut report = |kind: &str, path: &Path| -> Outcome {
        let format = Format::from_path(path);
        let [seconds, memory] = best_reading(path)?;
        let theirs = match peer.filter(|_| matches!(format, Some(Format::Lp | Format::Mps))) {
            Some(peer) => {
                peer.run(["read", &REPEATS.to_string(), &path.display().to_string()])?.as_f64()
            }
            None => None,
        };
        table.row([
            kind.to_owned(),
            format.map_or("Matrix Market".into(), |format| format.to_string()),
            format!("{:.1}", fs::metadata(path)?.len() as f64 / 1e6),
            format!("{seconds:.3}"),
            format!("{:.0}", memory / 1e6),
            theirs.map_or(String::new(), |theirs| format!("{theirs:.3}")),
            theirs.map_or(String::new(), |theirs| format!("{:.1}", theirs / seconds)),
        ]);
        Ok(fs::remove_file(path)?)
    };
    let sizes = [terms, GROWTH * terms];
    for (kind, build) in [("sparse", sparse as fn(_) -> _), ("dense", dense)] {
        let models = [build(sizes[0])?, build(sizes[1])?];
        for path in ["a.lp", "a.mps", "a.qplib"].map(|name| folder.join(name)) {
            for model in &models {
                write(&path, model)?;
                report(kind, &path)?;
            }
        }
    }
    for terms in sizes {
        let (path, size) = (folder.join("a.mtx"), terms / TERMS_IN_A_ROW);
        let mut matrix = TriMat::new((size, size));
        (0..terms).for_each(|k| matrix.add_triplet(k / TERMS_IN_A_ROW, scatter(k, size), value(k)));
        write_matrix(&path, matrix.to_csr().view())?;
        report("sparse", &path)?;
    }
    print!("{table}");
    Ok(())
}

/// The least seconds, and the bytes, over fresh processes.
fn best_reading(path: &Path) -> Outcome<[f64; 2]> {
    let mut best = [f64::INFINITY; 2];
    for _ in 0..REPEATS {
        let mut command = Command::new(std::env::current_exe()?);
        let output = command.args(["bench", "formats", "measure"]).arg(path).output()?;
        let found: [f64; 2] = serde_json::from_slice(&output.stdout)
            .map_err(|_| String::from_utf8_lossy(&output.stderr).into_owned())?;
        best = [best[0].min(found[0]), best[1].min(found[1])];
    }
    Ok(best)
}

pub fn measure(path: &Path) -> Outcome {
    let (before, began) = (peak_bytes().unwrap_or(0), Instant::now());
    let seconds = match Format::from_path(path) {
        Some(_) => read(path).map(|_kept| began.elapsed()),
        None => read_matrix(path).map(|_kept| began.elapsed()),
    };
    println!("{}", json!([seconds?.as_secs_f64(), peak_bytes().unwrap_or(0) - before]));
    Ok(())
}

/// Numbers that need all their digits.
fn value(term: usize) -> f64 {
    (term as f64 + 1.0).sin()
}

/// An index that defeats the caches.
fn scatter(term: usize, size: usize) -> usize {
    (value(term).to_bits() % size as u64) as usize
}

/// As many short rows as variables, one in ten of them with a product.
fn sparse(terms: usize) -> Outcome<Model> {
    let (mut model, size) = (Model::builder(), (terms / TERMS_IN_A_ROW).max(1));
    let x = model.variables("x", size, -1.0..=1.0);
    model.minimise((0..size).map(|i| value(i) * x[i]).sum::<Quadratic>());
    for row in 0..size {
        let places = row * TERMS_IN_A_ROW..(row + 1) * TERMS_IN_A_ROW;
        let mut function: Quadratic = places.map(|k| value(k) * x[scatter(k, size)]).sum();
        if row % TERMS_IN_A_ROW == 0 {
            function.add_product(row, scatter(row, size), value(row));
        }
        model.row(format!("r{row}"), function, ..=1.0);
    }
    Ok(model.build()?)
}

/// A full Hessian over a box.
fn dense(terms: usize) -> Outcome<Model> {
    let (mut model, size) = (Model::builder(), (2 * terms).isqrt());
    model.variables("x", size, 0.0..=1.0);
    let mut objective = Quadratic::default();
    let pairs = (0..size).flat_map(|i| (i..size).map(move |j| (i, j)));
    pairs.enumerate().for_each(|(k, (i, j))| objective.add_product(i, j, value(k)));
    model.minimise(objective);
    Ok(model.build()?)
}
