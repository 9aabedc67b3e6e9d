use std::io;

/// Why nothing is proved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The certificate is malformed, has a false step, or falls short of its own claim.
    #[error("the certificate is rejected at byte {position}: {reason}")]
    Rejected {
        /// Where the step at fault begins.
        position: u64,
        /// What is wrong with it.
        reason: String,
    },
    /// The reader failed.
    #[error("the certificate cannot be read: {0}")]
    Unreadable(#[source] io::Error),
}
