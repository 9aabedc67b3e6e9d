//! Short sums of rows, to be rounded (Marchand and Wolsey 2001). Each row that is added takes
//! out the continuous column that is furthest from its bounds, and so follows a path through a network.

use quadric_method::Work;

use super::rounding::Rounder;
use super::target::Target;
use crate::deduction::CutKind;
use crate::interval::{Span, WHOLE_TOLERANCE};
use crate::row::Row;

const MAX_ROWS: usize = 5;
const MAX_SECOND_ROWS: usize = 3;
/// A row is tight, and a column at its bound, within this share of its size.
const TIGHT: f64 = 1e-6;
/// Longer rows give dense cuts.
const MAX_ENTRIES: usize = 300;
/// A multiple further from 1 than this factor would lose digits.
const MAX_MULTIPLE: f64 = 1e5;

/// Starts from each of the first `count` rows that is tight or has a fraction, for up to `work`.
pub(crate) fn separate(
    rounder: &mut Rounder,
    count: usize,
    work: Work,
    cuts: &mut Vec<(CutKind, Row)>,
) {
    let (limit, Target { x, domain, .. }) = (rounder.work + work, rounder.target);
    let short: Vec<usize> =
        (0..count).filter(|&number| rounder.rows[number].entries.len() <= MAX_ENTRIES).collect();
    let mut rows_of = vec![Vec::new(); x.len()];
    for &number in &short {
        rounder.rows[number]
            .entries
            .iter()
            .for_each(|&(column, weight)| rows_of[column].push((number, weight)));
    }
    let is_fractional = |&(j, _): &(usize, f64)| {
        domain.formulation.is_whole[j] && (x[j] - x[j].round()).abs() > WHOLE_TOLERANCE
    };
    let (mut starts, slack): (Vec<usize>, Vec<usize>) =
        short.into_iter().partition(|&number| is_tight(rounder, number));
    starts.extend(
        slack.into_iter().filter(|&number| rounder.rows[number].entries.iter().any(is_fractional)),
    );
    for start in starts {
        let sign = if rounder.rows[start].range.upper.is_finite() { 1.0 } else { -1.0 };
        let mut sums = vec![vec![(start, sign)]];
        while let Some(multiples) = sums.pop().filter(|_| rounder.work < limit) {
            let cut = rounder.cut(&multiples);
            if multiples.len() < if cut.is_some() { 2 } else { MAX_ROWS } {
                let next = next_rows(rounder, &multiples, &rows_of);
                sums.extend(next.into_iter().map(|next| [&multiples[..], &[next]].concat()));
            }
            cuts.extend(cut.map(|cut| (CutKind::Rounding, cut)));
        }
    }
}

fn is_tight(rounder: &Rounder, number: usize) -> bool {
    let (range, activity) = (rounder.rows[number].range, rounder.activities[number]);
    (activity - range.lower).min(range.upper - activity) <= TIGHT * (1.0 + range.finite_magnitude())
}

/// The row that leaves the fewest continuous columns, with its multiple; and after the first row, a few
/// more that also leave fewer. A slack row must be added in its own direction, for the cut to drop the slack.
fn next_rows(
    rounder: &mut Rounder,
    multiples: &[(usize, f64)],
    rows_of: &[Vec<(usize, f64)>],
) -> Vec<(usize, f64)> {
    rounder.combine(multiples);
    let (sum, is_whole) = (&rounder.sum, &rounder.target.domain.formulation.is_whole);
    let open = sum
        .columns
        .iter()
        .filter(|&&column| !is_whole[column] && sum.has(column) && rows_of[column].len() > 1);
    let freest =
        open.map(|&column| (rounder.freedom(column), column)).max_by(|a, b| a.0.total_cmp(&b.0));
    let Some((_, column)) = freest.filter(|freest| freest.0 > TIGHT) else { return Vec::new() };
    let options = rows_of[column]
        .iter()
        .map(|&(row, weight)| (row, -sum.weights[column] / weight))
        .filter(|&(row, multiple)| {
            multiples.iter().all(|used| used.0 != row)
                && (MAX_MULTIPLE.recip()..MAX_MULTIPLE).contains(&multiple.abs())
                && (rounder.rows[row].range.end(multiple > 0.0).is_finite()
                    || is_tight(rounder, row))
        });
    let mut work = 0;
    let ranked = options.map(|(number, multiple)| {
        let Row { entries, range } = rounder.rows[number];
        let growth =
            entries.iter().filter(|entry| !is_whole[entry.0]).map(|&(j, weight)| {
                match sum.has(j) {
                    true => -i32::from(
                        (sum.weights[j] + multiple * weight).abs() <= TIGHT * sum.weights[j].abs(),
                    ),
                    false => 1,
                }
            });
        work += 4 * entries.len() as Work;
        (
            (
                growth.sum::<i32>().min(0),
                !is_tight(rounder, number),
                range.width() > 0.0,
                entries.len(),
            ),
            (number, multiple),
        )
    });
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort_by_key(|option| option.0);
    rounder.work += work;
    let shrinking =
        ranked.iter().take_while(|((growth, ..), _)| *growth < 0 && multiples.len() == 1).count();
    ranked.into_iter().take(shrinking.clamp(1, MAX_SECOND_ROWS)).map(|option| option.1).collect()
}
