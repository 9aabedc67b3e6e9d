//! Tables 7.1 to 7.4 of Hager and Phan (2009), with Clarabel in the place of SeDuMi.

mod conic;
mod convert;
mod convex;
mod nonconvex;
mod run;

use quadric_testgen::hager_phan;

use crate::outcome::Outcome;

/// The paper's numbers of variables and of ellipsoids.
#[rustfmt::skip]
const DEFINITE: [(usize, usize); 16] = [
    (100, 4), (200, 4), (300, 4), (400, 4), (500, 4), (600, 4), (100, 40), (200, 40), (200, 100),
    (100, 200), (4, 100), (4, 200), (4, 300), (4, 400), (4, 500), (4, 600),
];
#[rustfmt::skip]
const SEMIDEFINITE: [(usize, usize); 13] = [
    (100, 4), (200, 4), (300, 4), (400, 4), (500, 4), (100, 40), (200, 40), (100, 200), (4, 100),
    (4, 200), (4, 300), (4, 400), (4, 500),
];
const QUICK: [(usize, usize); 4] = [(100, 4), (200, 4), (100, 40), (4, 100)];

#[derive(clap::Args)]
pub struct Arguments {
    /// Only a few small rows of each table
    #[arg(long)]
    quick: bool,
    /// Only these tables
    #[arg(long, value_delimiter = ',', value_parser = ["7.1", "7.2", "7.3", "7.4"])]
    tables: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let is_wanted =
        |table: &str| arguments.tables.is_empty() || arguments.tables.contains(&table.into());
    let rows = |full: &'static [(usize, usize)]| if arguments.quick { &QUICK } else { full };
    let sizes = |full: &'static [usize]| if arguments.quick { &full[..2] } else { full };
    if is_wanted("7.1") {
        let table = convex::table(hager_phan::definite, rows(&DEFINITE))?;
        println!("Table 7.1: positive definite objectives\n\n{table}\n{}\n", convex::LEGEND);
    }
    if is_wanted("7.2") {
        let table = convex::table(hager_phan::semidefinite, rows(&SEMIDEFINITE))?;
        println!("Table 7.2: positive semidefinite objectives\n\n{table}\n{}\n", convex::LEGEND);
    }
    if is_wanted("7.3") {
        let table = nonconvex::table(sizes(&[30, 50, 60, 100, 150, 200, 250, 300]), 2, 4)?;
        println!("Table 7.3: EBL on two ellipsoids\n\n{table}\n{}\n", nonconvex::LEGEND);
    }
    if is_wanted("7.4") {
        let table = nonconvex::table(sizes(&[30, 60, 100]), 6, 3)?;
        println!("Table 7.4: EBL on six ellipsoids\n\n{table}\n{}\n", nonconvex::LEGEND);
    }
    Ok(())
}
