//! A linear program with a basis, as both solvers get it.

use std::time::{Duration, Instant};

use quadric::{Interval, Limits};
use quadric_lp::{Options, Place, Simplex};
use serde_json::{Value, json};

use crate::outcome::Outcome;

/// Each solve is made this often, from a fresh load, and the fastest counts.
pub const REPEATS: usize = 3;
/// For one solve. The programs of a tree take milliseconds.
pub const PATIENCE: Duration = Duration::from_secs(10);

pub struct Program {
    costs: Vec<f64>,
    bounds: Vec<Interval>,
    rows: Vec<Vec<(usize, f64)>>,
    ranges: Vec<Interval>,
    /// The places of the columns and of the rows. A cold solve has none.
    basis: Option<[Vec<Place>; 2]>,
}

pub struct Answer {
    pub status: String,
    pub objective: f64,
    pub iterations: u64,
    pub seconds: f64,
}

impl Program {
    pub fn copy(shown: &quadric_spatial::Program, is_warm: bool) -> Self {
        let mut costs = vec![0.0; shown.bounds.len()];
        shown.goal.iter().for_each(|&(column, cost)| costs[column] += cost);
        let rows = || shown.rows.into_iter().flatten();
        let places = [shown.simplex.column_places(), shown.simplex.row_places()];
        Self {
            costs,
            bounds: shown.bounds.to_vec(),
            rows: rows().map(|row| merged(&row.entries)).collect(),
            ranges: rows().map(|row| row.range).collect(),
            basis: is_warm.then(|| places.map(<[Place]>::to_vec)),
        }
    }

    pub fn is_warm(&self) -> bool {
        self.basis.is_some()
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// Loading afresh leaves the scaling and the first factorisation to the timed solve.
    pub fn solve(&self) -> Outcome<Answer> {
        let mut lp = Simplex::new();
        for (&cost, bounds) in self.costs.iter().zip(&self.bounds) {
            lp.add_column(cost, bounds.lower, bounds.upper)?;
        }
        for (entries, range) in self.rows.iter().zip(&self.ranges) {
            lp.add_row(entries, range.lower, range.upper)?;
        }
        if let Some([columns, rows]) = &self.basis {
            lp.set_basis(columns, rows)?;
        }
        let budget = Limits::default().with_time(PATIENCE).start();
        let began = Instant::now();
        let status = lp.solve(&Options::default(), &budget);
        let seconds = began.elapsed().as_secs_f64();
        let (objective, iterations) = (lp.objective(), lp.iterations());
        Ok(Answer { status: status.to_string(), objective, iterations, seconds })
    }

    /// An infinite limit becomes `null`.
    pub fn to_json(&self) -> Value {
        let ends = |ranges: &[Interval]| -> Vec<[f64; 2]> {
            ranges.iter().map(|range| [range.lower, range.upper]).collect()
        };
        let letter = |place: &Place| match place {
            Place::Basic => 'B',
            Place::Lower => 'L',
            Place::Upper => 'U',
            _ => 'F',
        };
        let letters = |places: &Vec<Place>| places.iter().map(letter).collect::<String>();
        json!({
            "costs": self.costs,
            "bounds": ends(&self.bounds),
            "rows": self.rows,
            "ranges": ends(&self.ranges),
            "basis": self.basis.as_ref().map(|basis| basis.each_ref().map(letters)),
        })
    }
}

/// HiGHS takes no column twice in a row.
fn merged(entries: &[(usize, f64)]) -> Vec<(usize, f64)> {
    let mut entries = entries.to_vec();
    entries.sort_by_key(|entry| entry.0);
    entries.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
    entries.retain(|entry| entry.1 != 0.0);
    entries
}

impl Answer {
    pub fn from_json(answer: &Value) -> Option<Self> {
        Some(Self {
            status: answer["status"].as_str()?.to_owned(),
            objective: answer["objective"].as_f64().unwrap_or(f64::NAN),
            iterations: answer["iterations"].as_u64().unwrap_or_default(),
            seconds: answer["seconds"].as_f64()?,
        })
    }

    pub fn is_settled(&self) -> bool {
        ["optimal", "infeasible", "unbounded"].contains(&&*self.status)
    }
}
