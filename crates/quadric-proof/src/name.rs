//! Names of nodes that depend on the way from the root alone, and so on no thread and no file.

/// Sets the names that are made here apart from those that a checkpoint gives.
const DERIVED: u64 = 1 << 63;

/// Names a node of a tree. Two nodes have the same name with a chance of 2⁻⁶³, which could only
/// make a certificate fail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name(u64);

impl Name {
    pub(crate) fn root(serial: u64) -> Self {
        Self(DERIVED).child(serial as usize + 2)
    }

    /// The name of child number `side`, by the SplitMix64 finaliser (Steele, Lea and Flood 2014).
    #[must_use]
    pub fn child(self, side: usize) -> Self {
        let mut z = self.0.wrapping_add((side as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self((z ^ (z >> 31)) | DERIVED)
    }

    /// The node that has this `number` in the certificate of an earlier run.
    pub fn stored(number: u64) -> Self {
        Self(number & !DERIVED)
    }

    pub(crate) fn stored_number(self) -> Option<u64> {
        (self.0 & DERIVED == 0).then_some(self.0)
    }
}
