//! The largest rectangle with corners on an ellipse, and its sides along the axes.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = quadric::Model::builder();
    let x = model.variable("x", 0.0..);
    let y = model.variable("y", 0.0..);
    model.maximise(4.0 * x * y);
    model.row("ellipse", x * x + 4.0 * y * y, ..=4.0);
    let solution = quadric::solve(&model.build()?, &quadric::Options::default())?;
    println!("{}: {:?} at {:?}", solution.status, solution.objective, solution.x);
    Ok(())
}
