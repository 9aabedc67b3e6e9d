//! Draws a search in two dimensions, through a [`Bound`] that notes each cell it is shown.
//!
//! `cargo run -p quadric-ebl --example draw_search > docs/images/search.svg`

use std::f64::consts::PI;
use std::sync::mpsc::{Sender, channel};

use ndarray::array;
use quadric_convex::Quadratic;
use quadric_core::{Gap, Oracle};
use quadric_ebl::{Bound, Cell, Ebl, Error, Estimate, LinearBound, Problem};
use quadric_ellipsoid::Ellipsoid;
use quadric_model::Options;

/// Pixels to a unit, and half the width and height of a panel in units.
const SCALE: f64 = 52.0;
const EXTENT: [f64; 2] = [4.0, 3.0];
/// Lines of the grid that contours are traced on, in each direction.
const GRID: usize = 44;
/// The cells in the first panel: the root and two levels of halves.
const EARLY: usize = 7;
/// Points tried along a cut, to find where it ends.
const SAMPLES: i32 = 400;

/// No eigenvalue of its Hessian is below −4.
fn landscape(x: &[f64], slope: &mut [f64]) -> f64 {
    slope[0] = 2.0 * (2.0 * x[0]).cos() + 0.2 * x[0] - 0.35;
    slope[1] = -2.0 * (2.0 * x[1]).sin() + 0.2 * x[1] - 0.15;
    (2.0 * x[0]).sin() + (2.0 * x[1]).cos() + 0.1 * (x[0] * x[0] + x[1] * x[1])
        - 0.35 * x[0]
        - 0.15 * x[1]
}

struct Noting(Sender<(Ellipsoid<f64>, Vec<Quadratic>)>);

impl Bound for Noting {
    fn estimate(&self, problem: &Problem, cell: &Cell) -> Result<Estimate, Error> {
        _ = self.0.send((cell.ellipsoid.clone(), cell.cuts.to_vec()));
        LinearBound::default().estimate(problem, cell)
    }
}

fn main() -> Result<(), Error> {
    let root = Ellipsoid::new(&[0.0, 0.0], &array![[10.0, 1.5], [1.5, 4.5]])?;
    let (sender, receiver) = channel();
    let options = Options::default().with_threads(1).with_gap(Gap::default().with_relative(0.02));
    let problem = Problem::new(&landscape, 2.0, root.clone())?;
    let solution = Ebl::new().with_bound(Noting(sender)).minimise(&problem, &options)?;
    let cells: Vec<_> = receiver.try_iter().collect();

    let [width, height] = EXTENT.map(|half| (2.0 * SCALE * half).round());
    let (whole, tall) = (2.0 * width, height + 30.0);
    println!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" viewBox="0 0 {whole} {tall}" font-family="sans-serif" font-size="14">"#
    );
    println!(r#"<rect width="{whole}" height="{tall}" fill="white"/>"#);
    println!(r##"<defs><path id="levels" stroke="#c4c4c4" d="{}"/></defs>"##, contours());
    let frame = ellipse(&root, r#"stroke="black" stroke-width="2""#)?;
    let panel = |index: f64, drawing: String, caption: &str| {
        let (left, top) = (width * (index + 0.5), 0.5 * height);
        println!(r#"<g transform="translate({left} {top})" fill="none">"#);
        println!(r##"<use xlink:href="#levels"/>{frame}{drawing}"##);
        let below = top + 15.0;
        println!(r#"<text y="{below}" text-anchor="middle" fill="black">{caption}</text></g>"#);
    };

    let halves = cells[1..EARLY].iter().map(|(cell, cuts)| {
        let colour = if cuts.len() == 1 { "#c2571a" } else { "#1f5fa8" };
        ellipse(cell, &format!(r#"stroke="{colour}" stroke-width="1.3""#))
    });
    panel(0.0, halves.collect::<Result<_, _>>()?, "The ellipses around halves and quarters");

    let cuts = cells.iter().filter_map(|(cell, cuts)| last_cut(&root, cell, cuts).transpose());
    let path = cuts.collect::<Result<String, _>>()?;
    let [x, y] = solution.x.map_or([0.0; 2], |x| pixels([x[0], x[1]]));
    let drawing = format!(
        r##"<path stroke="#1f5fa8" stroke-width=".8" d="{path}"/><circle cx="{x}" cy="{y}" r="3" fill="#d11"/>"##
    );
    panel(1.0, drawing, &format!("The cuts after {} nodes, and the minimum", solution.nodes));
    println!("</svg>");
    Ok(())
}

fn pixels([x, y]: [f64; 2]) -> [f64; 2] {
    [x, -y].map(|coordinate| (10.0 * SCALE * coordinate).round() / 10.0)
}

fn ellipse(cell: &Ellipsoid<f64>, style: &str) -> Result<String, Error> {
    let axis = cell.major_axis()?;
    let [x, y] = pixels([cell.centre()[0], cell.centre()[1]]);
    let (long, short) = (SCALE * axis.radius, SCALE * cell.log_volume().exp() / (PI * axis.radius));
    let angle = -axis.direction[1].atan2(axis.direction[0]).to_degrees();
    let place = format!("translate({x} {y})rotate({angle:.0})");
    Ok(format!(r#"<ellipse rx="{long:.1}" ry="{short:.1}" transform="{place}" {style}/>"#))
}

/// The part of a cell's newest cut that borders the cell, as the data of a path.
fn last_cut(
    root: &Ellipsoid<f64>,
    cell: &Ellipsoid<f64>,
    cuts: &[Quadratic],
) -> Result<Option<String>, Error> {
    let Some((last, earlier)) = cuts.split_last() else { return Ok(None) };
    let (centre, reach, mut normal) = (cell.centre(), cell.diameter()?, [0.0; 2]);
    let excess = last.evaluate(centre, &mut normal)?;
    let along = |sample: i32| {
        let distance = reach * f64::from(sample) / f64::from(SAMPLES);
        let shift = [-distance * normal[1], distance * normal[0]];
        [0, 1].map(|k| centre[k] - excess * normal[k] + shift[k])
    };
    let mut border = (-SAMPLES..=SAMPLES).map(along).filter(|x| {
        let holds =
            |cut: &Quadratic| cut.evaluate(x, &mut [0.0; 2]).is_ok_and(|value| value <= 0.0);
        root.contains(x) == Ok(true) && cell.contains(x) == Ok(true) && earlier.iter().all(holds)
    });
    let ends = border.next().map(pixels).zip(border.next_back().map(pixels));
    Ok(ends.map(|([a, b], [c, d])| format!("M{a} {b}L{c} {d}")))
}

/// Level curves by marching squares, as the data of one path.
fn contours() -> String {
    let at = |i: usize, j: usize| {
        let place =
            |index: usize, half: f64| 0.97 * half * (2.0 * index as f64 / GRID as f64 - 1.0);
        let x = [place(i, EXTENT[0]), place(j, EXTENT[1])];
        (x, landscape(&x, &mut [0.0; 2]))
    };
    let mut path = String::new();
    for (i, j) in (0..GRID * GRID).map(|square| (square / GRID, square % GRID)) {
        let corners = [at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1), at(i, j)];
        for level in [-1.7, -1.1, -0.3] {
            let edges =
                corners.windows(2).filter(|edge| (edge[0].1 < level) != (edge[1].1 < level));
            for (edge, command) in edges.zip(['M', 'L', 'M', 'L']) {
                let ((from, low), (to, high)) = (edge[0], edge[1]);
                let share = (level - low) / (high - low);
                let [x, y] = pixels([0, 1].map(|k| from[k] + share * (to[k] - from[k])));
                path += &format!("{command}{x} {y}");
            }
        }
    }
    path
}
