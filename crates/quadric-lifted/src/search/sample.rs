//! Descents from the mean and from random points of a relaxation's spread.

use quadric_core::Budget;
use rand_chacha::ChaCha8Rng;

use super::coordinate::BoxDescent;
use super::spread::Spread;
use crate::points::Finder;
use quadric_region::enclosure::matrix::lift;

/// So many descents by coordinates cost less than one of the general kind.
const BOX_STARTS: usize = 10;

pub(super) struct Sampler<'a> {
    pub finder: Finder<'a>,
    pub box_descent: Option<&'a BoxDescent<'a>>,
    pub rng: ChaCha8Rng,
}

impl Sampler<'_> {
    /// Stops early when the best value is `good_enough`.
    pub fn descend(
        &mut self,
        spread: &Spread,
        samples: usize,
        good_enough: impl Fn(f64) -> bool,
        budget: &Budget,
    ) {
        if let Some(descent) = self.box_descent {
            return self.descend_on_box(descent, spread, BOX_STARTS * samples);
        }
        self.finder.descend_nearby(&spread.mean[1..], budget);
        for _ in 0..samples {
            if good_enough(self.finder.best_value) {
                return;
            }
            self.finder.descend(&spread.sample(&mut self.rng), budget);
        }
    }

    fn descend_on_box(&mut self, descent: &BoxDescent, spread: &Spread, samples: usize) {
        let (mut best, mut image) = (spread.mean.clone(), spread.mean.clone());
        let mut least = descent.minimise(&mut best, &mut image);
        for _ in 0..samples {
            let mut point = lift(&spread.sample(&mut self.rng));
            let value = descent.minimise(&mut point, &mut image);
            if value < least {
                (least, best) = (value, point);
            }
        }
        self.finder.offer(&best[1..], least);
    }
}
