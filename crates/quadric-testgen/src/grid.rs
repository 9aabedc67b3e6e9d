//! Random power grids, as MATPOWER case files.
//!
//! A grid is a tree of meshed areas, four buses wide, so its treewidth is at most 7 at any size.
//! It has about 1.4 branches to a bus, and a generator at every third or fourth. The file holds a
//! feasible operating point, in which each generator serves its neighbourhood. The ratings are
//! set a little above those flows while the costs differ widely, so the optimum is congested.
//!
//! ```
//! let text = quadric_testgen::grid::case(30, 1)?;
//! assert!(text.starts_with("function mpc"));
//! # Ok::<(), quadric_testgen::Error>(())
//! ```

mod network;
mod text;

use crate::random::Random;
use crate::{Error, check_range};
use network::Network;

/// The reader of case files takes no more numbers than such a grid has.
const MAX_BUSES: usize = 500_000;

/// The text of a case with so many `buses`, made in linear time.
pub fn case(buses: usize, seed: u64) -> Result<String, Error> {
    check_range("the number of buses", buses, 2, MAX_BUSES)?;
    let mut random = Random::new(seed);
    let mut network = Network::draw(buses, &mut random);
    network.settle();
    Ok(text::case(&network, &mut random))
}
