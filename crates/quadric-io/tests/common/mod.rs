//! The model that the samples hold, and edits to them.

// Each test file uses its own part of this.
#![allow(dead_code)]

pub mod soundness;

use quadric_io::{Error, Source, Warning};
use quadric_model::{Kind, Model, SetType};

pub const LP: &str = include_str!("../samples/plain.lp");
pub const MPS: &str = include_str!("../samples/plain.mps");
pub const FIXED_MPS: &str = include_str!("../samples/fixed.mps");
pub const QPLIB: &str = include_str!("../samples/plain.qplib");
pub const MATPOWER: &str = include_str!("../samples/plain.m");
pub const DISCRETE_LP: &str = include_str!("../samples/discrete.lp");
pub const DISCRETE_MPS: &str = include_str!("../samples/discrete.mps");
pub const MAX_CUT: &str = include_str!("../samples/plain.mc");
pub const MARKET: &str = include_str!("../samples/plain.mtx");

pub fn plain() -> Model {
    named(["a", "b", "oval", "band"])
}

pub fn named([a, b, oval, band]: [&str; 4]) -> Model {
    let mut model = Model::builder();
    let (a, b) = (model.variable(a, ..), model.variable(b, -2.0..=4.0));
    model.maximise(3.0 * a - b + 2.0 * a * b - 0.5 * b * b + 7.0);
    model.row(oval, a + a * a + 0.5 * a * b + 2.0 * b * b, ..=9.0);
    model.row(band, a - b, -1.0..=2.5);
    model.build().unwrap()
}

pub fn discrete() -> Model {
    let mut model = Model::builder();
    let (open, crew) = (model.binary("open"), model.integer("crew", -1.0..=6.0));
    let flow = model.variable_of(Kind::Semicontinuous, "flow", 2.5..=8.0);
    let lots = model.variable_of(Kind::SemiInteger, "lots", 3.0..);
    let (low, high) = (model.variable("low", 0.0..), model.variable("high", 0.0..));
    model.maximise(open + 2.0 * crew + 3.0 * flow + 4.0 * lots + low + high);
    model.row("cap", crew + flow + lots, ..=20.0).indicator("on", (open, true), flow - low, 2.0..);
    model.ordered_set("pick", SetType::One, [(low, 1.0), (high, 2.0)]);
    model.ordered_set("ramp", SetType::Two, [(high, -1.0), (flow, 0.0), (crew, 2.5)]);
    model.build().unwrap()
}

pub fn read(bytes: impl Into<Vec<u8>>) -> Result<(Model, Vec<Warning>), Error> {
    Source::from_bytes(bytes)?.model()
}

#[track_caller]
pub fn edit(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old}");
    text.replacen(old, new, 1)
}

/// Each edit of `text`, from old to new, must be refused at its line and for its cause.
pub fn assert_refused(text: &str, faults: &[(&str, &str, usize, &str)]) {
    for &(old, new, line, cause) in faults {
        let error = read(edit(text, old, new)).expect_err(new);
        assert!(error.line() == Some(line) && error.cause().contains(cause), "{new}: {error}");
    }
}

/// The model of `text`, which must give one warning, at `line` and with `message` in it.
#[track_caller]
pub fn warned(text: &str, line: usize, message: &str) -> Model {
    let (model, warnings) = read(text).unwrap();
    let fits =
        |warning: &Warning| warning.line() == Some(line) && warning.message().contains(message);
    assert!(warnings.len() == 1 && fits(&warnings[0]), "{message}: {warnings:?}");
    model
}
