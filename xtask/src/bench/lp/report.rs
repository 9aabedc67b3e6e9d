//! The race of the simplex methods as a table.

use std::ops::Range;

use quadric::io::printable;

use super::program::Answer;
use crate::bench::suite::{figure, geometric_mean};
use crate::bench::table::Table;

/// A hundred times HiGHS's tolerances, since multipliers magnify them in the objective.
const AGREEMENT: f64 = 1e-5;
/// Each start, with the least that HiGHS's time over ours should be.
const GOALS: [(&str, bool, f64); 2] = [("warm", true, 2.0), ("cold", false, 0.5)];
const ANY_SIZE: Range<usize> = 0..usize::MAX;
const CLASSES: [(&str, Range<usize>); 5] = [
    ("under 100", 0..100),
    ("100 to 999", 100..1000),
    ("1,000 to 9,999", 1000..10_000),
    ("10,000 or more", 10_000..usize::MAX),
    ("all", ANY_SIZE),
];

/// Both solvers on one program.
pub struct Duel {
    pub model: String,
    pub rows: usize,
    pub is_warm: bool,
    pub ours: Answer,
    pub theirs: Answer,
}

impl Duel {
    fn agrees(&self) -> bool {
        let Self { ours, theirs, .. } = self;
        let allowed = AGREEMENT * theirs.objective.abs().max(1.0);
        let is_near = (ours.objective - theirs.objective).abs() <= allowed;
        ours.is_settled() && ours.status == theirs.status && (ours.status != "optimal" || is_near)
    }

    /// Whether both claim an answer, and the two differ.
    pub fn conflicts(&self) -> bool {
        self.ours.is_settled() && self.theirs.is_settled() && !self.agrees()
    }

    fn speed_up(&self) -> f64 {
        self.theirs.seconds / self.ours.seconds
    }
}

/// Times are compared only where the answers agree. Every other program is listed.
pub fn markdown(duels: &[Duel]) -> String {
    let mut table = Table::new([
        "Start",
        "Rows",
        "Programs",
        "Quadric, µs",
        "HiGHS, µs",
        "HiGHS / Quadric",
        "Quadric, iterations",
        "HiGHS, iterations",
    ]);
    let mut lines = Vec::new();
    for (start, is_warm, goal) in GOALS {
        for (class, rows) in CLASSES {
            let fits = |duel: &&Duel| duel.is_warm == is_warm && rows.contains(&duel.rows);
            let chosen: Vec<&Duel> =
                duels.iter().filter(fits).filter(|duel| duel.agrees()).collect();
            if chosen.is_empty() {
                continue;
            }
            let mean = |of: fn(&Duel) -> f64| geometric_mean(chosen.iter().map(|duel| of(duel)));
            let average = |of: fn(&Duel) -> u64| {
                chosen.iter().map(|duel| of(duel)).sum::<u64>() as f64 / chosen.len() as f64
            };
            let ratio = mean(Duel::speed_up);
            let figures = [
                1e6 * mean(|duel| duel.ours.seconds),
                1e6 * mean(|duel| duel.theirs.seconds),
                ratio,
                average(|duel| duel.ours.iterations),
                average(|duel| duel.theirs.iterations),
            ];
            let labels = [start.into(), class.into(), chosen.len().to_string()];
            table.row(labels.into_iter().chain(figures.map(figure)));
            if rows == ANY_SIZE {
                let verdict = if ratio >= goal { "met" } else { "missed" };
                lines.push(format!("The {start} goal, a ratio of {goal} or more, is {verdict}."));
            }
        }
    }
    let others: Vec<&Duel> = duels.iter().filter(|duel| !duel.agrees()).collect();
    lines.push(format!("The answers agree on {} of {}.", duels.len() - others.len(), duels.len()));
    lines.extend(others.iter().map(|duel| {
        let [ours, theirs] = [&duel.ours, &duel.theirs].map(|answer| match &*answer.status {
            "optimal" => format!("{:.9e}", answer.objective),
            status => status.to_owned(),
        });
        let start = if duel.is_warm { "warm" } else { "cold" };
        format!("- {}, {start}: Quadric {ours}, HiGHS {theirs}", printable(&duel.model))
    }));
    format!(
        "Times are geometric means, and iterations arithmetic ones.\n\n{table}\n{}",
        lines.join("\n")
    )
}
