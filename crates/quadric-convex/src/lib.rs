//! Convex minimisation by ball approximation (Hager and Phan 2009) and by gradient projection.
//!
//! | Problem | Use |
//! |---|---|
//! | Smooth convex objective and constraints, and a [`ConvexSet`] | [`ball_approximation`] |
//! | A convex [`Quadratic`] over an [`Intersection`] of ellipsoids and a box | [`QuadraticSolver`] |
//! | A point of an intersection, or evidence that it has none | [`Intersection::find_point`] |
//! | The nearest point of an intersection | [`Projection`] |
//! | Any smooth objective over a [`ConvexSet`] | [`projected_gradient`] |
//! | The direction of a bundle method, or the nearest point of a convex hull | [`simplex`] |

mod balls;
mod error;
mod fast;
mod gradient;
mod phase_one;
mod projection;
mod quadratic;
mod run;
mod set;
pub mod simplex;
mod smooth;

pub use error::Error;
pub use fast::QuadraticSolver;
pub use gradient::{GradientMethod, projected_gradient};
pub use projection::Projection;
pub use quadratic::{Intersection, Quadratic};
pub use run::{Conflict, Options, Solution, Status};
pub use set::{Bounds, ConvexSet};
pub use smooth::ball_approximation;
