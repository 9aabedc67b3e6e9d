//! Mixed-integer presolve, on the formulation (Savelsbergh 1994; Achterberg et al. 2020). It removes
//! no column, so there is no way back to keep.

mod columns;
mod logic;
mod probing;
mod rows;
mod steps;

pub(crate) use logic::{Logic, VariableBound};
pub(crate) use steps::{linearise_binary_products, reduce};
