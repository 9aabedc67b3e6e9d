//! The objective's constant as a variable that is fixed at 1.
//!
//! Gurobi takes a bare number in the objective for a name. It writes `7 Constant` with
//! `Constant = 1` instead, which is the one form that every reader gets right.

use quadric_model::Quadratic;

pub const NAME: &str = "Constant";

/// The place of a variable once the variable `fixed` is gone.
pub fn moved(index: usize, fixed: usize) -> usize {
    index - usize::from(index > fixed)
}

/// `function` with the variable `fixed` set to 1, and the later variables moved down by one.
/// It must occur in no product.
pub fn substitute(function: &Quadratic, fixed: usize) -> Quadratic {
    let moved = |index| moved(index, fixed);
    let mut result = Quadratic::from(function.constant());
    for (index, coefficient) in function.linear() {
        match index == fixed {
            true => result.add_constant(coefficient),
            false => result.add_linear(moved(index), coefficient),
        }
    }
    for (i, j, coefficient) in function.products() {
        result.add_product(moved(i), moved(j), coefficient);
    }
    result
}
