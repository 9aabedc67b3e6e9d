//! `quadric eigs`.

use std::path::PathBuf;
use std::time::Duration;

use quadric::eigen::{
    Eigenpairs, Options, ShiftInvert, Threaded, Which, arnoldi, arnoldi_near, lanczos, lanczos_near,
};
use quadric::io::Source;
use serde_json::{Value, json};

use crate::Failure;
use crate::console::{limits, print, seconds};
use crate::files::read;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The square matrix, in the Matrix Market format, plain or gzipped; - for standard input
    file: PathBuf,
    /// How many eigenvalues
    #[arg(short = 'k', long, value_name = "K")]
    count: usize,
    /// Which eigenvalues
    #[arg(long, value_enum, default_value = "magnitude")]
    which: End,
    /// Find the eigenvalues nearest this number instead, by factorising the matrix
    #[arg(long, value_name = "SHIFT", conflicts_with = "which")]
    near: Option<f64>,
    /// Stop when each residual is within this share of its eigenvalue [default: 4e-11]
    #[arg(long, value_name = "SHARE")]
    tolerance: Option<f64>,
    /// Stop after this long, with the eigenvalues that have converged
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Seed of the random start vectors
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum End {
    /// Of smallest real part
    Smallest,
    /// Of largest real part
    Largest,
    /// Farthest from zero
    Magnitude,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let matrix = read(&arguments.file, Source::matrix)?;
    let symmetric = matrix.rows() == matrix.cols()
        && matrix.iter().all(|(entry, (i, j))| matrix.get(j, i).unwrap_or(&0.0) == entry);
    let inverse = arguments.near.map(|shift| ShiftInvert::factor(&matrix, shift)).transpose()?;

    let options = arguments.options().with_limits(limits(arguments.time_limit)?);
    let (operator, count, which) =
        (Threaded::new(matrix.view()), arguments.count, arguments.which());
    let report = if symmetric {
        let found = match &inverse {
            Some(inverse) => lanczos_near(&operator, count, inverse, &options),
            None => lanczos(&operator, count, which, &options),
        }?;
        arguments.render("lanczos", &found, |&value| json!(value), |value| format!("{value:.11e}"))
    } else {
        let found = match &inverse {
            Some(inverse) => arnoldi_near(&operator, count, inverse, &options),
            None => arnoldi(&operator, count, which, &options),
        }?;
        arguments.render("arnoldi", &found, |z| json!([z.re, z.im]), |z| format!("{z:.11e}"))
    };
    print(&report)
}

impl Arguments {
    fn which(&self) -> Which {
        match self.which {
            End::Smallest => Which::Smallest,
            End::Largest => Which::Largest,
            End::Magnitude => Which::LargestMagnitude,
        }
    }

    fn options(&self) -> Options<f64> {
        let options = Options::default().with_seed(self.seed);
        self.tolerance.into_iter().fold(options, Options::with_relative_tolerance)
    }

    fn render<V>(
        &self,
        method: &str,
        found: &Eigenpairs<f64, V>,
        as_json: impl Fn(&V) -> Value,
        as_text: impl Fn(&V) -> String,
    ) -> String {
        if self.json {
            let report = json!({
                "status": found.status.to_string(),
                "values": found.values.iter().map(as_json).collect::<Value>(),
                "residuals": found.residuals,
                "products": found.products,
                "method": method,
            });
            return report.to_string();
        }
        let values: Vec<String> = found.values.iter().map(as_text).collect();
        let width = values.iter().map(String::len).fold("value".len(), usize::max);
        let mut lines = vec![
            format!("status    {}", found.status),
            format!("method    {method}"),
            format!("products  {}", found.products),
            format!("\n{:>width$}  residual", "value"),
        ];
        let rows = values.iter().zip(&found.residuals);
        lines.extend(rows.map(|(value, residual)| format!("{value:>width$}  {residual:>8.1e}")));
        lines.join("\n")
    }
}
