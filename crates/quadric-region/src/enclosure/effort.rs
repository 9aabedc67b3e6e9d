/// How hard to look for a small enclosure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Take the first enclosure at hand.
    Quick,
    /// Solve a convex program for each bound.
    Thorough,
    /// Tune the ellipsoid for volume, and fit the ball to it closely. This suits a method that
    /// takes its bounds over the ball, and for which the frame is more than a preconditioner.
    LeastVolume,
}
