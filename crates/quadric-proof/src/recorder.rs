use std::borrow::Borrow;

use crate::log::Log;
use crate::name::Name;
use crate::step::{Branching, Frame, NodeBound, Step};

/// Takes down steps if a certificate is wanted. The default takes none, and does not build them.
#[derive(Clone, Copy, Default)]
pub struct Recorder<'a>(Option<&'a Log>);

impl<'a> Recorder<'a> {
    pub fn new(log: &'a Log) -> Self {
        Self(Some(log))
    }

    pub fn log(self) -> Option<&'a Log> {
        self.0
    }

    pub fn is_recording(self) -> bool {
        self.0.is_some()
    }

    pub fn step<'b>(self, step: impl FnOnce() -> Step<'b>) {
        self.0.inspect(|log| log.add_step(&step()));
    }

    /// Returns the root of the frame's tree, and a digest. Frames with one digest can share nodes.
    pub fn frame(self, frame: &Frame) -> (Name, u64) {
        self.0.map_or((Name::default(), 0), |log| log.add_frame(frame))
    }

    pub fn branching<'b>(self, parent: Name, branching: impl FnOnce() -> Branching<'b>) {
        self.0.inspect(|log| log.add_branching(parent, &branching()));
    }

    /// A bound that is no better than one the node has already is left out, so descendants may
    /// each offer the bound that they inherited.
    pub fn bound<B: Borrow<NodeBound>>(self, bound: impl FnOnce() -> B) {
        self.0.inspect(|log| log.add_bound(bound().borrow()));
    }
}
