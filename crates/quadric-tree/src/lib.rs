//! Best-first branch and bound for minimisation (Land and Doig 1960), on any number of threads.
//!
//! A [`Brancher`] says how to bound and split one node; [`search`] does the rest. The result,
//! node count included, does not depend on the number of threads.
//!
//! ```
//! use quadric_core::{Gap, Limits};
//! use quadric_tree::{Brancher, Expansion, Options, Tree, Visit, search};
//!
//! /// Minimises sin x, whose slope is at most 1, over an interval.
//! struct Sine;
//!
//! impl Brancher for Sine {
//!     type Node = (f64, f64);
//!     type Point = f64;
//!
//!     fn expand(&self, &(low, high): &(f64, f64), _: &Visit) -> Expansion<(f64, f64), f64> {
//!         let middle = 0.5 * (low + high);
//!         Expansion::new(middle.sin() - (high - middle))
//!             .with_point(middle.sin(), middle)
//!             .with_children([(low, middle), (middle, high)])
//!     }
//! }
//!
//! let mut tree = Tree::new((0.0, 6.0));
//! assert_eq!(search(&Sine, &mut tree, &Options::default(), &Limits::default().start()), None);
//! let &(value, x) = tree.best().unwrap();
//! assert!(Gap::default().is_closed(value, tree.bound()) && (x - 4.712).abs() < 0.02);
//! ```

mod brancher;
mod frontier;
mod search;
mod tree;

pub use brancher::{Brancher, Expansion, Visit};
pub use search::{Options, search};
pub use tree::Tree;
