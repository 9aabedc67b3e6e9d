//! Whether other solvers find our optimum in the files that we write.

use std::path::{Path, PathBuf};

use quadric::io::{Format, read, write_as};
use quadric::{Gap, Interval, Model, Options, Quadratic, Scope, Sense, Solution, Status};
use quadric_testgen::zhao_xing;
use serde_json::Value;

use crate::bench::peer::Peer;
use crate::bench::table::Table;
use crate::outcome::Outcome;

const GAP: f64 = 1e-6;
/// Each solver may miss a row by 1e-6, and the multipliers magnify that.
const AGREEMENT: f64 = 2e-5;
/// Gurobi calls some bounded models with free variables unbounded, so it gets a box this many
/// times the size of our point.
const BOX: f64 = 100.0;
const GENERATED: u64 = 24;
const SOLVERS: [&str; 2] = ["SCIP", "Gurobi"];

/// Neither solver reads QPLIB, so that text is read back and passed on as MPS. It comes last,
/// since it cannot hold every model.
const ROUTES: [(&str, &[Format]); 4] = [
    ("LP", &[Format::Lp]),
    ("free MPS", &[Format::Mps]),
    ("fixed MPS", &[Format::FixedMps]),
    ("QPLIB, then MPS", &[Format::Qplib, Format::Mps]),
];

#[rustfmt::skip]
const NAMES: [&str; 24] = [
    "x[1,2]", "two words", "end", "st", "free", "inf", "1", "e1", "a-b", "a:b", "$d", "*s", "\\c",
    "größe", "変数", "'MARKER'", "RHS", "obj", "Constant", "a\nEnd", "int", "(x)", "x.y#3",
    "a_name_that_is_far_too_long_for_fixed_columns",
];

pub fn run(files: &[PathBuf], folder: &Path, peer: &Peer) -> Outcome {
    let generated = (0..GENERATED).map(|seed| Ok((format!("seed {seed}"), awkward(seed)?)));
    let given = files.iter().map(|file| Ok((file.display().to_string(), read(file)?)));
    let models: Vec<(String, Model)> = generated.chain(given).collect::<Outcome<_>>()?;
    let options = Options::default().with_gap(Gap::default().with_relative(GAP));
    let mut agreed = [[0; SOLVERS.len()]; ROUTES.len()];
    let mut sent = [0; ROUTES.len()];
    for (name, model) in &models {
        let ours = quadric::solve(model, &options)?;
        let size = ours.x.iter().flatten().fold(1.0, |size, x| x.abs().max(size));
        let radius = if ours.status == Status::Optimal { BOX * size } else { f64::INFINITY };
        let mut arguments = vec!["solve".into(), radius.to_string()];
        let fits_qplib = Scope::default().with_integers().check(model).is_ok();
        let routes = &ROUTES[..ROUTES.len() - usize::from(!fits_qplib)];
        for (index, (_, formats)) in routes.iter().enumerate() {
            sent[index] += 1;
            arguments.push(send(model, formats, &folder.join(index.to_string()))?);
        }
        let answers = peer.run(arguments)?;
        for (index, (route, _)) in routes.iter().enumerate() {
            for (count, solver) in agreed[index].iter_mut().zip(SOLVERS) {
                match &answers[index][solver] {
                    theirs if agree(&ours, theirs) => *count += 1,
                    theirs => eprintln!(
                        "{name}, {route}: {} {:?}, but {solver} {theirs}",
                        ours.status, ours.objective
                    ),
                }
            }
        }
    }
    let mut table = Table::new(["written as"].into_iter().chain(SOLVERS));
    for (((route, _), counts), sent) in ROUTES.iter().zip(agreed).zip(sent) {
        let counts = counts.map(|count| format!("{count} of {sent}"));
        table.row([route.to_string()].into_iter().chain(counts));
    }
    print!("{table}");
    let is_unanimous =
        agreed.iter().zip(sent).all(|(counts, sent)| *counts == [sent; SOLVERS.len()]);
    if is_unanimous { Ok(()) } else { Err("a solver found another answer".into()) }
}

/// Passes `model` through `formats`, and returns the path of the last file.
fn send(model: &Model, formats: &[Format], stem: &Path) -> Outcome<String> {
    let path = stem.with_extension(if formats == [Format::Lp] { "lp" } else { "mps" });
    let mut model = model.clone();
    for &format in formats {
        write_as(&path, &model, format)?;
        model = read(&path)?;
    }
    Ok(path.display().to_string())
}

fn agree(ours: &Solution, theirs: &Value) -> bool {
    match (ours.status, ours.objective, theirs.as_f64()) {
        (Status::Optimal, Some(ours), Some(theirs)) => {
            (ours - theirs).abs() <= AGREEMENT * ours.abs().max(1.0)
        }
        (status, ..) => theirs.as_str() == Some(&status.to_string()),
    }
}

/// A small model over ellipsoids, with every kind of bound, range, constant and bad name.
fn awkward(seed: u64) -> Outcome<Model> {
    let drawn = zhao_xing::ecqp(4, 2, 2, seed)?;
    let mut names = NAMES.into_iter().cycle().skip(seed as usize);
    let mut name = || names.next().unwrap_or_default();
    let mut model = Model::builder();
    let bounds: [Interval; 4] =
        [(..).into(), (..=0.5).into(), (-0.25..).into(), (-1.0..=1.0).into()];
    let x = bounds.map(|bounds| model.variable(name(), bounds));
    let [negative, fixed, _idle] =
        [-3.0..=-1.0, 2.5..=2.5, 0.0..=1.0].map(|bounds| model.variable(name(), bounds));
    for row in drawn.rows() {
        model.row(name(), row.function().clone(), row.range());
    }
    model.row(name(), x[0] - x[1] + 0.5, 0.25..=0.75);
    model.row(name(), x[2] * x[3] + negative * negative, 1.1..=4.3);
    model.row(name(), x[0] * x[1], ..);
    model.row(name(), Quadratic::from(1.0), ..=2.0);
    let sense = if seed.is_multiple_of(2) { Sense::Minimise } else { Sense::Maximise };
    model.objective(sense, drawn.objective().clone() + negative * fixed + 7.0);
    Ok(model.build()?)
}
