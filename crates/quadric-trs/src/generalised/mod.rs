//! A quadratic over one quadratic constraint, after Moré (1993).
