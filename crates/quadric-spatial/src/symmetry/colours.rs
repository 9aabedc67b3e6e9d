//! Permutations of the variables that leave a model as it is.
//!
//! Colour refinement suggests one (McKay and Piperno 2014), with no backtracking, and it is then
//! checked exactly. So some may be missed, and none is false.

use std::collections::{BTreeMap, HashSet};

use quadric_method::Work;
use quadric_model::{Interval, Model, Quadratic};

/// Items that swap whole are told apart in two or three rounds. Long chains are not worth more.
const MAX_ROUNDS: usize = 8;
/// How many more variables may be singled out before a guess is given up.
const MAX_GUESSES: usize = 3;
const WORK_PER_TERM: Work = 15;

/// A function and its range, as bits.
type Key = (Vec<(usize, usize, u64)>, [u64; 3]);

pub(super) type Colours = Vec<u64>;

pub(super) struct Graph<'a> {
    model: &'a Model,
    rows: Option<HashSet<Key>>,
    pub work: Work,
}

fn mix(a: u64, b: u64) -> u64 {
    let z = (a.rotate_left(23) ^ b).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (z ^ (z >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) ^ (z >> 32)
}

fn bits(value: f64) -> u64 {
    (value + 0.0).to_bits()
}

/// Each term, with a variable that is no variable for the second of a linear one.
fn terms(function: &Quadratic) -> impl Iterator<Item = (usize, usize, f64)> {
    function.linear().map(|(i, a)| (i, usize::MAX, a)).chain(function.products())
}

/// The same for a row and for its negative.
fn key(function: &Quadratic, range: Interval, image: impl Fn(usize) -> usize) -> Key {
    let moved = terms(function).map(|(i, j, a)| {
        let (i, j) = (image(i), if j == usize::MAX { j } else { image(j) });
        (i.min(j), i.max(j), a)
    });
    let mut moved: Vec<_> = moved.collect();
    moved.sort_by_key(|term| (term.0, term.1));
    let sign = moved.first().map_or(1.0, |term| term.2.signum());
    let [a, b] = [range.lower, range.upper].map(|limit| sign * limit);
    let limits = [a.min(b), a.max(b), sign * function.constant()].map(bits);
    (moved.into_iter().map(|(i, j, a)| (i, j, bits(sign * a))).collect(), limits)
}

/// The variables of each colour.
pub(super) fn classes(colours: &[u64]) -> BTreeMap<u64, Vec<usize>> {
    let mut classes: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
    colours.iter().enumerate().for_each(|(i, &colour)| classes.entry(colour).or_default().push(i));
    classes
}

impl<'a> Graph<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, rows: None, work: 0 }
    }

    /// The objective is a row with a range that no row has.
    fn functions(&self) -> impl Iterator<Item = (&'a Quadratic, Interval)> + use<'a> {
        let rows = self.model.rows().iter().map(|row| (row.function(), row.range()));
        rows.chain([(self.model.objective(), (f64::INFINITY..=f64::INFINITY).into())])
    }

    pub fn first_colours(&mut self, is_integer: &[bool]) -> Colours {
        let colours = self.model.bounds().iter().zip(is_integer).map(|(bounds, &is_integer)| {
            mix(bits(bounds.lower), bits(bounds.upper)) ^ u64::from(is_integer)
        });
        self.refine(colours.collect())
    }

    pub fn single_out(&mut self, colours: &[u64], variable: usize) -> Colours {
        let mut colours = colours.to_vec();
        colours[variable] = mix(colours[variable], 1);
        self.refine(colours)
    }

    /// Colours each variable by the colours of the functions that it is in. Signs play no part.
    fn refine(&mut self, mut colours: Colours) -> Colours {
        let count = |colours: &[u64]| colours.iter().collect::<HashSet<_>>().len();
        let mut distinct = count(&colours);
        for _ in 0..MAX_ROUNDS {
            let mut next: Colours = colours.iter().map(|&colour| mix(colour, 2)).collect();
            let of = |i: usize| colours.get(i).copied().unwrap_or(0);
            for (function, range) in self.functions() {
                let limits =
                    mix(bits(range.lower.abs()), 3).wrapping_add(mix(bits(range.upper.abs()), 3));
                let colour = terms(function).fold(limits, |sum, (i, j, a)| {
                    sum.wrapping_add(mix(of(i).wrapping_add(of(j)), bits(a.abs())))
                });
                for (i, j, a) in terms(function) {
                    for (own, other) in
                        [(i, j), (j, i)].into_iter().filter(|pair| pair.0 != usize::MAX)
                    {
                        next[own] =
                            next[own].wrapping_add(mix(mix(colour, of(other)), bits(a.abs())));
                    }
                    self.work += WORK_PER_TERM;
                }
            }
            colours = next;
            self.work += 2 * WORK_PER_TERM * colours.len() as Work;
            let before = std::mem::replace(&mut distinct, count(&colours));
            if distinct == before || distinct == colours.len() {
                break;
            }
        }
        colours
    }

    /// The image of each variable under a symmetry that keeps the `colours` and takes `from` to `to`.
    pub fn symmetry(&mut self, colours: &[u64], from: usize, to: usize) -> Option<Vec<usize>> {
        let (mut source, mut target) =
            (self.single_out(colours, from), self.single_out(colours, to));
        for _ in 0..=MAX_GUESSES {
            let (mut image, mut guess) = (Vec::from_iter(0..colours.len()), None);
            let mut targets = classes(&target);
            for (colour, mut members) in classes(&source) {
                let mut images =
                    targets.remove(&colour).filter(|images| images.len() == members.len())?;
                // Whatever can stay where it is does.
                members.retain(|&i| target[i] != colour);
                images.retain(|&i| source[i] != colour);
                members.iter().zip(&images).for_each(|(&i, &j)| image[i] = j);
                guess = guess.or((members.len() > 1).then(|| (members[0], images[0])));
            }
            if image[from] == to && self.is_symmetry(colours, &image) {
                return Some(image);
            }
            let (from, to) = guess?;
            (source, target) = (self.single_out(&source, from), self.single_out(&target, to));
        }
        None
    }

    fn is_symmetry(&mut self, colours: &[u64], image: &[usize]) -> bool {
        let (functions, bounds) = (self.functions(), self.model.bounds());
        let rows = self.rows.take().unwrap_or_else(|| {
            functions.map(|(function, range)| key(function, range, |i| i)).collect()
        });
        let mut moved =
            self.functions().filter(|(function, _)| function.variables().any(|i| image[i] != i));
        let holds = image
            .iter()
            .enumerate()
            .all(|(i, &j)| colours[i] == colours[j] && bounds[i] == bounds[j])
            && moved.all(|(function, range)| rows.contains(&key(function, range, |i| image[i])));
        self.rows = Some(rows);
        holds
    }
}
