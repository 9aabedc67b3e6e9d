//! The settings and figures of Kiwiel (1986), section 8.

use quadric_bundle::{Ellipsoid, Options};
use quadric_testgen::nonsmooth::{self, Problem};

use crate::outcome::Outcome;

/// The γ of Example 8.7.
pub const LOCALITY: f64 = 10.0;
/// Table 8.2: calls, objective, iterations and cuts.
pub const SHELL_PROGRESS: [(u64, f64, u64, u64); 10] = [
    (153, 32.6369, 70, 582),
    (178, 32.5482, 78, 606),
    (237, 32.4408, 97, 654),
    (268, 32.4045, 107, 669),
    (277, 32.3929, 110, 677),
    (283, 32.3843, 112, 679),
    (306, 32.3748, 118, 690),
    (345, 32.3648, 127, 709),
    (496, 32.3548, 165, 793),
    (600, 32.3538, 191, 845),
];

/// A run of the paper, with its counts.
pub struct Case {
    pub problem: Problem,
    pub region: Ellipsoid,
    /// δ, the half-sides of the box that the region is drawn around; or one for all.
    reach: &'static [f64],
    pub tolerance: f64,
    pub memory: usize,
    pub iterations: u64,
    pub cuts: u64,
}

/// δ, iterations and cuts.
type Run = (&'static [f64], u64, u64);

impl Case {
    fn new(problem: Problem, tolerance: f64, memory: usize, run: Run) -> Outcome<Self> {
        let (reach, iterations, cuts) = run;
        let corner = |sign: f64| -> Vec<f64> {
            problem
                .start
                .iter()
                .zip(reach.iter().cycle())
                .map(|(x, reach)| x + sign * reach)
                .collect()
        };
        let mut region = Ellipsoid::around_box(&corner(-1.0), &corner(1.0))?;
        region.set_centre(&problem.start)?;
        Ok(Self { problem, region, reach, tolerance, memory, iterations, cuts })
    }

    pub fn options(&self) -> Options {
        Options::default()
            .with_absolute_tolerance(self.tolerance)
            .with_relative_tolerance(self.tolerance)
    }

    /// Two-sided, since Colville's function has values below its local minimum.
    pub fn is_reached(&self, value: f64) -> bool {
        (value - self.problem.minimum).abs() <= self.tolerance * (1.0 + self.problem.minimum.abs())
    }

    pub fn label(&self) -> [String; 3] {
        let reach = if let [reach] = self.reach { reach.to_string() } else { "tight".into() };
        [self.problem.name.into(), self.problem.start.len().to_string(), reach]
    }
}

/// Table 8.1. The memory for 50 variables is illegible there, so it is 1.5n, as for 30.
pub fn cases() -> Outcome<Vec<Case>> {
    use nonsmooth::{colville, l1hilb, maxquad, mxhilb, rosen_suzuki, shor};
    const MAXQUAD_TIGHT: [f64; 10] = [
        0.126257, 0.0343783, 0.00685716, 0.0263606, 0.0672949, 0.2784, 0.0742187, 0.138524,
        0.0840313, 0.0385804,
    ];
    Ok(vec![
        Case::new(shor(), 1e-6, 10, (&[1.12434, 0.97945, 1.4777, 0.92023, 0.12429], 46, 817))?,
        Case::new(shor(), 1e-6, 10, (&[2.0], 49, 888))?,
        Case::new(shor(), 1e-6, 10, (&[10.0], 59, 960))?,
        Case::new(colville(), 1e-5, 10, (&[0.3, 0.3335, 0.4, 0.4285, 0.776], 47, 721))?,
        Case::new(colville(), 1e-5, 10, (&[1.0], 52, 735))?,
        Case::new(colville(), 1e-5, 10, (&[10.0], 54, 961))?,
        Case::new(rosen_suzuki(), 1e-5, 10, (&[1e-4, 1.0, 2.0, 1.0], 23, 194))?,
        Case::new(rosen_suzuki(), 1e-5, 10, (&[3.0], 34, 364))?,
        Case::new(rosen_suzuki(), 1e-5, 10, (&[10.0], 42, 440))?,
        Case::new(maxquad(), 1e-4, 20, (&MAXQUAD_TIGHT, 79, 1294))?,
        Case::new(maxquad(), 1e-4, 20, (&[0.3162], 98, 1950))?,
        Case::new(maxquad(), 1e-4, 20, (&[2.0], 118, 2648))?,
        Case::new(mxhilb(30)?, 1e-6, 45, (&[5.0], 16, 3261))?,
        Case::new(mxhilb(50)?, 1e-6, 75, (&[5.0], 21, 2210))?,
        Case::new(l1hilb(30)?, 1e-6, 45, (&[5.0], 17, 4898))?,
        Case::new(l1hilb(50)?, 1e-6, 75, (&[5.0], 22, 3240))?,
    ])
}

/// Example 8.7. The paper gives no memory, so this is our default.
pub fn shell_dual() -> Outcome<Case> {
    const REACH: [f64; 15] =
        [0.3, 0.3335, 0.4, 0.4283, 0.224, 0.1, 0.1, 10.0, 0.1, 5.0, 15.0, 100.0, 0.1, 1.0, 0.1];
    Case::new(nonsmooth::shell_dual(), 1e-4, 60, (&REACH, 191, 845))
}
