//! Builds the archives and the wheel into `target/dist`, and installs the last commit in every way
//! that users do. Each install is made in an empty folder outside the checkout, and solves a model.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::outcome::Outcome;
use crate::shell::{command, output, packages, python, workspace_root};

/// Its maximum is 4, as is the answer of every program below.
const MODEL: &str = "Maximize\n [ 8 x * y ] / 2\nSubject To\n [ x^2 + 4 y^2 ] <= 4\nEnd\n";
const IN_PYTHON: &str = "import quadric; print(quadric.solve('model.lp').objective)";
const PROGRAMS: [(&str, &str); 3] = [
    (
        "quadric",
        r#"quadric::solve(&quadric::io::read("../model.lp")?, &Default::default())?.objective.unwrap()"#,
    ),
    (
        "quadric-eigen",
        "quadric_eigen::lanczos(&quadric_eigen::FromFn::new(5, |x: &[f64], y: &mut [f64]| \
         (0..5).for_each(|i| y[i] = i as f64 * x[i])), 1, quadric_eigen::Which::Largest, &Default::default())?.values[0]",
    ),
    (
        "quadric-trs",
        "-quadric_trs::solve(quadric_trs::Matrix::operator(quadric_trs::FromFn::new(1, \
         |x: &[f64], y: &mut [f64]| y[0] = -2.0 * x[0])), &[0.0], 2.0, &Default::default())?.objective",
    ),
];

struct Trial {
    folder: PathBuf,
    /// A clone of the last commit.
    source: PathBuf,
    url: String,
    dist: PathBuf,
}

pub fn run() -> Outcome {
    let (root, folder) = (workspace_root().canonicalize()?, tempfile::tempdir()?);
    let trial = Trial {
        folder: folder.path().to_owned(),
        source: folder.path().join("source"),
        url: format!("file://{}", root.display()),
        dist: root.join("target/dist"),
    };
    if trial.dist.exists() {
        fs::remove_dir_all(&trial.dist)?;
    }
    fs::create_dir_all(&trial.dist)?;
    fs::write(trial.folder.join("model.lp"), MODEL)?;
    output(command(&trial.folder, "git clone --quiet").args([&root, &trial.source]))?;

    check("cargo install --git", trial.install_from_git())?;
    check("the command, from the archives", trial.build_from_archives())?;
    for (name, expression) in PROGRAMS {
        check(&format!("a new crate on {name}"), trial.depend_on(name, expression))?;
    }
    check("the wheel", trial.build_wheel().and_then(|wheel| trial.pip_install("wheel", &wheel)))?;
    check("pip install", trial.pip_install("pip", &trial.source.join("crates/quadric-py")))?;
    println!("the packages are in target/dist");
    Ok(())
}

fn check(way: &str, answer: Outcome<String>) -> Outcome {
    let answer = answer.map_err(|cause| format!("{way}: {cause}"))?;
    if !answer.trim().parse().is_ok_and(|value: f64| (value - 4.0).abs() < 1e-3) {
        return Err(format!("{way}: the answer is 4, and not {answer}").into());
    }
    println!("works: {way}");
    Ok(())
}

impl Trial {
    /// The builds share their dependencies, and only the wheel, which is kept, is optimised.
    fn cargo(&self, folder: &Path, words: &str) -> Command {
        let mut cargo = command(folder, &format!("cargo {words}"));
        cargo.env("CARGO_TARGET_DIR", self.folder.join("target"));
        cargo.envs([("CARGO_PROFILE_DEV_OPT_LEVEL", "0"), ("CARGO_PROFILE_DEV_DEBUG", "false")]);
        cargo
    }

    fn solve_with(&self, binary: &Path) -> Outcome<String> {
        let report = output(
            Command::new(binary).current_dir(&self.folder).args(["solve", "model.lp", "--json"]),
        )?;
        Ok(serde_json::from_str::<serde_json::Value>(&report)?["objective"].to_string())
    }

    fn install_from_git(&self) -> Outcome<String> {
        output(
            self.cargo(&self.folder, "install --debug --locked --root installed quadric-cli --git")
                .arg(&self.url),
        )?;
        self.solve_with(&self.folder.join("installed/bin/quadric"))
    }

    /// The archives stand in for the registry, which does not have them yet.
    fn build_from_archives(&self) -> Outcome<String> {
        let (published, private): (Vec<_>, Vec<_>) =
            packages(&self.source)?.into_iter().partition(|package| package["publish"].is_null());
        let excluded = private
            .iter()
            .flat_map(|package| ["--exclude", package["name"].as_str().unwrap_or_default()]);
        output(
            self.cargo(&self.source, "package --workspace --locked --no-verify").args(excluded),
        )?;

        let (mut patches, mut cli) = (String::from("[patch.crates-io]\n"), PathBuf::new());
        for package in &published {
            let [name, version] =
                ["name", "version"].map(|key| package[key].as_str().unwrap_or_default());
            let archive = self.dist.join(format!("{name}-{version}.crate"));
            fs::copy(self.folder.join(format!("target/package/{name}-{version}.crate")), &archive)?;
            output(command(&self.folder, "tar -xmf").arg(archive))?;
            match name {
                "quadric-cli" => cli = self.folder.join(format!("{name}-{version}")),
                _ => patches += &format!("{name} = {{ path = \"{name}-{version}\" }}\n"),
            }
        }
        // Paths in a configuration file count from the parent of its folder.
        fs::write(cli.join("patches.toml"), patches)?;
        fs::copy(self.source.join("Cargo.lock"), cli.join("Cargo.lock"))?;
        output(&mut self.cargo(&cli, "build --config patches.toml"))?;
        self.solve_with(&self.folder.join("target/debug/quadric"))
    }

    fn depend_on(&self, name: &str, expression: &str) -> Outcome<String> {
        let home = self.folder.join(format!("on-{name}"));
        fs::create_dir_all(home.join("src"))?;
        let manifest = format!(
            "[package]\nname = \"on-{name}\"\nedition = \"2024\"\n[dependencies]\n{name} = {{ git = \"{}\" }}",
            self.url
        );
        fs::write(home.join("Cargo.toml"), manifest)?;
        let main = format!(
            "fn main() -> Result<(), Box<dyn std::error::Error>> {{ Ok(println!(\"{{}}\", {expression})) }}"
        );
        fs::write(home.join("src/main.rs"), main)?;
        let tree = output(&mut self.cargo(&home, "tree --prefix none"))?;
        let is_native = |line: &&str| {
            ["blas", "lapack", "pkg-config ", "cc "]
                .iter()
                .any(|word| line.starts_with(word) || line.starts_with(&format!("open{word}")))
        };
        match tree.lines().find(is_native) {
            Some(line) => {
                Err(format!("it needs a system library or a C compiler, through {line}").into())
            }
            None => output(&mut self.cargo(&home, "run --quiet")),
        }
    }

    fn in_python(&self, environment: &str, words: &[&str]) -> Outcome<Command> {
        let mut python = Command::new(python(&self.folder.join(environment))?);
        python
            .args(words)
            .current_dir(&self.folder)
            .env("CARGO_TARGET_DIR", self.folder.join("target"));
        Ok(python)
    }

    fn build_wheel(&self) -> Outcome<PathBuf> {
        let mut pip =
            self.in_python("builder", &["-m", "pip", "wheel", "--no-deps", "--wheel-dir"])?;
        output(pip.arg(&self.dist).arg(self.source.join("crates/quadric-py")))?;
        let mut files = fs::read_dir(&self.dist)?.flatten().map(|entry| entry.path());
        Ok(files
            .find(|path| path.extension().is_some_and(|ending| ending == "whl"))
            .ok_or("no wheel was built")?)
    }

    fn pip_install(&self, environment: &str, package: &Path) -> Outcome<String> {
        output(self.in_python(environment, &["-m", "pip", "install"])?.arg(package))?;
        output(&mut self.in_python(environment, &["-c", IN_PYTHON])?)
    }
}
