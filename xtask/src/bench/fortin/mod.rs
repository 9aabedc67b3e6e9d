//! Tables 2.3 to 2.8 and 3.1 of Fortin (2004), with the thesis's counts in brackets.
//!
//! Every answer is checked, so a table that prints is a table of right answers.

mod thesis;

use std::time::Instant;

use quadric_testgen::trs::{self as generate, Case, Problem};
use quadric_trs::Method::{Auto, Dca, Fortin, Gltr, Martinez, MoreSorensen, RendlWolkowicz};
use quadric_trs::{Method, Options, Region, Subproblem, Work};

use super::table::Table;
use crate::outcome::Outcome;

/// The relative error allowed in an objective or a multiplier.
const ACCURACY: f64 = 1e-9;
const QUICK_SIZE: usize = 1_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// Stop at n = 1,000
    #[arg(long)]
    quick: bool,
    /// Problems of each size; the thesis has five
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..))]
    draws: u64,
}

/// A method's runs on the problems of one size.
struct Runs(Vec<(Work, f64)>);

impl Runs {
    /// The mean of a count, and the thesis's if it has one.
    fn beside(&self, count: Count, theirs: f64) -> String {
        let mean =
            self.0.iter().map(|(work, _)| count(work) as f64).sum::<f64>() / self.0.len() as f64;
        let show = |figure: f64| {
            if figure < 100.0 { format!("{figure:.1}") } else { format!("{figure:.0}") }
        };
        match (mean.is_nan(), theirs.is_nan()) {
            (true, _) => String::new(),
            (_, true) => show(mean),
            _ => format!("{} ({})", show(mean), show(theirs)),
        }
    }

    fn milliseconds(&self) -> String {
        let mean = 1e3 * self.0.iter().map(|run| run.1).sum::<f64>() / self.0.len() as f64;
        if mean.is_nan() { String::new() } else { format!("{mean:.1}") }
    }
}

type Count = fn(&Work) -> u64;

const PRODUCTS: Count = |work| work.products;
const ITERATIONS: Count = |work| work.iterations;
const SHIFTS: Count = |work| work.shifts;

pub fn run(arguments: &Arguments) -> Outcome {
    arguments.laplacian()?;
    let reflected =
        |copies| move |size, seed| generate::householder(size, copies, Case::NearlyHard, seed);
    arguments.hard_case(
        "Table 2.6: hard case, simple eigenvalue",
        thesis::SIMPLE_EIGENVALUE,
        reflected(1),
    )?;
    arguments.hard_case(
        "Table 2.7: hard case, fivefold eigenvalue",
        thesis::FIVEFOLD_EIGENVALUE,
        reflected(5),
    )?;
    arguments.hard_case(
        "Table 2.8: hard case, dense border",
        thesis::DENSE_BORDER,
        generate::dense_border,
    )?;
    arguments.local_nonglobal()
}

impl Arguments {
    fn rows<'a, T>(&self, rows: &'a [(usize, T)]) -> impl Iterator<Item = &'a (usize, T)> {
        rows.iter().filter(|row| !self.quick || row.0 <= QUICK_SIZE)
    }

    fn draw(
        &self,
        generate: impl Fn(u64) -> Result<Problem, quadric_testgen::Error>,
    ) -> Outcome<Vec<Problem>> {
        Ok((0..self.draws).map(generate).collect::<Result<_, _>>()?)
    }

    fn laplacian(&self) -> Outcome {
        let methods = [Gltr, Fortin, RendlWolkowicz, Dca, MoreSorensen, Auto];
        let names = ["n", "GLTR", "2.6.1", "RW", "DCA", "MS", "default"];
        let mut tables = [(); 3].map(|()| Table::new(names));
        for (&(size, products), (_, iterations)) in
            self.rows(thesis::LAPLACIAN_PRODUCTS).zip(thesis::LAPLACIAN_ITERATIONS)
        {
            let problems = self.draw(|seed| generate::fortin_laplacian(size.isqrt(), seed))?;
            let runs = methods
                .map(|method| global(&problems, method))
                .into_iter()
                .collect::<Outcome<Vec<_>>>()?;
            let column = |count, theirs: &[f64]| -> Vec<String> {
                let theirs = theirs.iter().copied().chain([f64::NAN; 2]);
                runs.iter().zip(theirs).map(|(runs, theirs)| runs.beside(count, theirs)).collect()
            };
            let times = runs.iter().map(Runs::milliseconds).collect();
            for (table, cells) in tables.iter_mut().zip([
                times,
                column(PRODUCTS, &products),
                column(ITERATIONS, iterations),
            ]) {
                table.row([size.to_string()].into_iter().chain(cells));
            }
        }
        for (title, table) in [
            "2.3: Laplacian, milliseconds",
            "2.4: Laplacian, products",
            "2.5: Laplacian, iterations",
        ]
        .iter()
        .zip(tables)
        {
            println!("Table {title}\n\n{table}");
        }
        Ok(())
    }

    fn hard_case(
        &self,
        title: &str,
        rows: &[thesis::Row<7>],
        generate: impl Fn(usize, u64) -> Result<Problem, quadric_testgen::Error>,
    ) -> Outcome {
        let mut table = Table::new([
            "n",
            "2.6.1 iterations",
            "RW",
            "MS",
            "2.6.1 products",
            "RW",
            "2.6.1 shifts",
            "RW",
            "2.6.1 ms",
            "RW",
            "MS",
        ]);
        for &(size, theirs) in self.rows(rows) {
            let problems = self.draw(|seed| generate(size, seed))?;
            let runs = [
                global(&problems, Fortin)?,
                global(&problems, RendlWolkowicz)?,
                global(&problems, MoreSorensen)?,
            ];
            let columns = [(ITERATIONS, 3), (PRODUCTS, 2), (SHIFTS, 2)];
            table.row(cells(size, &runs, &columns, &theirs));
        }
        println!("{title}\n\n{table}");
        Ok(())
    }

    fn local_nonglobal(&self) -> Outcome {
        let mut table = Table::new([
            "n",
            "3.2.1 iterations",
            "3.2.2",
            "Martínez",
            "3.2.1 products",
            "3.2.2",
            "3.2.1 ms",
            "3.2.2",
            "Martínez",
            "default",
        ]);
        for &(size, theirs) in self.rows(thesis::LOCAL_NONGLOBAL) {
            let problems = self.draw(|seed| generate::local_nonglobal(size, seed))?;
            let (default, multipliers) = nonglobal(&problems, Auto)?;
            let agreeing = |method: Method, problems: &[Problem]| -> Outcome<Runs> {
                let (runs, found) = nonglobal(problems, method)?;
                found
                    .iter()
                    .zip(&multipliers)
                    .try_for_each(|(&found, &known)| check(method, found, known))?;
                Ok(runs)
            };
            // A random sparse matrix has dense factors, so this stops where the thesis does.
            let factored = if theirs[2].is_nan() { &[] } else { &problems[..] };
            let runs = [
                agreeing(Fortin, &problems)?,
                agreeing(RendlWolkowicz, &problems)?,
                agreeing(Martinez, factored)?,
                default,
            ];
            table.row(cells(size, &runs, &[(ITERATIONS, 3), (PRODUCTS, 2)], &theirs));
        }
        println!("Table 3.1: local-nonglobal minimiser\n\n{table}");
        Ok(())
    }
}

/// Each of `columns` is a count, and how many of the first `runs` it is shown for. Times follow.
fn cells(size: usize, runs: &[Runs], columns: &[(Count, usize)], theirs: &[f64]) -> Vec<String> {
    let counts = columns
        .iter()
        .flat_map(|&(count, methods)| runs[..methods].iter().map(move |runs| (runs, count)));
    let counts = counts.zip(theirs).map(|((runs, count), &theirs)| runs.beside(count, theirs));
    [size.to_string()]
        .into_iter()
        .chain(counts)
        .chain(runs.iter().map(Runs::milliseconds))
        .collect()
}

fn global(problems: &[Problem], method: Method) -> Outcome<Runs> {
    let run = |problem: &Problem| -> Outcome<(Work, f64)> {
        let (options, began) = (Options::default().with_method(method), Instant::now());
        let solution =
            quadric_trs::solve(&problem.hessian, &problem.gradient, problem.radius, &options)?;
        let seconds = began.elapsed().as_secs_f64();
        let optimum = problem.ball.as_ref().ok_or("the optimum is not known")?;
        check(method, problem.objective(&solution.x)?, optimum.objective)?;
        Ok((solution.work, seconds))
    };
    problems.iter().map(run).collect::<Outcome<_>>().map(Runs)
}

/// The runs, and the multipliers that they found.
fn nonglobal(problems: &[Problem], method: Method) -> Outcome<(Runs, Vec<f64>)> {
    let run = |problem: &Problem| -> Outcome<((Work, f64), f64)> {
        let (options, began) =
            (Options::default().with_method(method).with_region(Region::Sphere), Instant::now());
        let solution = Subproblem::new(&problem.hessian, &problem.gradient)?
            .solve_nonglobal(problem.radius, &options)?;
        let is_own = method == Auto || solution.method == method;
        let minimiser =
            solution.minimiser.filter(|_| is_own).ok_or(format!("{method} found no minimiser"))?;
        Ok(((solution.work, began.elapsed().as_secs_f64()), minimiser.multiplier))
    };
    let (runs, multipliers) = problems.iter().map(run).collect::<Outcome<(Vec<_>, Vec<_>)>>()?;
    Ok((Runs(runs), multipliers))
}

fn check(method: Method, found: f64, known: f64) -> Outcome {
    match (found - known).abs() <= ACCURACY * known.abs() {
        true => Ok(()),
        false => Err(format!("{method} gave {found}, where {known} is right").into()),
    }
}
