//! The inequalities that come and go, each with its multiplier.

use crate::spin::Spin;

/// Triangles, pentagons and heptagons.
pub(crate) const MAX_MEMBERS: usize = 7;

/// An odd number of spins have a sum whose square is at least 1 (Deza and Laurent 1997).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Clique {
    count: u16,
    members: [Spin; MAX_MEMBERS],
}

impl Clique {
    /// `None` if, once opposite spins have cancelled, any vectors would meet it.
    pub fn new(spins: impl IntoIterator<Item = Spin>) -> Option<Self> {
        let (mut members, mut count) = ([Spin::ONE; MAX_MEMBERS], 0);
        for spin in spins {
            if let Some(place) = members[..count].iter().position(|&other| other == -spin) {
                count -= 1;
                members[place] = std::mem::take(&mut members[count]);
                members[count] = Spin::ONE;
            } else {
                (members[count], count) = (spin, count + 1);
            }
        }
        let used = &mut members[..count];
        used.sort_unstable();
        if used.first()?.is_negated() {
            used.iter_mut().for_each(|spin| *spin = -*spin);
        }
        (used.chunk_by(PartialEq::eq).count() >= 3).then_some(Self { count: count as u16, members })
    }

    #[inline(always)]
    pub fn members(&self) -> &[Spin] {
        &self.members[..usize::from(self.count)]
    }
}

/// A product with a side of a linear row, whose form `f` lies between −1 and 1 (Sherali and Adams 1990).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Product {
    pub row: u32,
    pub factor: Factor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Factor {
    /// `(1 + f)(1 − f) ≥ 0`. It implies the row itself.
    OtherSide,
    /// `(1 ± f)(1 + spin) ≥ 0`, with the sign of `side`.
    Bound { side: i8, spin: Spin },
}

#[derive(Clone, Copy)]
pub(crate) struct Held<Cut> {
    pub cut: Cut,
    pub multiplier: f32,
    /// What the multiplier would be, were it updated at the last point.
    pub force: f32,
}

impl<Cut> Held<Cut> {
    pub fn new(cut: Cut, multiplier: f32) -> Self {
        Self { cut, multiplier, force: multiplier }
    }

    /// Sets the force for a surplus, which is negative if the cut is violated, and returns it.
    #[inline(always)]
    pub fn press(&mut self, stiffness: f32, surplus: f32, is_equation: bool) -> f32 {
        let force = self.multiplier - stiffness * surplus;
        self.force = if force > 0.0 || is_equation { force } else { 0.0 };
        self.force
    }
}

/// Puts the cuts in order, and joins those that are the same.
pub(crate) fn merge<Cut: Ord + Copy>(cuts: &mut Vec<Held<Cut>>) {
    cuts.sort_by_key(|held| held.cut);
    cuts.dedup_by(|next, kept| {
        (next.cut == kept.cut).then(|| kept.multiplier += next.multiplier).is_some()
    });
}

/// Adds up to `count` of the candidates that are new, the most violated first.
pub(crate) fn add_best<Cut: Ord + Copy>(
    cuts: &mut Vec<Held<Cut>>,
    mut candidates: Vec<(f32, Cut)>,
    count: usize,
) {
    if candidates.len() > count {
        candidates.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        candidates.truncate(count);
    }

    cuts.extend(candidates.into_iter().map(|(_, cut)| Held::new(cut, 0.0)));
    merge(cuts);
}
