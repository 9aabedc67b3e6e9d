//! The picture of a solve.

mod history;
mod region;

use plotters::coord::Shift;
use plotters::prelude::*;
use quadric::{Model, Solution};

use crate::Failure;
pub use history::History;

type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const PANEL: (u32, u32) = (620, 480);
const FONT: (&str, u32) = ("sans-serif", 16);
/// Told apart by any eye (Okabe and Ito 2008).
const BLUE: RGBColor = RGBColor(0, 114, 178);
const VERMILION: RGBColor = RGBColor(213, 94, 0);

pub fn draw(model: &Model, solution: &Solution, history: &History) -> Result<String, Failure> {
    let is_plane = model.bounds().len() == 2 && solution.x.is_some();
    let (mut svg, count) = (String::new(), 1 + u32::from(is_plane));
    {
        let sheet =
            SVGBackend::with_string(&mut svg, (count * PANEL.0, PANEL.1)).into_drawing_area();
        sheet.fill(&WHITE)?;
        let panels = sheet.split_evenly((1, count as usize));
        history.draw(&panels[0], solution)?;
        if let (Some(panel), Some(&[x, y])) = (panels.get(1), solution.x.as_deref()) {
            region::draw(panel, model, [x, y])?;
        }
        sheet.present()?;
    }
    Ok(svg)
}

fn frame<'a, 'b>(panel: &'a Panel<'b>, title: &str) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(panel);
    builder
        .caption(title, (FONT.0, 20))
        .margin(16)
        .margin_right(28)
        .x_label_area_size(48)
        .y_label_area_size(88);
    builder
}

/// From the least of `values` to the greatest, with room to spare. It is never empty or infinite.
fn span(values: impl Iterator<Item = f64> + Clone) -> std::ops::Range<f64> {
    let values = values.map(|value| value.clamp(-1e150, 1e150));
    let (low, high) =
        (values.clone().reduce(f64::min).unwrap_or(0.0), values.reduce(f64::max).unwrap_or(0.0));
    let room = (0.06 * (high - low)).max(1e-6 * low.abs());
    let room = if room > 1e-100 { room } else { 1.0 };
    low - room..high + room
}
