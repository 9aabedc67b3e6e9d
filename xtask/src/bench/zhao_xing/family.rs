//! The paper's three families of models.

use quadric::Model;
use quadric_testgen::zhao_xing;

use super::paper::{self, Row};
use crate::outcome::Outcome;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Family {
    Bqp,
    Ecqp,
    Hqcqp,
}

impl Family {
    /// Its name, the number of the first of its two tables, and their rows.
    pub fn in_paper(self) -> (&'static str, usize, &'static [Row]) {
        match self {
            Self::Bqp => ("BQP", 1, &paper::BQP),
            Self::Ecqp => ("ECQP", 3, &paper::ECQP),
            Self::Hqcqp => ("HQCQP", 5, &paper::HQCQP),
        }
    }

    pub fn model(self, row: &Row, seed: u64) -> Outcome<Model> {
        Ok(match self {
            Self::Bqp => zhao_xing::bqp(row.variables, row.negative, seed),
            Self::Ecqp => zhao_xing::ecqp(row.variables, row.ellipsoids, row.negative, seed),
            Self::Hqcqp => zhao_xing::hqcqp(row.variables, row.ellipsoids, row.negative, seed),
        }?)
    }
}
