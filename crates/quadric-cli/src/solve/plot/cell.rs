//! Whether a small rectangle of the plane touches the feasible set.

use quadric::{Interval, Model, Row};

const ZERO: Interval = Interval { lower: 0.0, upper: 0.0 };

/// A cell counts if each constraint holds somewhere on it, so that curves and points show too.
pub(super) fn is_inside(model: &Model, cell: [Interval; 2]) -> bool {
    pieces(model, 0, cell[0]).any(|first| {
        pieces(model, 1, cell[1]).any(|second| meets_constraints(model, [first, second]))
    })
}

/// The parts of a cell's `side` that the kind and the bounds of `variable` allow.
fn pieces(model: &Model, variable: usize, side: Interval) -> impl Iterator<Item = Interval> {
    let (kind, bounds) = (model.kinds()[variable], model.bounds()[variable]);
    let mut main = common(side, bounds);
    if kind.is_integer() {
        main = (main.lower.ceil()..=main.upper.floor()).into();
    }
    // Zero is a piece of its own, since an ordered set may allow nothing else.
    let zero = common(ZERO, if kind.is_semicontinuous() { side } else { main });
    [main, zero].into_iter().filter(|piece| piece.lower <= piece.upper)
}

fn common(first: Interval, second: Interval) -> Interval {
    (first.lower.max(second.lower)..=first.upper.min(second.upper)).into()
}

fn meets_constraints(model: &Model, piece: [Interval; 2]) -> bool {
    let [xs, ys] = piece.map(|side| [side.lower, side.upper]);
    let meets = |row: &Row| {
        let values = xs.map(|x| ys.map(|y| row.function().value(&[x, y])));
        values.as_flattened().iter().any(|&value| value >= row.range().lower)
            && values.as_flattened().iter().any(|&value| value <= row.range().upper)
    };
    model.rows().iter().all(meets)
        && model.indicators().iter().all(|indicator| {
            piece[indicator.variable()] != f64::from(indicator.value()).into()
                || meets(indicator.row())
        })
        && model.ordered_sets().iter().all(|set| {
            set.members().filter(|&(i, _)| piece[i] != ZERO).count() <= set.set_type().width()
        })
}
