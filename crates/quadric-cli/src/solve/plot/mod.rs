//! The picture of a solve.

mod cell;
mod history;
mod panel;
mod region;

use plotters::prelude::*;
use quadric::{Model, Solution};

use crate::Failure;
pub use history::History;

const PANEL: (u32, u32) = (620, 480);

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
