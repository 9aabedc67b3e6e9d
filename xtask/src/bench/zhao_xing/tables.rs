//! The three tables of a family.

use super::draw::{Draw, Run, TOLERANCE};
use super::paper::Row;
use crate::bench::table::Table;

pub const LEGEND: &str = "\
The paper's figures are in brackets. Times are means in milliseconds on one thread, ± their deviation.
Errors are relative to the best value of any method: the optimum where proved, and else the best known.
ratio: the engine's time over D-CPPA's. no gap: seeds passed over, as in the paper, for having no gap.
T1: the proximal steps. T2: the bound and the start. dist: from the start to the best point.
acc: the percentage of draws with an error of at most 5e-4. ahead: draws won by more than that.";

/// The draws for one row of the paper.
pub struct Sample {
    pub row: &'static Row,
    pub draws: Vec<Draw>,
}

/// The samples behind one line of a table.
struct Line<'a>(&'a [Sample]);

impl Line<'_> {
    fn draws(&self) -> impl Iterator<Item = &Draw> {
        self.0.iter().flat_map(|sample| &sample.draws)
    }

    fn count(&self, test: impl Fn(&Draw) -> bool) -> usize {
        self.draws().filter(|draw| test(draw)).count()
    }

    fn mean(&self, measure: impl Fn(&Draw) -> f64) -> f64 {
        self.draws().map(measure).sum::<f64>() / self.draws().count() as f64
    }

    fn worst(&self, measure: impl Fn(&Draw) -> f64) -> f64 {
        self.draws().map(measure).fold(0.0, f64::max)
    }

    fn accuracy(&self, run: impl Fn(&Draw) -> &Run) -> f64 {
        100.0 * self.mean(|draw| f64::from(run(draw).is_solved()))
    }

    fn time(&self, run: impl Fn(&Draw) -> &Run) -> String {
        let mean = self.mean(|draw| run(draw).seconds);
        let deviation = self.mean(|draw| (run(draw).seconds - mean).powi(2)).sqrt();
        format!("{:.1} ± {:.1}", 1e3 * mean, 1e3 * deviation)
    }

    fn paper(&self, figure: impl Fn(&Row) -> f64) -> f64 {
        self.0.iter().map(|sample| figure(sample.row)).sum::<f64>() / self.0.len() as f64
    }
}

/// A line for each group of samples, and one for them all.
fn table<'a>(
    headings: &str,
    samples: &'a [Sample],
    groups: impl Iterator<Item = (String, &'a [Sample])>,
    cells: impl Fn(&Line) -> Vec<String>,
) -> Table {
    let mut table = Table::new(headings.split('|'));
    for (label, group) in groups.chain([("all".into(), samples)]) {
        table.row([label].into_iter().chain(cells(&Line(group))));
    }
    table
}

fn by_row(samples: &[Sample]) -> impl Iterator<Item = (String, &[Sample])> {
    samples.chunks(1).map(|group| match group[0].row {
        Row { variables, ellipsoids: 0, negative, .. } => {
            (format!("{variables}, –, {negative}"), group)
        }
        row => (format!("{}, {}, {}", row.variables, row.ellipsoids, row.negative), group),
    })
}

/// Tables 1, 3 and 5.
pub fn engine(samples: &[Sample]) -> Table {
    let headings = "n, m, r|D-CPPA|slowest|engine|ratio|worst error|proved|no gap";
    table(headings, samples, by_row(samples), |line| {
        let ratio = line.mean(|draw| draw.engine.seconds) / line.mean(|draw| draw.paper[0].seconds);
        let worst = line.0.iter().map(|sample| sample.row.worst_error).fold(0.0, f64::max);
        vec![
            line.time(|draw| &draw.paper[0]),
            format!("{:.0}", 1e3 * line.worst(|draw| draw.paper[0].seconds)),
            line.time(|draw| &draw.engine),
            format!("{ratio:.1} ({:.1})", line.paper(|row| row.speedup)),
            format!("{:.1e} ({worst:.1e})", line.worst(|draw| draw.paper[0].error)),
            format!("{}/{}", line.count(|draw| draw.is_proved), line.draws().count()),
            line.draws().map(|draw| draw.passed_over).sum::<u64>().to_string(),
        ]
    })
}

/// Tables 2, 4 and 6.
pub fn starts(samples: &[Sample]) -> Table {
    let headings = "n, m, r|D T2|D T1|D steps|D dist|D acc|R T1|R steps|R dist|R acc";
    table(headings, samples, by_row(samples), |line| {
        let method = |k: usize| {
            let steps = line.mean(|draw| draw.paper[k].steps);
            let distance = line.mean(|draw| draw.paper[k].distance);
            let accuracy = line.accuracy(|draw| &draw.paper[k]);
            [
                format!("{:.1}", 1e3 * line.mean(|draw| draw.paper[k].descent_seconds)),
                format!("{steps:.0} ({:.0})", line.paper(|row| row.steps[k])),
                format!("{distance:.2} ({:.2})", line.paper(|row| row.distance[k])),
                format!("{accuracy:.0} ({:.0})", line.paper(|row| row.accuracy[k])),
            ]
        };
        let start = line.mean(|draw| draw.paper[0].seconds - draw.paper[0].descent_seconds);
        [format!("{:.1}", 1e3 * start)].into_iter().chain(method(0)).chain(method(1)).collect()
    })
}

/// Whether D-CPPA would give the engine a better first point than it finds by itself.
pub fn root(samples: &[Sample]) -> Table {
    let sizes = samples.chunk_by(|a, b| a.row.variables == b.row.variables);
    let sizes = sizes.map(|group| (group[0].row.variables.to_string(), group));
    let headings = "n|draws|D time|root time|D acc|root acc|D worst|root worst|D ahead|root ahead";
    table(headings, samples, sizes, |line| {
        let lead = |draw: &Draw| draw.root.error - draw.converged.error;
        vec![
            line.draws().count().to_string(),
            line.time(|draw| &draw.converged),
            line.time(|draw| &draw.root),
            format!("{:.0}", line.accuracy(|draw| &draw.converged)),
            format!("{:.0}", line.accuracy(|draw| &draw.root)),
            format!("{:.1e}", line.worst(|draw| draw.converged.error)),
            format!("{:.1e}", line.worst(|draw| draw.root.error)),
            line.count(|draw| lead(draw) > TOLERANCE).to_string(),
            line.count(|draw| lead(draw) < -TOLERANCE).to_string(),
        ]
    })
}
