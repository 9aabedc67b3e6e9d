//! A quadratic as a sum of groups `x · (bend · x + slope)`, where the slope is affine in other
//! factors. A factor that is in several terms then counts once (Domes and Neumaier 2010).

use std::collections::BTreeMap;

use quadric_model::Interval;

use super::activity::Activity;
use crate::deduction::Reason;
use crate::domain::{Conflict, Domain};
use crate::formulation::Function;
use crate::interval::{ROUNDING, Span, WHOLE, between, image, preimage};

#[derive(Clone, Default)]
struct Group {
    factor: usize,
    bend: f64,
    constant: f64,
    partners: Vec<(usize, f64)>,
}

impl Group {
    fn slope_parts(&self, bounds: &[Interval]) -> impl Iterator<Item = Interval> {
        let partners = self.partners.iter().map(|&(j, weight)| bounds[j].scaled(weight));
        partners.chain([self.constant.into()])
    }

    fn slope(&self, bounds: &[Interval]) -> Interval {
        let rounding = ROUNDING * self.partners.len() as f64;
        self.slope_parts(bounds).fold(0.0.into(), |sum: Interval, part| {
            let (low, high) = (rounding * part.lower.abs(), rounding * part.upper.abs());
            between(sum.lower + part.lower - low, sum.upper + part.upper + high)
        })
    }

    /// Narrows its factors to where it can lie in `room`.
    fn limit(&self, room: Interval, domain: &mut Domain, reason: Reason) -> Result<(), Conflict> {
        let (slope, x) = (self.slope(domain.bounds()), domain.bounds()[self.factor]);
        let x = preimage(self.bend, slope, room, x).ok_or_else(|| domain.conflict(reason))?;
        domain.tighten(self.factor, x, reason)?;
        if self.bend != 0.0 || self.partners.is_empty() {
            return Ok(());
        }
        let slope = preimage(0.0, x, room, slope).ok_or_else(|| domain.conflict(reason))?;
        let activity = Activity::of(self.slope_parts(domain.bounds()));
        for (place, &(partner, weight)) in self.partners.iter().enumerate() {
            let room = activity.room(place, domain.bounds()[partner].scaled(weight), slope);
            domain.tighten(partner, room.scaled(weight.recip()), reason)?;
        }
        Ok(())
    }
}

#[derive(Clone)]
pub(super) struct Grouped {
    groups: Vec<Group>,
    constant: f64,
    /// `None` for the objective, which the cutoff limits.
    pub range: Option<Interval>,
}

impl Grouped {
    /// `None` if no factor is in two terms, since the linear rule then does as well.
    pub fn new(function: &Function, range: Option<Interval>) -> Option<Self> {
        let mut uses: BTreeMap<usize, usize> = function.linear.keys().map(|&i| (i, 1)).collect();
        for &(i, j) in function.products.keys() {
            *uses.entry(i).or_default() += 1;
            *uses.entry(j).or_default() += usize::from(i != j);
        }
        let mut groups: BTreeMap<usize, Group> = BTreeMap::new();
        function
            .linear
            .iter()
            .for_each(|(&i, &slope)| groups.entry(i).or_default().constant = slope);
        for (&(i, j), &weight) in &function.products {
            let (owner, partner) = if uses[&j] > uses[&i] { (j, i) } else { (i, j) };
            let group = groups.entry(owner).or_default();
            if i == j { group.bend = weight } else { group.partners.push((partner, weight)) }
        }
        let terms = function.linear.len() + function.products.len();
        let groups: Vec<Group> =
            groups.into_iter().map(|(factor, group)| Group { factor, ..group }).collect();
        (groups.len() < terms).then_some(Self { groups, constant: function.constant, range })
    }

    pub fn factors(&self) -> impl Iterator<Item = usize> {
        let partners =
            self.groups.iter().flat_map(|group| &group.partners).map(|partner| partner.0);
        self.groups.iter().map(|group| group.factor).chain(partners)
    }

    /// `parts` is room to work in.
    pub fn propagate(
        &self,
        domain: &mut Domain,
        reason: Reason,
        parts: &mut Vec<Interval>,
    ) -> Result<(), Conflict> {
        let (bounds, range) =
            (domain.bounds(), self.range.unwrap_or(between(f64::NEG_INFINITY, domain.cutoff)));
        if range == WHOLE {
            return Ok(());
        }
        parts.clear();
        parts.extend(
            self.groups
                .iter()
                .map(|group| image(group.bend, group.slope(bounds), bounds[group.factor])),
        );
        let activity = Activity::of(parts.iter().copied().chain([self.constant.into()]));
        if activity.misses(range) {
            return Err(domain.conflict(reason));
        }
        if activity.is_slack(range) {
            return Ok(());
        }
        for (place, (group, &part)) in self.groups.iter().zip(&*parts).enumerate() {
            let room = activity.room(place, part, range);
            if !room.covers(part) {
                group.limit(room, domain, reason)?;
            }
        }
        Ok(())
    }
}
