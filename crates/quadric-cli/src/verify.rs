//! `quadric verify`.

use std::fs::File;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use quadric::io::Source;
use quadric::{Model, Proof, Sense, VerifyError};
use serde_json::json;

use crate::Failure;
use crate::console::{print, tell};
use crate::files::read;

/// The exit code for a certificate that proves nothing.
const REJECTED: u8 = 1;

#[derive(clap::Args)]
pub struct Arguments {
    /// The model, as LP, MPS, QPLIB, MATPOWER or max-cut, plain or gzipped; - for standard input
    file: PathBuf,
    /// What `quadric solve --certificate` wrote
    certificate: PathBuf,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let unreadable = |cause| format!("{}: cannot read: {cause}", arguments.certificate.display());
    let certificate = File::open(&arguments.certificate).map_err(unreadable)?;
    let model = read(&arguments.file, Source::model)?;
    let started = Instant::now();
    let verdict = match quadric::verify(&model, certificate) {
        Err(VerifyError::Unreadable(cause)) => return Err(unreadable(cause).into()),
        verdict => verdict,
    };
    let seconds = started.elapsed().as_secs_f64();

    match &verdict {
        _ if arguments.json => print(&as_json(&verdict, seconds))?,
        Ok(proof) => print(&summary(&model, proof, seconds))?,
        Err(_) => {}
    }
    verdict.map(|_| ExitCode::SUCCESS).or_else(|rejection| {
        tell("error", rejection);
        Ok(ExitCode::from(REJECTED))
    })
}

fn as_json(verdict: &Result<Proof, VerifyError>, seconds: f64) -> String {
    let proof = verdict.as_ref().ok();
    let report = json!({
        "status": if verdict.is_ok() { "verified" } else { "rejected" },
        "objective": proof.and_then(|proof| proof.objective),
        "bound": proof.and_then(|proof| proof.bound),
        "gap": proof.and_then(Proof::gap),
        "infeasible": proof.is_some_and(|proof| proof.is_infeasible),
        "violation": proof.and_then(|proof| proof.violation),
        "leaves": proof.map(|proof| proof.leaves),
        "seconds": seconds,
        "reason": verdict.as_ref().err().map(VerifyError::to_string),
    });
    report.to_string()
}

fn summary(model: &Model, proof: &Proof, seconds: f64) -> String {
    let (optimum, ends) = match model.sense() {
        Sense::Minimise => ("minimum", [proof.bound, proof.objective]),
        Sense::Maximise => ("maximum", [proof.objective, proof.bound]),
    };
    // Every digit is shown, since rounding could move an end inwards.
    let [lower, upper] = [ends[0].unwrap_or(f64::NEG_INFINITY), ends[1].unwrap_or(f64::INFINITY)];
    let mut lines = vec!["status     verified".to_owned()];
    lines.push(match proof.is_infeasible {
        true => "proved     no point meets the constraints".into(),
        false => format!("{optimum}    in [{lower:?}, {upper:?}]"),
    });
    lines.extend(proof.gap().map(|gap| format!("gap        {gap:.1e}")));
    lines.extend(proof.violation.map(|violation| format!("violation  {violation:.1e}")));
    lines.push(format!("leaves     {}\ntime       {seconds:.3} s", proof.leaves));
    lines.join("\n")
}
