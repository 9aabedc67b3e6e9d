//! The feasible set of two variables, shaded by the objective, and the best point.

use std::ops::Range;

use plotters::prelude::*;
use quadric::io::printable;
use quadric::{Limits, Model, ModelBuilder, Options, Quadratic};

use super::cell::is_inside;
use super::panel::{BLUE, FONT, Panel, VERMILION, frame, span};
use crate::Failure;
use crate::console::number;

/// Along each side.
const CELLS: usize = 250;
const SHADES: f64 = 10.0;
/// The view needs the set's extent only roughly.
const EXTENT_NODES: u64 = 20;

pub(super) fn draw(panel: &Panel, model: &Model, best: [f64; 2]) -> Result<(), Failure> {
    let views = [0, 1].map(|variable| view(model, variable, best[variable]));
    let corner = |place: [usize; 2]| {
        [0, 1].map(|k| {
            views[k].start + (views[k].end - views[k].start) * place[k] as f64 / CELLS as f64
        })
    };
    let badness = |i: usize, j: usize| {
        let (low, high) = (corner([i, j]), corner([i + 1, j + 1]));
        is_inside(model, [0, 1].map(|k| (low[k]..=high[k]).into()))
            .then(|| model.sense().sign() * model.objective().value(&low))
    };
    let cells: Vec<Option<f64>> =
        (0..CELLS * CELLS).map(|place| badness(place % CELLS, place / CELLS)).collect();
    let range = span(cells.iter().flatten().copied());
    let shade = |value: &Option<f64>| {
        value.map(|value| (SHADES * (value - range.start) / (range.end - range.start)).floor())
    };

    let mut chart = frame(panel, "Feasible set; darker is better")
        .build_cartesian_2d(views[0].clone(), views[1].clone())?;
    let label = |value: &f64| number(*value);
    let mut mesh = chart.configure_mesh();
    mesh.light_line_style(TRANSPARENT)
        .label_style(FONT)
        .x_labels(7)
        .x_label_formatter(&label)
        .y_label_formatter(&label);
    mesh.x_desc(printable(&model.names()[0])).y_desc(printable(&model.names()[1])).draw()?;
    for (j, line) in cells.chunks(CELLS).enumerate() {
        let mut i = 0;
        for run in line.chunk_by(|a, b| shade(a) == shade(b)) {
            let corners = [corner([i, j]), corner([i + run.len(), j + 1])].map(|[x, y]| (x, y));
            chart.draw_series(
                shade(&run[0]).map(|shade| Rectangle::new(corners, paled(shade / SHADES).filled())),
            )?;
            i += run.len();
        }
    }
    let marks = [(8, WHITE), (6, VERMILION)];
    chart.draw_series(
        marks.map(|(size, colour)| Circle::new((best[0], best[1]), size, colour.filled())),
    )?;
    Ok(())
}

fn paled(share: f64) -> RGBColor {
    let pale = |level: u8| (f64::from(level) + share * f64::from(255 - level)) as u8;
    RGBColor(pale(BLUE.0), pale(BLUE.1), pale(BLUE.2))
}

/// How far the set goes along a variable; where it has no end, somewhat beyond the best point.
fn view(model: &Model, variable: usize, best: f64) -> Range<f64> {
    let end = |sign: f64| {
        let (mut extent, mut objective) = (ModelBuilder::from(model.clone()), Quadratic::default());
        objective.add_linear(variable, sign);
        extent.maximise(objective);
        let options = Options::default().with_limits(Limits::default().with_steps(EXTENT_NODES));
        let bound =
            extent.build().ok().and_then(|extent| quadric::solve(&extent, &options).ok()?.bound);
        bound.map_or(best + sign * 2.0 * (1.0 + best.abs()), |bound| sign * bound)
    };
    span([end(-1.0), end(1.0), best].into_iter())
}
