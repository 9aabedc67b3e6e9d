//! The quadratic sections, which differ in their factors of 2.

use quadric_model::Quadratic;

use super::bounds::Column;
use crate::text::quote;
use crate::warning::Warnings;

/// Mirrored entries that were printed to six digits may differ by this share.
const ASYMMETRY: f64 = 1e-5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Convention {
    /// QUADOBJ and QSECTION: either triangle of `Q` in `½x'Qx`.
    Triangle,
    /// QMATRIX: all of `Q` in `½x'Qx`.
    Hessian,
    /// QCMATRIX: all of `Q` in `x'Qx`.
    Form,
}

pub struct Entry {
    pub columns: [usize; 2],
    pub value: f64,
    pub line: usize,
}

impl Entry {
    fn pair(&self) -> (usize, usize) {
        let [i, j] = self.columns;
        (i.min(j), i.max(j))
    }
}

impl Convention {
    /// Adds the `entries` of one section to `function`.
    pub fn add(
        self,
        entries: &mut [Entry],
        function: &mut Quadratic,
        columns: &[Column],
        warnings: &mut Warnings,
    ) {
        entries.sort_by_key(Entry::pair);
        for group in entries.chunk_by(|a, b| a.pair() == b.pair()) {
            let (i, j) = group[0].pair();
            let total = |is_upper: bool| -> f64 {
                let side = group.iter().filter(|entry| (entry.columns[0] == i) == is_upper);
                side.map(|entry| entry.value).sum()
            };
            let (upper, lower) = (total(true), total(false));
            let is_halved = self == Self::Hessian || (self == Self::Triangle && i == j);
            function.add_product(i, j, if is_halved { 0.5 } else { 1.0 } * (upper + lower));
            if let Some(doubt) = self.doubt(upper, lower).filter(|_| i != j) {
                warnings.add(doubt, group[group.len() - 1].line, || {
                    let (first, second) = (quote(columns[i].name), quote(columns[j].name));
                    format!("the product of {first} and {second} {doubt}")
                });
            }
        }
    }

    fn doubt(self, upper: f64, lower: f64) -> Option<&'static str> {
        if self == Self::Triangle {
            return (upper != 0.0 && lower != 0.0).then_some(
                "is in both triangles of a section that holds one; the two are added, as in \
                 Gurobi, SCIP and HiGHS, while Xpress counts one",
            );
        }
        ((upper - lower).abs() > ASYMMETRY * upper.abs()).then_some(
            "has no equal mirror image, in a section that holds both triangles; it is taken as \
             written, as in SCIP, while Xpress mirrors it",
        )
    }
}
