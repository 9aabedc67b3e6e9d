//! The performance profile (Dolan and Moré 2002) of the models that every solver was given.

use plotters::prelude::*;

use super::heat::Heat;
use crate::outcome::Outcome;

/// Told apart by any eye (Okabe and Ito 2008).
const COLOURS: [RGBColor; 3] = [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115)];

pub fn draw(heats: &[Heat], solvers: &[&str]) -> Outcome<String> {
    let heats: Vec<&Heat> = heats.iter().filter(|heat| heat.has_peers).collect();
    let ratios = |solver: usize| {
        let solved = heats.iter().filter(|heat| heat.attempts[solver].is_solved);
        let fastest = |heat: &Heat| {
            heat.attempts.iter().map(|attempt| attempt.seconds).fold(f64::MAX, f64::min)
        };
        let mut ratios: Vec<f64> =
            solved.map(|heat| heat.attempts[solver].seconds / fastest(heat)).collect();
        ratios.sort_by(f64::total_cmp);
        ratios
    };
    let curves: Vec<Vec<f64>> = (0..solvers.len()).map(ratios).collect();
    let end = 1.5 * curves.iter().flatten().fold(10.0, |end: f64, &ratio| end.max(ratio));

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (720, 400)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(48)
        .y_label_area_size(56)
        .build_cartesian_2d((1.0..end).log_scale(), 0.0..100.5)?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style(("sans-serif", 16))
        .x_label_formatter(&|ratio| format!("{ratio:.0}"))
        .y_label_formatter(&|share| format!("{share:.0}%"))
        .x_desc("Time allowed, as a multiple of the fastest solver's")
        .y_desc(format!("Proved, of {} models", heats.len()))
        .draw()?;
    for ((solver, ratios), colour) in solvers.iter().zip(&curves).zip(COLOURS) {
        let share = |count: usize| 100.0 * count as f64 / heats.len().max(1) as f64;
        let steps = ratios
            .iter()
            .enumerate()
            .flat_map(|(k, &ratio)| [(ratio, share(k)), (ratio, share(k + 1))]);
        let style = colour.stroke_width(2);
        chart
            .draw_series(LineSeries::new(steps.chain([(end, share(ratios.len()))]), style))?
            .label(*solver)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .label_font(("sans-serif", 16))
        .background_style(WHITE)
        .draw()?;
    area.present()?;
    drop((chart, area));
    Ok(svg)
}
