//! The best value and the bound against time.

use std::sync::{Arc, Mutex, PoisonError};

use plotters::prelude::*;
use quadric::{Observer, Progress, Solution};

use super::panel::{BLUE, FONT, Panel, VERMILION, frame, span};
use crate::Failure;
use crate::console::number;

/// More than the picture has pixels. On reaching it, every other moment is dropped.
const MAX_MOMENTS: usize = 2000;
/// The first bounds can be so weak that they would flatten the rest, so the axis is set by the
/// values that still stand after this share of the time.
const EARLY: f64 = 0.1;

/// Seconds, and the best value and the bound then.
type Moment = (f64, [Option<f64>; 2]);

#[derive(Clone, Default)]
pub struct History(Arc<Mutex<Vec<Moment>>>);

impl Observer for History {
    fn observe(&self, progress: &Progress) {
        let mut moments = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let now = progress.elapsed.as_secs_f64();
        // A moment too soon after the last but one replaces the last.
        if moments
            .iter()
            .rev()
            .nth(1)
            .is_some_and(|earlier| now - earlier.0 < now / MAX_MOMENTS as f64)
        {
            moments.pop();
        }
        if moments.len() == MAX_MOMENTS {
            *moments = moments.iter().copied().step_by(2).collect();
        }
        moments.push((now, [progress.objective, progress.bound]));
    }
}

impl History {
    pub(super) fn draw(&self, panel: &Panel, solution: &Solution) -> Result<(), Failure> {
        let mut moments = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let end = solution.elapsed.as_secs_f64().max(1e-6);
        moments.push((end, [solution.objective, solution.bound]));
        let first = moments.iter().position(|moment| moment.0 >= EARLY * end).unwrap_or(0);
        let values = moments[first..].iter().flat_map(|moment| moment.1).flatten();
        let (values, (scale, unit)) =
            (span(values), if end < 1.0 { (1e3, "Milliseconds") } else { (1.0, "Seconds") });

        let title = match solution.objective {
            Some(objective) => format!("{}: {}", solution.status, number(objective)),
            None => solution.status.to_string(),
        };
        let mut chart =
            frame(panel, &title).build_cartesian_2d(0.0..1.04 * scale * end, values.clone())?;
        let label = |value: &f64| number(*value);
        let mut mesh = chart.configure_mesh();
        mesh.light_line_style(TRANSPARENT).label_style(FONT).x_labels(7).x_desc(unit);
        mesh.x_label_formatter(&label).y_label_formatter(&label).draw()?;
        for (which, (name, colour)) in
            [("best value", VERMILION), ("bound", BLUE)].into_iter().enumerate()
        {
            let known = moments.iter().filter_map(|(time, pair)| {
                Some((scale * time, pair[which]?.clamp(values.start, values.end)))
            });
            let known: Vec<(f64, f64)> = known.collect();
            let steps =
                known.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1), pair[1]]);
            let style = colour.stroke_width(2);
            let series = chart.draw_series(LineSeries::new(steps, style))?;
            series.label(name).legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
            chart.draw_series(
                known.last().map(|&last| Circle::new(last, 5 - 2 * which as u32, colour.filled())),
            )?;
        }
        // The lines end together, so one of the corners on that side is free.
        let ends_high =
            solution.objective.or(solution.bound) > Some(values.start.midpoint(values.end));
        let corner = if ends_high {
            SeriesLabelPosition::LowerRight
        } else {
            SeriesLabelPosition::UpperRight
        };
        Ok(chart.configure_series_labels().position(corner).label_font(FONT).draw()?)
    }
}
