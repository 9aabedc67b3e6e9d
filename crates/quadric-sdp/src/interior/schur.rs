//! The Schur complement `Mᵢⱼ = ⟨Bᵢ, Y Bⱼ Z⁻¹⟩`, upper triangle only.
//!
//! For products `a'Yb` and `c'Yd` the entry is `¼(Pac·Qbd + Pad·Qbc + Pbc·Qad + Pbd·Qac)`, where `P`
//! and `Q` hold the inner products of all forms in `Y` and in `Z⁻¹`.

use ndarray::{Array2, Array3, ArrayRef2, s};
use quadric_factor::{multiply, symmetrise};
use quadric_linop::layout::{edit_flat, flat};
use quadric_linop::vector::dot;

use crate::Error;
use crate::constraints::Constraints;
use crate::matrix::shaped;
use crate::relaxation::Term;

/// Terms handled at once: few enough that their columns of `P` and `Q` stay in the cache.
const TILE: usize = 32;

/// One form's inner products with the left and right forms of a tile of terms.
#[derive(Clone)]
struct Strip {
    primal_left: [f64; TILE],
    primal_right: [f64; TILE],
    dual_left: [f64; TILE],
    dual_right: [f64; TILE],
}

pub(super) struct Schur {
    pub matrix: Array2<f64>,
    /// The symmetric part of `Y Aₖ Z⁻¹` for each row.
    images: Array3<f64>,
    half_image: Array2<f64>,
    row_block: Array2<f64>,
    shared_images: Array2<f64>,
    form_images: Array2<f64>,
    primal_gram: Array2<f64>,
    dual_gram: Array2<f64>,
    strips: Vec<Strip>,
    /// The cut that each term belongs to.
    owners: Vec<usize>,
}

impl Schur {
    pub fn new(constraints: &Constraints) -> Self {
        let relaxation = constraints.relaxation;
        let (order, rows, forms) =
            (relaxation.order(), relaxation.row_count(), relaxation.form_count());
        let zeros = [0.0; TILE];
        let strip =
            Strip { primal_left: zeros, primal_right: zeros, dual_left: zeros, dual_right: zeros };
        let owners = relaxation
            .cuts
            .iter()
            .enumerate()
            .flat_map(|(i, cut)| cut.terms.clone().map(move |_| i));
        Self {
            matrix: Array2::zeros((constraints.count(), constraints.count())),
            images: Array3::zeros((rows, order, order)),
            half_image: Array2::zeros((order, order)),
            row_block: Array2::zeros((rows, rows)),
            shared_images: Array2::zeros((constraints.shared_forms.nrows(), rows * order)),
            form_images: Array2::zeros((forms, order)),
            primal_gram: Array2::zeros((forms, forms)),
            dual_gram: Array2::zeros((forms, forms)),
            strips: vec![strip; forms],
            owners: owners.collect(),
        }
    }

    pub fn assemble(
        &mut self,
        constraints: &Constraints,
        primal: &ArrayRef2<f64>,
        dual_inverse: &ArrayRef2<f64>,
    ) -> Result<(), Error> {
        let relaxation = constraints.relaxation;
        self.assemble_rows(constraints, primal, dual_inverse)?;
        let forms = shaped(&relaxation.forms, relaxation.form_count(), relaxation.order())?;
        for (gram, metric) in [(&mut self.primal_gram, primal), (&mut self.dual_gram, dual_inverse)]
        {
            multiply(&mut self.form_images, &forms, metric)?;
            multiply(gram, &self.form_images, &forms.t())?;
        }
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || self.assemble_cuts(constraints),
        );
        Ok(())
    }

    /// The entries in which a dense row takes part.
    fn assemble_rows(
        &mut self,
        constraints: &Constraints,
        primal: &ArrayRef2<f64>,
        dual_inverse: &ArrayRef2<f64>,
    ) -> Result<(), Error> {
        let relaxation = constraints.relaxation;
        let (order, count, rows) =
            (relaxation.order(), relaxation.row_count(), relaxation.program.rows());
        for (row, mut image) in rows.outer_iter().zip(self.images.outer_iter_mut()) {
            multiply(&mut self.half_image, &row, dual_inverse)?;
            multiply(&mut image, primal, &self.half_image)?;
            symmetrise(&mut image)?;
        }
        let (rows, images) = (flat(&rows), flat(&self.images));
        let rows = shaped(&rows, count, order * order)?;
        multiply(&mut self.row_block, &rows, &shaped(&images, count, order * order)?.t())?;
        self.matrix.slice_mut(s![..count, ..count]).assign(&self.row_block);

        multiply(
            &mut self.shared_images,
            &constraints.shared_forms,
            &shaped(&images, count * order, order)?.t(),
        )?;
        let shared_images = flat(&self.shared_images);
        for (index, cut) in relaxation.cuts.iter().enumerate() {
            for row in 0..count {
                let entry = |term: &Term| {
                    let image = &shared_images[(term.left * count + row) * order..];
                    -term.weight * dot(image, relaxation.form(term.right))
                };
                self.matrix[[row, count + index]] =
                    constraints.shared_terms[cut.terms.clone()].iter().map(entry).sum();
            }
        }
        Ok(())
    }

    /// The entries between cuts, a tile of columns at a time.
    #[inline(always)]
    fn assemble_cuts(&mut self, constraints: &Constraints) {
        let relaxation = constraints.relaxation;
        let (size, offset) = (constraints.count(), relaxation.row_count());
        edit_flat(&mut self.matrix, |matrix| {
            (offset..size).for_each(|row| matrix[row * size + row..(row + 1) * size].fill(0.0));
        });
        for (start, tile) in (0..).step_by(TILE).zip(relaxation.terms.chunks(TILE)) {
            self.gather(tile);
            let owners = &self.owners[start..start + tile.len()];
            edit_flat(
                &mut self.matrix,
                #[inline(always)]
                |matrix| add_tile(matrix, constraints, &self.strips, owners),
            );
        }
    }

    /// Copies the tile's columns of `P` and `Q` side by side, with the weights folded into `P`.
    #[inline(always)]
    fn gather(&mut self, tile: &[Term]) {
        let forms = self.strips.len();
        let (primal, dual) = (flat(&self.primal_gram), flat(&self.dual_gram));
        let grams = primal.chunks_exact(forms).zip(dual.chunks_exact(forms));
        for (strip, (primal, dual)) in self.strips.iter_mut().zip(grams) {
            for (lane, term) in (0..TILE).zip(tile) {
                strip.primal_left[lane] = 0.25 * term.weight * primal[term.left];
                strip.primal_right[lane] = 0.25 * term.weight * primal[term.right];
                strip.dual_left[lane] = dual[term.left];
                strip.dual_right[lane] = dual[term.right];
            }
        }
    }
}

/// Adds to `matrix` the columns of one tile, whose terms belong to the cuts `owners`.
#[inline(always)]
fn add_tile(matrix: &mut [f64], constraints: &Constraints, strips: &[Strip], owners: &[usize]) {
    let relaxation = constraints.relaxation;
    let (size, offset) = (constraints.count(), relaxation.row_count());
    let (first, last) = (owners[0], owners[owners.len() - 1]);
    let one_term_each = last - first + 1 == owners.len() && owners.windows(2).all(|w| w[0] != w[1]);
    for (index, cut) in relaxation.cuts[..=last].iter().enumerate() {
        let mut sums = [0.0; TILE];
        for term in &relaxation.terms[cut.terms.clone()] {
            let (a, b) = (&strips[term.left], &strips[term.right]);
            for (lane, sum) in sums.iter_mut().enumerate() {
                *sum += term.weight
                    * ((a.primal_left[lane] * b.dual_right[lane]
                        + a.primal_right[lane] * b.dual_left[lane])
                        + (b.primal_left[lane] * a.dual_right[lane]
                            + b.primal_right[lane] * a.dual_left[lane]));
            }
        }
        let row = &mut matrix[(offset + index) * size + offset..];
        if one_term_each {
            row[first..=last].iter_mut().zip(sums).for_each(|(entry, sum)| *entry += sum);
        } else {
            owners.iter().zip(sums).for_each(|(&owner, sum)| row[owner] += sum);
        }
    }
}
