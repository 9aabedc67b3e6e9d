//! Sets of models for the engine: a folder of files, or a few that are generated.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use quadric::{Gap, Limits, Model, Options};
use quadric_testgen::{hager_phan, zhao_xing};

use super::optima::{self, Known};
use crate::outcome::Outcome;

#[derive(clap::Args)]
pub struct Settings {
    /// A folder of LP, MPS, QPLIB or MATPOWER files; give it once for each [default: generated models]
    #[arg(long = "suite", value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// The relative gap
    #[arg(long, default_value_t = Gap::default().relative())]
    pub gap: f64,
    /// For each model
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0)]
    pub time_limit: f64,
    /// For each solve
    #[arg(long, default_value_t = 1)]
    pub threads: usize,
}

pub struct Suite {
    pub name: String,
    pub models: Vec<(String, Model)>,
}

impl Settings {
    pub fn options(&self) -> Outcome<Options> {
        let limits = Limits::default().with_time(Duration::try_from_secs_f64(self.time_limit)?);
        let options = Options::default().with_gap(Gap::default().with_relative(self.gap));
        let options = options.with_limits(limits).with_threads(self.threads);
        Ok(options.check().map(|()| options)?)
    }

    pub fn suites(&self) -> Outcome<Vec<Suite>> {
        self.suites_or(generated)
    }

    /// The known answers of each folder, in the order of the suites.
    pub fn optima(&self) -> Outcome<Vec<HashMap<String, Known>>> {
        self.folders.iter().map(|folder| optima::read(folder)).collect()
    }

    pub fn suites_or(&self, generated: fn() -> Outcome<Vec<Suite>>) -> Outcome<Vec<Suite>> {
        match &self.folders[..] {
            [] => generated(),
            folders => folders.iter().map(|folder| read(folder)).collect(),
        }
    }
}

/// A file that is refused is skipped, with a word.
fn read(folder: &Path) -> Outcome<Suite> {
    let entries = fs::read_dir(folder).map_err(|cause| format!("{}: {cause}", folder.display()))?;
    let mut names: Vec<String> =
        entries.flatten().map(|entry| entry.file_name().display().to_string()).collect();
    names.sort();
    let is_model = |name: &String| {
        let name = name.to_lowercase();
        [".lp", ".mps", ".qplib", ".m"]
            .iter()
            .any(|ending| name.trim_end_matches(".gz").ends_with(ending))
    };
    let load = |name: String| {
        let model = quadric::io::read(folder.join(&name));
        Some((name, model.inspect_err(|cause| eprintln!("skipping {cause}")).ok()?))
    };
    let models: Vec<_> = names.into_iter().filter(is_model).filter_map(load).collect();
    if models.is_empty() {
        return Err(format!("{} holds no model", folder.display()).into());
    }
    Ok(Suite {
        name: folder.canonicalize()?.file_name().unwrap_or_default().display().to_string(),
        models,
    })
}

fn generated() -> Outcome<Vec<Suite>> {
    let family = |name: &str, sizes: [usize; 3], draw: fn(usize, u64) -> Outcome<Model>| {
        let cases = sizes.into_iter().flat_map(|size| [0, 1].map(|seed| (size, seed)));
        let models =
            cases.map(|(size, seed)| Ok((format!("n = {size}, seed {seed}"), draw(size, seed)?)));
        Ok(Suite { name: name.into(), models: models.collect::<Outcome<_>>()? })
    };
    let suites = [
        family("two ellipsoids", [30, 100, 200], |n, seed| {
            Ok(hager_phan::nonconvex(n, 2, seed)?.model()?)
        }),
        family("box", [20, 40, 60], |n, seed| Ok(zhao_xing::bqp(n, n / 2, seed)?)),
        family("ellipsoids", [10, 20, 30], |n, seed| Ok(zhao_xing::ecqp(n, n / 2, n / 2, seed)?)),
        family("centred ellipsoids", [10, 20, 30], |n, seed| {
            Ok(zhao_xing::hqcqp(n, n / 2, n / 2, seed)?)
        }),
    ];
    suites.into_iter().collect()
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let logs: Vec<f64> = values.into_iter().map(f64::ln).collect();
    (logs.iter().sum::<f64>() / logs.len() as f64).exp()
}

/// Three significant digits, or all the whole ones.
pub fn figure(value: f64) -> String {
    match value.is_normal() {
        true => format!("{value:.*}", (2.0 - value.log10().floor()).max(0.0) as usize),
        false => String::new(),
    }
}
