//! The numbers that a certificate is made of.

use std::io::{ErrorKind, Read};
use std::ops::RangeInclusive;

use crate::error::Error;
use crate::memory::Memory;

const SIGNATURE: &[u8] = b"quadric certificate ";
const VERSION: &[u8] = b"1\n";
/// A stated length is believed up to here. Beyond it, a vector grows as its entries are read.
const TRUSTED_LENGTH: usize = 1024;

pub(crate) struct Input<'a> {
    reader: &'a mut dyn Read,
    position: u64,
    /// Where the current step began, which is also the name of anything that it makes.
    pub step: u64,
    memory: Memory,
}

impl<'a> Input<'a> {
    pub fn new(reader: &'a mut dyn Read, memory: Memory) -> Self {
        Self { reader, position: 0, step: 0, memory }
    }

    pub fn reject(&self, reason: impl Into<String>) -> Error {
        Error::Rejected { position: self.step, reason: reason.into() }
    }

    pub fn require(&self, holds: bool, reason: &str) -> Result<(), Error> {
        if holds { Ok(()) } else { Err(self.reject(reason)) }
    }

    /// See [`Memory::keep`].
    pub fn keep(&mut self, bytes: u64) -> Result<(), Error> {
        self.memory.keep(bytes).map_err(|reason| self.reject(reason))
    }

    /// See [`Memory::reserve_scratch`].
    pub fn reserve_scratch(&mut self, bytes: u64) -> Result<(), Error> {
        self.memory.reserve_scratch(bytes).map_err(|reason| self.reject(reason))
    }

    pub fn header(&mut self, variables: usize, rows: usize) -> Result<(), Error> {
        let faults = ["it is some other kind of file", "its format version is not 1"];
        for (text, fault) in [SIGNATURE, VERSION].into_iter().zip(faults) {
            for &expected in text {
                let found = self.bytes()?;
                self.require(found == [expected], fault)?;
            }
        }
        let stated = (self.whole()?, self.whole()?);
        let fault = format!("it is for a model of {} variables and {} rows", stated.0, stated.1);
        self.require(stated == (variables as u64, rows as u64), &fault)
    }

    /// Begins a step, and returns its letter.
    pub fn letter(&mut self) -> Result<u8, Error> {
        self.step = self.position;
        self.bytes().map(|[letter]| letter)
    }

    pub fn end(&mut self) -> Result<(), Error> {
        match self.bytes::<1>() {
            Ok(_) => Err(self.reject("more follows its last step")),
            Err(Error::Rejected { .. }) => Ok(()),
            Err(error) => Err(error),
        }
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let mut bytes = [0; N];
        self.position += N as u64;
        match self.reader.read_exact(&mut bytes) {
            Ok(()) => Ok(bytes),
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                Err(self.reject("it is cut off"))
            }
            Err(error) => Err(Error::Unreadable(error)),
        }
    }

    /// Seven bits to a byte, the lowest first; the eighth says that more follow.
    pub fn whole(&mut self) -> Result<u64, Error> {
        let mut value = 0;
        for shift in (0..63).step_by(7) {
            let [byte] = self.bytes()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(self.reject("a whole number is too long"))
    }

    /// One of `count` things of the given kind.
    pub fn index(&mut self, count: usize, kind: &str) -> Result<usize, Error> {
        match self.whole()? {
            index if index < count as u64 => Ok(index as usize),
            index => Err(self.reject(format!("there is no {kind} {index}"))),
        }
    }

    pub fn flag(&mut self) -> Result<bool, Error> {
        Ok(self.index(2, "choice")? == 1)
    }

    /// A number that may be infinite.
    pub fn limit(&mut self) -> Result<f64, Error> {
        let limit = f64::from_le_bytes(self.bytes()?);
        self.require(!limit.is_nan(), "a number is NaN").map(|()| limit)
    }

    pub fn number(&mut self) -> Result<f64, Error> {
        let number = self.limit()?;
        self.require(number.is_finite(), "a number is infinite").map(|()| number)
    }

    pub fn multiplier(&mut self) -> Result<f64, Error> {
        let multiplier = self.number()?;
        self.require(multiplier >= 0.0, "a multiplier is negative").map(|()| multiplier)
    }

    /// Twice its length, plus one if the entries are in single precision; then the entries.
    pub fn vector(&mut self, lengths: RangeInclusive<usize>) -> Result<Vec<f64>, Error> {
        let code = self.whole()?;
        let length = usize::try_from(code / 2).unwrap_or(usize::MAX);
        self.require(lengths.contains(&length), "a vector has the wrong length")?;
        let mut entry = || match code % 2 {
            0 => self.bytes().map(f64::from_le_bytes),
            _ => self.bytes().map(|bytes| f64::from(f32::from_le_bytes(bytes))),
        };
        let mut vector = Vec::with_capacity(length.min(TRUSTED_LENGTH));
        for _ in 0..length {
            vector.push(entry()?);
        }
        vector.shrink_to_fit();
        self.require(vector.iter().all(|entry| entry.is_finite()), "a number is NaN or infinite")?;
        Ok(vector)
    }

    pub fn option<T>(
        &mut self,
        item: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.flag()?.then(|| item(self)).transpose()
    }

    /// A count, and that many items. Each takes a byte at least, so a false count soon ends.
    pub fn each(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        (0..self.whole()?).try_for_each(|_| item(self))
    }

    /// Like [`each`](Self::each), for no more than `most` items that are kept.
    pub fn list<T>(
        &mut self,
        most: usize,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        (0..self.index(most + 1, "list of length")?).map(|_| item(self)).collect()
    }
}
