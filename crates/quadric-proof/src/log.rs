//! The certificate so far. The file numbers a node by where it was made, and the log translates.

use std::collections::HashMap;
use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use sha2::{Digest, Sha256};

use crate::bytes::Bytes;
use crate::name::Name;
use crate::step::{Branching, Frame, NodeBound, Step};
use crate::tape::{BUFFER_BYTES, Tape};

/// An unfinished certificate, which any thread may add to.
pub struct Log(Mutex<State>);

struct State {
    tape: Tape,
    nodes: HashMap<Name, Node>,
    roots: u64,
}

#[derive(Clone, Copy)]
struct Node {
    number: u64,
    /// The best bound that is written for it.
    bound: f64,
}

impl Node {
    fn new(number: u64) -> Self {
        Self { number, bound: f64::NEG_INFINITY }
    }
}

impl State {
    /// A name that was never made gets the number 0, which the checker rejects.
    fn node(&mut self, name: Name) -> &mut Node {
        self.nodes.entry(name).or_insert_with(|| Node::new(name.stored_number().unwrap_or(0)))
    }
}

impl Log {
    /// For a model of this size. A long log is kept in `folder`, or failing that where the system
    /// keeps temporary files.
    pub fn new(folder: PathBuf, variables: usize, rows: usize) -> Self {
        let mut tape = Tape::new(folder);
        tape.append(&Bytes::new().header(variables, rows).0);
        Self(Mutex::new(State { tape, nodes: HashMap::new(), roots: 0 }))
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// In bytes.
    pub fn length(&self) -> u64 {
        self.lock().tape.length
    }

    /// Writes out the first `length` bytes.
    pub fn copy(&self, length: u64, writer: &mut dyn Write) -> io::Result<()> {
        self.lock().tape.copy(length, writer)
    }

    /// Goes on from an `earlier` log, if that began with all of this one.
    pub fn adopt(&self, mut earlier: impl Read) -> io::Result<bool> {
        let (tape, mut own, mut chunk) = (&mut self.lock().tape, Vec::new(), Vec::new());
        tape.copy(tape.length, &mut own)?;
        earlier.by_ref().take(tape.length).read_to_end(&mut chunk)?;
        let agrees = chunk == own;
        while agrees && !chunk.is_empty() {
            chunk.clear();
            earlier.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut chunk)?;
            tape.append(&chunk);
        }
        Ok(agrees)
    }

    /// The name that a later run, which adopts this log, knows the node by.
    pub fn stored_number(&self, name: Name) -> u64 {
        self.lock().node(name).number
    }

    pub(crate) fn add_step(&self, step: &Step) {
        let mut bytes = Bytes::new();
        bytes.step(step);
        self.lock().tape.append(&bytes.0);
    }

    pub(crate) fn add_frame(&self, frame: &Frame) -> (Name, u64) {
        let mut bytes = Bytes::new();
        bytes.frame(frame);
        let digest = Sha256::digest(&bytes.0).first_chunk().copied().map_or(0, u64::from_le_bytes);
        let state = &mut *self.lock();
        let root = Name::root(state.roots);
        state.roots += 1;
        state.nodes.insert(root, Node::new(state.tape.append(&bytes.0)));
        (root, digest)
    }

    pub(crate) fn add_branching(&self, parent: Name, branching: &Branching) {
        let state = &mut *self.lock();
        let number = state.node(parent).number;
        let first = state.tape.append(&Bytes::new().branching(number, branching).0);
        state.nodes.extend([0, 1].map(|side| (parent.child(side), Node::new(first + side as u64))));
    }

    pub(crate) fn add_bound(&self, bound: &NodeBound) {
        let state = &mut *self.lock();
        let node = state.node(bound.node);
        if bound.value > node.bound {
            node.bound = bound.value;
            let number = node.number;
            state.tape.append(&Bytes::new().node_bound(number, bound).0);
        }
    }
}
