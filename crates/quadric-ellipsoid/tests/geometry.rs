//! Construction and measurement against closed forms.

mod common;

use std::f64::consts::PI;

use common::{Draw, assert_close, real};
use ndarray::{Array2, array, aview1};
use quadric_ellipsoid::{Ellipsoid, Error, Real};
use quadric_linop::vector::dot;

fn quadratic_vanishes_on_the_boundary<T: Real>() {
    let mut draw = Draw::new(1);
    for size in 1..8 {
        let (hessian, gradient) = (draw.definite::<T>(size), draw.unit(size));
        let region = Ellipsoid::from_quadratic(&hessian, &gradient, -T::one()).unwrap();
        for _ in 0..50 {
            let x = draw.boundary_point(&region);
            let curved = aview1(&x).dot(&hessian.dot(&aview1(&x))) * real(0.5);
            assert_close(curved + dot(&gradient, &x), T::one());
            assert_close(region.gauge(&x).unwrap(), T::one());
        }
        let identity = region.shape().dot(&region.inverse_shape());
        identity.iter().zip(&Array2::eye(size)).for_each(|(&a, &b)| assert_close(a, b));
    }
}

#[test]
fn a_quadratic_inequality_gives_its_set() {
    quadratic_vanishes_on_the_boundary::<f32>();
    quadratic_vanishes_on_the_boundary::<f64>();
}

#[test]
fn measures_of_a_tilted_ellipse() {
    // Radii 3 along (1, 1) and 1 across.
    let region = Ellipsoid::<f64>::new(&[1.0, 2.0], &array![[5.0, 4.0], [4.0, 5.0]]).unwrap();
    let axis = region.major_axis().unwrap();
    assert_close(axis.radius, 3.0);
    assert_close(axis.direction[0] * axis.direction[1], 0.5);
    assert_close(region.log_volume(), (3.0 * PI).ln());
    assert_close(region.support(&[1.0, -1.0]).unwrap(), 2f64.sqrt() - 1.0);
    assert_close(region.support_point(&[1.0, -1.0]).unwrap()[0], 1.0 + 0.5f64.sqrt());
    assert_close(Ellipsoid::ball(&[0.0; 3], 3.0).unwrap().log_volume(), (36.0 * PI).ln());
}

#[test]
fn moving_and_scaling_keep_the_proportions() {
    let mut region = Ellipsoid::<f64>::new(&[0.0; 2], &array![[9.0, 0.0], [0.0, 1.0]]).unwrap();
    region.set_centre(&[1.0, 2.0]).unwrap();
    region.scale(2.0).unwrap();
    assert_close(region.gauge(&[7.0, 2.0]).unwrap(), 1.0);
    assert_close(region.gauge(&[1.0, 3.0]).unwrap(), 0.5);
}

#[test]
fn the_underestimate_is_valid_and_touches_at_the_ends_of_the_major_axis() {
    let mut draw = Draw::new(2);
    for size in 1..7 {
        let region = draw.ellipsoid::<f64>(size);
        let (under, axis) = (region.affine_underestimate().unwrap(), region.major_axis().unwrap());
        let error = |x: &[f64]| -dot(x, x) - dot(&under.slope, x) - under.constant;
        assert!((0..500).all(|_| error(&draw.boundary_point(&region)) > -1e-12));
        assert_close(error(&region.support_point(&axis.direction).unwrap()), 0.0);
        assert_close(error(region.centre()), under.error);
    }
}

fn corners_among_inner_points<T: Real>(tolerance: f64) {
    let mut draw = Draw::new(3);
    for size in 1..6 {
        let sides: Vec<T> = (1..=size).map(|side| real(side as f64)).collect();
        let points = Array2::from_shape_fn((200, size), |(row, column)| {
            let corner = real(((row >> column) & 1) as f64);
            sides[column] * if row < 1 << size { corner } else { draw.number::<T>().abs() }
        });
        let found = Ellipsoid::around_points(&points, real(tolerance)).unwrap();
        let exact = Ellipsoid::around_box(&vec![T::zero(); size], &sides).unwrap();
        assert_close(exact.gauge(&sides).unwrap(), T::one());
        assert!(points.rows().into_iter().all(|row| found.contains(&row.to_vec()).unwrap()));
        let excess = (found.log_volume() - exact.log_volume()).abs();
        assert!(excess <= real(tolerance * size as f64), "{excess:?}");
    }
}

#[test]
fn points_that_span_a_box_give_its_ellipsoid() {
    corners_among_inner_points::<f32>(1e-3);
    corners_among_inner_points::<f64>(1e-9);
}

#[test]
fn a_triangle_gets_its_steiner_ellipse() {
    let points = array![[0.0, 0.0], [4.0, 0.0], [1.0, 3.0], [1.0, 1.0], [2.0, 0.5], [4.0, 0.0]];
    let region = Ellipsoid::<f64>::around_points(&points, 1e-13).unwrap();
    assert_close(region.log_volume(), (6.0 * 4.0 * PI / 27f64.sqrt()).ln());
}

#[test]
fn bad_input_is_named() {
    let (saddle, eye) = (array![[1.0, 2.0], [2.0, 1.0]], Array2::<f64>::eye(2));
    let line = array![[0.1, 0.3], [0.2, 0.6], [0.7, 2.1]];
    let cases = [
        (Ellipsoid::new(&[0.0; 2], &saddle), Error::NotDefinite("the shape")),
        (Ellipsoid::new(&[0.0, f64::NAN], &eye), Error::NotFinite("the centre")),
        (Ellipsoid::from_quadratic(&saddle, &[0.0; 2], -1.0), Error::NotDefinite("the Hessian")),
        (Ellipsoid::from_quadratic(&eye, &[0.0; 2], 0.0), Error::NoInterior),
        (Ellipsoid::around_box(&[0.0, 1.0], &[1.0, 1.0]), Error::NoInterior),
        (Ellipsoid::around_points(&line, 1e-3), Error::NoInterior),
        (
            Ellipsoid::around_points(&Array2::zeros((2, 0)), 1e-3),
            Error::NotPositive("the dimension"),
        ),
        (Ellipsoid::ball(&[], 1.0), Error::NotPositive("the dimension")),
        (Ellipsoid::ball(&[0.0], -1.0), Error::NotPositive("the radius")),
        (Ellipsoid::ball(&[0.0], f64::INFINITY), Error::OutOfRange),
    ];
    cases.into_iter().for_each(|(result, error)| assert_eq!(result.err(), Some(error)));
}
