//! The search for violated cuts, in the matrix of inner products.

use ndarray::ArrayViewMut2;
use quadric_factor::multiply;
use quadric_method::{Halt, Work};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::cut::{Clique, Factor, Held, MAX_MEMBERS, Product};
use crate::face::Face;
use crate::row::Demand;
use crate::spin::Spin;
use crate::vector::{Vectors, with_simd};

/// The low bits of a score hold an index, so that one maximum of integers finds both.
const INDEX_BITS: u32 = 10;
pub(crate) const MAX_ORDER: usize = 1 << INDEX_BITS;
/// A polygon stops changing after two or three passes over its members.
const MAX_PASSES: usize = 3;

/// The chance that a search from a polygon is for a heptagon.
const HEPTAGON_CHANCE: f64 = 0.5;
/// A smaller violation is within the error of a descent.
const MIN_VIOLATION: f32 = 0.02;

/// Cuts, each after its violation.
pub(crate) type Candidates<Cut> = Vec<(f32, Cut)>;

pub(crate) struct Separator {
    /// The inner products, by rows.
    gram: Vec<f32>,
    order: usize,
    sum: Vec<f32>,

    pub work: Work,
}

/// The greatest of some scores between −1 and 7, to three decimals, and its place.
#[inline(always)]
fn greatest(scores: impl Iterator<Item = f32>) -> (f32, usize) {
    const INDEX: i32 = MAX_ORDER as i32 - 1;
    // Positive numbers are in the order of their bits.
    let key = |(place, score): (usize, f32)| (score + 1.0).to_bits() as i32 & !INDEX | place as i32;
    let key = scores.enumerate().map(key).fold(0, i32::max);
    (f32::from_bits((key & !INDEX) as u32) - 1.0, (key & INDEX) as usize)
}

impl Separator {
    pub fn new(order: usize) -> Self {
        Self { gram: vec![0.0; order * order], order, sum: vec![0.0; order], work: 0 }
    }

    pub fn load(&mut self, vectors: &Vectors) -> Result<(), Halt> {
        let mut gram = ArrayViewMut2::from_shape((self.order, self.order), &mut self.gram)?;
        multiply(&mut gram, vectors, &vectors.t())?;
        self.work += self.gram.len() as Work;
        Ok(())
    }

    #[inline(always)]
    pub fn row(&self, spin: usize) -> &[f32] {
        &self.gram[spin * self.order..][..self.order]
    }

    /// The operations of one search for triangles.
    pub fn round_work(&self) -> Work {
        (self.gram.len() * (6 + self.order / 20)) as Work
    }

    /// How far the square of the sum of the `members` is below 1.
    fn violation(&self, members: &[Spin]) -> f32 {
        let pairs = members
            .iter()
            .enumerate()
            .flat_map(|(place, a)| members[..place].iter().map(move |b| (a, b)));
        let products = pairs.map(|(a, b)| a.sign() * b.sign() * self.row(a.index())[b.index()]);
        1.0 - members.len() as f32 - 2.0 * products.sum::<f32>()
    }

    /// For each pair of spins, the triangle with a later one that is violated most.
    pub fn triangles(&mut self) -> Candidates<Clique> {
        let mut found = Vec::new();
        with_simd(
            #[inline(always)]
            || {
                for j in 1..self.order {
                    for i in 0..j {
                        let (first, second, between) = (self.row(i), self.row(j), self.row(i)[j]);
                        let thirds = first[j + 1..].iter().zip(&second[j + 1..]);
                        let score = |(a, b): (&f32, &f32)| {
                            let (same, opposite) =
                                ((a + b).abs() - between, (a - b).abs() + between);
                            if same > opposite { same } else { opposite }
                        };
                        let (score, place) = greatest(thirds.map(score));
                        let violation = 2.0 * (score - 1.0);
                        if violation > MIN_VIOLATION {
                            let k = j + 1 + place;
                            let sign = if (first[k] + second[k]).abs() - between
                                > (first[k] - second[k]).abs() + between
                            {
                                1.0
                            } else {
                                -1.0
                            };
                            let members = [
                                Spin::new(i, false),
                                Spin::new(j, sign < 0.0),
                                Spin::new(k, first[k] + sign * second[k] > 0.0),
                            ];
                            found.push((violation, members));
                        }
                    }
                }
            },
        );
        self.work += self.round_work() + 20 * found.len() as Work;
        found
            .into_iter()
            .filter_map(|(violation, members)| Some((violation, Clique::new(members)?)))
            .collect()
    }

    /// Pentagons and heptagons, by local search from so many of the `tight` cuts (Gusmeroli et al. 2022).
    pub fn polygons(
        &mut self,
        tight: &[Held<Clique>],
        starts: usize,
        rng: &mut ChaCha8Rng,
    ) -> Candidates<Clique> {
        let mut found = Vec::new();
        for _ in (0..starts).take_while(|_| !tight.is_empty()) {
            let seed = tight[rng.random_range(0..tight.len())].cut;
            let count = if seed.members().len() > 3 && rng.random_bool(HEPTAGON_CHANCE) {
                MAX_MEMBERS
            } else {
                5
            };
            let mut members = [Spin::ONE; MAX_MEMBERS];
            let kept = seed.members().len().min(count);
            members[..kept].copy_from_slice(&seed.members()[..kept]);
            // One new member is left to chance, so that a start does not lead straight back to its seed.
            let chance = if kept < count { kept } else { rng.random_range(0..count) };
            members[chance] = Spin::new(rng.random_range(0..self.order), rng.random());
            with_simd(
                #[inline(always)]
                || self.improve(&mut members[..count], (kept + 1).min(count), chance),
            );
            let violation = self.violation(&members[..count]);
            if violation > MIN_VIOLATION {
                found.extend(
                    Clique::new(members[..count].iter().copied()).map(|clique| (violation, clique)),
                );
            }
        }
        found
    }

    /// Fills the `members` after the `known` ones, and then replaces each in turn by the best for the
    /// others. The one at `last` has its turn last.
    #[inline(always)]
    fn improve(&mut self, members: &mut [Spin], known: usize, last: usize) {
        self.sum.fill(0.0);
        for place in 0..members.len() {
            if place >= known {
                members[place] = self.best_partner(&members[..place], place);
            }
            self.add_to_sum(members[place]);
        }
        let mut unchanged = 0;
        for turn in 1..=MAX_PASSES * members.len() {
            let place = (last + turn) % members.len();
            let before = members[place];
            self.add_to_sum(-before);
            members[place] = self.best_partner(members, place);
            self.add_to_sum(members[place]);
            unchanged = if members[place] == before { unchanged + 1 } else { 0 };
            if unchanged >= members.len() {
                break;
            }
        }
    }

    #[inline(always)]
    fn add_to_sum(&mut self, spin: Spin) {
        let row = &self.gram[spin.index() * self.order..][..self.order];
        self.sum.iter_mut().zip(row).for_each(|(sum, entry)| *sum += spin.sign() * entry);
    }

    /// The spin that points most against the sum, apart from the `members` other than that at `place`.
    #[inline(always)]
    fn best_partner(&mut self, members: &[Spin], place: usize) -> Spin {
        let mut hidden = [0.0; MAX_MEMBERS];
        let others = || members.iter().enumerate().filter(|member| member.0 != place);
        others().for_each(|(k, spin)| hidden[k] = std::mem::take(&mut self.sum[spin.index()]));
        let (_, best) = greatest(self.sum.iter().map(|sum| sum.abs()));
        let is_negated = self.sum[best] > 0.0;
        others().for_each(|(k, spin)| self.sum[spin.index()] += hidden[k]);
        self.work += 40 + self.order as Work / 3;
        Spin::new(best, is_negated)
    }

    /// For each inequality: its square, and for each side the product with a bound that is violated most.
    pub fn products(&mut self, face: &Face) -> [Candidates<Product>; 2] {
        let (mut squares, mut bounds) = (Vec::new(), Vec::new());
        for (row, form) in (0..).zip(&face.forms) {
            let Some(form) = form.as_ref().filter(|form| form.demand != Demand::Zero) else {
                continue;
            };
            self.sum.fill(0.0);
            for &(spin, weight) in &form.entries {
                quadric_linop::vector::add_scaled(
                    &mut self.sum,
                    weight as f32,
                    &self.gram[spin * self.order..][..self.order],
                );
            }
            self.work += ((4 + form.entries.len()) * (4 + self.order / 6)) as Work;
            let excess =
                form.entries.iter().map(|&(spin, a)| a as f32 * self.sum[spin]).sum::<f32>() - 1.0;
            let violation = if form.demand == Demand::Spin { excess.abs() } else { excess };
            if violation > 0.0 {
                squares.push((violation, Product { row, factor: Factor::OtherSide }));
            }
            for side in [-1, 1] {
                // The product of `1 ± f` with each spin.
                let products = || {
                    self.row(0).iter().zip(&self.sum).map(|(one, own)| one + f32::from(side) * own)
                };
                let (_, best) = with_simd(
                    #[inline(always)]
                    || greatest(products().map(|product| product.abs().min(7.0))),
                );
                let (Some(level), Some(product)) = (products().next(), products().nth(best)) else {
                    continue;
                };
                let violation = 2.0 * (product.abs() - level) / form.square_norm.sqrt().min(1.0);
                if violation > MIN_VIOLATION && best > 0 {
                    let factor = Factor::Bound { side, spin: Spin::new(best, product > 0.0) };
                    bounds.push((violation, Product { row, factor }));
                }
            }
        }
        [squares, bounds]
    }
}
