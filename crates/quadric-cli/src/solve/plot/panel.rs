//! What the panels of a picture share.

use plotters::coord::Shift;
use plotters::prelude::*;

pub type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub const FONT: (&str, u32) = ("sans-serif", 16);
/// Told apart by any eye (Okabe and Ito 2008).
pub const BLUE: RGBColor = RGBColor(0, 114, 178);
pub const VERMILION: RGBColor = RGBColor(213, 94, 0);

pub fn frame<'a, 'b>(
    panel: &'a Panel<'b>,
    title: &str,
) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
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
pub fn span(values: impl Iterator<Item = f64> + Clone) -> std::ops::Range<f64> {
    let values = values.map(|value| value.clamp(-1e150, 1e150));
    let (low, high) =
        (values.clone().reduce(f64::min).unwrap_or(0.0), values.reduce(f64::max).unwrap_or(0.0));
    let room = (0.06 * (high - low)).max(1e-6 * low.abs());
    let room = if room > 1e-100 { room } else { 1.0 };
    low - room..high + room
}
