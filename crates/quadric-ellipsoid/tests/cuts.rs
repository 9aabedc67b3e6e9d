//! Cuts against containment and the volumes that theory gives.

mod common;

use common::{Draw, assert_close, real};
use quadric_ellipsoid::{Cut, Ellipsoid, Error, Real};
use quadric_linop::vector::dot;

/// The value of `normal'x` at `fraction` of the way from the centre to the supporting plane.
fn level<T: Real>(region: &Ellipsoid<T>, normal: &[T], fraction: T) -> T {
    let middle = dot(normal, region.centre());
    middle + fraction * (region.support(normal).unwrap() - middle)
}

/// The logarithm of Todd's ratio of volumes.
fn log_ratio(size: usize, depth: f64) -> f64 {
    let n = size as f64;
    let across = if size == 1 { 1.0 } else { n * n * (1.0 - depth * depth) / (n * n - 1.0) };
    0.5 * (n - 1.0) * across.ln() + (n * (1.0 - depth) / (n + 1.0)).ln()
}

fn single_cuts_have_the_least_volume<T: Real>() {
    let mut draw = Draw::new(1);
    for size in [1, 2, 3, 8, 20] {
        for depth in [-0.9 / size as f64, -0.5 / size as f64, 0.0, 0.3, 0.9] {
            let (old, normal) = (draw.ellipsoid::<T>(size), draw.unit(size));
            let mut new = old.clone();
            assert_eq!(new.cut(&normal, level(&old, &normal, real(-depth))), Ok(Cut::Shrunk));
            assert_close(new.log_volume() - old.log_volume(), real(log_ratio(size, depth)));
        }
    }
}

fn cuts_hold_what_they_keep<T: Real>() {
    let (mut draw, mut kept) = (Draw::new(2), 0);
    for case in 0..300 {
        let size = 1 + case % 5;
        let (old, normal) = (draw.ellipsoid::<T>(size), draw.unit(size));
        let ends = [draw.number(), if case % 2 == 0 { real(-2.0) } else { draw.number() }];
        let [a, b] = ends.map(|end| level(&old, &normal, end));
        let (lower, upper) = (a.min(b), a.max(b));
        let mut new = old.clone();
        assert_ne!(new.cut_parallel(&normal, lower, upper).unwrap(), Cut::Empty);
        for _ in 0..100 {
            let point = draw.boundary_point(&old);
            if (lower..=upper).contains(&dot(&normal, &point)) {
                assert!(new.gauge(&point).unwrap() <= T::one() + T::epsilon().sqrt());
                kept += 1;
            }
        }
    }
    assert!(kept > 5000);
}

fn stays_definite<T: Real>(size: usize) {
    const CUTS: usize = 100_000;
    let mut draw = Draw::new(3);
    let mut region = Ellipsoid::<T>::ball(&draw.unit(size), real(2.0)).unwrap();
    let start = region.log_volume();
    for _ in 0..CUTS {
        // Each cut keeps the origin, where floating point can follow the centre all the way.
        let mut normal = draw.unit::<T>(size);
        if dot(&normal, region.centre()) < T::zero() {
            normal.iter_mut().for_each(|entry| *entry = -*entry);
        }
        assert_eq!(region.cut_central(&normal), Ok(Cut::Shrunk));
    }
    assert!(region.factor().diag().iter().all(|&pivot| pivot > T::zero()));
    assert!(region.contains(&vec![T::zero(); size]).unwrap());
    let ratio = (region.log_volume() - start) / real(CUTS as f64 * log_ratio(size, 0.0));
    assert_close(ratio, T::one());
}

#[test]
fn single_cuts_have_the_volume_of_theory() {
    single_cuts_have_the_least_volume::<f32>();
    single_cuts_have_the_least_volume::<f64>();
}

#[test]
fn cuts_contain_what_they_must() {
    cuts_hold_what_they_keep::<f32>();
    cuts_hold_what_they_keep::<f64>();
}

#[test]
fn a_hundred_thousand_cuts_stay_definite() {
    stays_definite::<f32>(30);
    stays_definite::<f64>(10);
}

#[test]
fn parallel_cuts_match_a_search_over_ellipsoids_of_revolution() {
    for (size, a, b) in [(2, -0.3, 0.3), (3, 0.1, 0.6), (5, -0.7, 0.1), (4, -0.9, -0.8)] {
        // For each centre and length on the axis, the width is set by the two rims.
        let mut least = f64::INFINITY;
        for (i, j) in (0..=500).flat_map(|i| (1..=500).map(move |j| (i, j))) {
            let centre = a + (b - a) * f64::from(i) / 500.0;
            let length = (b - centre).max(centre - a) * (1.0 + f64::from(j) / 200.0);
            let width = |x: f64| (1.0 - x * x) / (1.0 - ((x - centre) / length).powi(2));
            let width = width(a).max(width(b)).max(width(centre));
            least = least.min(length.ln() + 0.5 * (size - 1) as f64 * width.ln());
        }
        let mut region = Ellipsoid::ball(&vec![0.0; size], 1.0).unwrap();
        let start = region.log_volume();
        assert_eq!(region.cut_parallel(&Draw::new(4).unit(size), a, b), Ok(Cut::Shrunk));
        let found = region.log_volume() - start;
        assert!(found <= least + 1e-12 && found > least - 2e-3, "{found} against {least}");
    }
}

#[test]
fn bisection_follows_the_dense_formula() {
    let mut draw = Draw::new(5);
    let (old, normal) = (draw.ellipsoid::<f64>(4), draw.unit(4));
    let image = old.shape().dot(&ndarray::aview1(&normal));
    let step = &image / dot(&normal, &image.to_vec()).sqrt();
    for (half, sign) in old.bisect(&normal).unwrap().iter().zip([-1.0, 1.0]) {
        for ((i, j), &entry) in half.shape().indexed_iter() {
            assert_close(entry, 16.0 / 15.0 * (old.shape()[[i, j]] - 0.4 * step[i] * step[j]));
            assert_close(half.centre()[i], old.centre()[i] + sign * step[i] / 5.0);
        }
    }
    assert!(old.bisect(&[0.0; 4]).is_err());
}

#[test]
fn affine_functions_follow_whitened_cuts() {
    let mut draw = Draw::new(6);
    let (mut region, gradient) = (draw.ellipsoid::<f64>(5), draw.unit(5));
    let (mut slope, mut fresh) = ([0.0; 5], [0.0; 5]);
    let mut value = [dot(&gradient, region.centre())];
    region.whiten(&gradient, &mut slope).unwrap();
    for _ in 0..50 {
        let cut = region.cut_whitened(&draw.unit(5), 0.05, &mut slope, &mut value);
        assert_eq!(cut, Ok(Cut::Shrunk));
    }
    region.whiten(&gradient, &mut fresh).unwrap();
    slope.iter().zip(fresh).for_each(|(&carried, fresh)| assert_close(carried, fresh));
    assert_close(value[0], dot(&gradient, region.centre()));
}

#[test]
fn one_dimension_is_an_interval() {
    let mut interval = Ellipsoid::<f64>::around_box(&[0.0], &[8.0]).unwrap();
    assert_eq!(interval.cut(&[-2.0], -2.0), Ok(Cut::Shrunk));
    assert_eq!(interval.cut_parallel(&[1.0], -5.0, 5.0), Ok(Cut::Shrunk));
    let [left, right] = interval.bisect(&[1.0]).unwrap();
    assert_close(left.centre()[0], 2.0);
    assert_close(right.centre()[0], 4.0);
    assert_close(right.diameter().unwrap(), 2.0);
    assert_close(right.log_volume(), 2f64.ln());
}

#[test]
fn extreme_cuts_are_named_and_leave_a_proper_ellipsoid() {
    let mut disc = Ellipsoid::<f64>::ball(&[0.0; 2], 1.0).unwrap();
    assert_eq!(disc.cut(&[1.0, 0.0], 0.5), Ok(Cut::TooShallow));
    assert_eq!(disc.cut(&[1.0, 0.0], -1.1), Ok(Cut::Empty));
    assert_eq!(disc.cut(&[0.0, 0.0], 0.0), Ok(Cut::TooShallow));
    assert_eq!(disc.cut(&[0.0, 0.0], -1.0), Ok(Cut::Empty));
    assert_eq!(disc.cut_parallel(&[1.0, 0.0], 0.2, 0.1), Ok(Cut::Empty));
    assert!(disc.cut(&[1.0, 0.0], f64::NAN).is_err() && disc.cut(&[1.0], 0.0).is_err());
    for (lower, upper, point) in [(-1.0, -1.0, [-1.0, 0.0]), (0.0, 0.0, [0.0, 1.0])] {
        let mut sliver = disc.clone();
        assert_eq!(sliver.cut_parallel(&[1.0, 0.0], lower, upper), Ok(Cut::Shrunk));
        assert!(sliver.gauge(&point).unwrap() < 1.5 && sliver.log_volume() < -30.0);
    }
    let refusal = (0..10_000).find_map(|_| disc.cut_central(&[1.0, 0.0]).err());
    assert_eq!(refusal, Some(Error::OutOfRange));
    assert!(disc.log_volume().is_finite() && disc.diameter().unwrap().is_finite());
}
