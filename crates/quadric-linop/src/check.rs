//! Checks of the sizes of arguments.

use crate::{Error, Operator};

pub fn square_size<T>(operator: &(impl Operator<T> + ?Sized)) -> Result<usize, Error> {
    match operator.size() {
        (rows, columns) if rows == columns => Ok(rows),
        (rows, columns) => Err(Error::NotSquare(rows, columns)),
    }
}

pub fn check_length(what: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}
