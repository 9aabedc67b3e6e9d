//! Read and write quadratic programs as LP, MPS and QPLIB, and matrices as Matrix Market.
//!
//! A [`Source`] undoes compression and encodings, and tells the format by content. Where other
//! tools disagree on what a form means, a [`Warning`] says which reading was taken. What is no
//! continuous quadratic program is an [`Error`] with its line, and is never relaxed.
//!
//! ```
//! use quadric_io::{Format, Source, format_model};
//!
//! let text = "Maximize
//!               area: [ x * y ]
//!             Subject To
//!               disc: [ x^2 + y^2 ] <= 2
//!             End";
//! let (model, warnings) = Source::from_bytes(text)?.model()?;
//! assert_eq!(model.objective().value(&[1.0, 1.0]), 1.0);
//! assert!(warnings[0].to_string().starts_with("line 2: the objective's bracket has no `/ 2`"));
//!
//! let (mps, _) = format_model(&model, Format::Mps)?;
//! assert_eq!(Source::from_bytes(mps)?.model()?, (model, Vec::new()));
//! # Ok::<(), quadric_io::Error>(())
//! ```
//!
//! [`read`], [`parse_lp`] and the like are short ways to the same, which drop the warnings. A path
//! of `-` is standard input or output. Every file is written through a [`Destination`].

mod destination;
mod error;
mod file;
mod format;
mod index;
mod line;
mod lp;
mod market;
mod mps;
mod number;
mod outline;
mod qplib;
mod rename;
mod size;
mod source;
mod text;
mod warning;

pub use destination::Destination;
pub use error::Error;
pub use file::{format_model, read, write, write_as};
pub use format::Format;
pub use lp::{format_lp, parse_lp};
pub use market::{format_matrix, format_vector, parse_matrix, parse_vector};
pub use market::{read_matrix, read_vector, write_matrix, write_vector};
pub use source::Source;
pub use text::printable;
pub use warning::Warning;
