//! What the search needs to know of a program's bounds, worked out once.

use ndarray::Axis;

use quadric_region::enclosure::Enclosed;

/// Splitting costs the square of the directions, however few the variables.
const MAX_AXES_PER_VARIABLE: usize = 5;

/// The numbers of two forms with opposite gradients.
pub(super) type Sides = [usize; 2];

pub(super) struct Layout {
    /// Every pair of opposite forms, and those of them that bound a variable.
    pub slabs: Vec<Sides>,
    pub variables: Vec<Sides>,
    /// The variables that nothing but their own bounds constrains.
    pub loose: Vec<Loose>,
    /// Whether that is all of them.
    pub is_box: bool,
    /// Whether the forms have few enough directions to keep a matrix of all their products.
    pub has_few_axes: bool,
}

/// A variable that is a coordinate of the frame, and appears in no row.
#[derive(Clone, Copy)]
pub(super) struct Loose {
    pub sides: Sides,
    /// Its place in a lifted point.
    pub coordinate: usize,
    /// Whether the objective is concave along it, so that one of its bounds is optimal.
    pub is_extreme: bool,
}

impl Layout {
    pub fn new(enclosed: &Enclosed) -> Self {
        let (program, slabs) = (&enclosed.reduced.program, &enclosed.reduced.slabs);
        let (forms, rows) = (program.forms(), program.rows());
        let sides = |places: [usize; 2]| places.map(|place| place + 1);
        let variables: Vec<Sides> = slabs
            .iter()
            .filter(|slab| slab.variable.is_some())
            .map(|slab| sides(slab.forms))
            .collect();
        let loose = slabs.iter().filter_map(|slab| {
            let (sides, is_extreme) =
                (sides(slab.forms), enclosed.reduced.is_extreme[slab.variable?]);
            let form = forms.row(sides[0] - 1);
            let mut support = (1..form.len()).filter(|&i| form[i] != 0.0);
            let coordinate = support.next().filter(|_| support.next().is_none())?;
            let in_forms = forms.column(coordinate).iter().filter(|&&entry| entry != 0.0).count();
            let in_rows = rows.index_axis(Axis(1), coordinate).iter().any(|&entry| entry != 0.0);
            (in_forms == 2 && !in_rows).then_some(Loose { sides, coordinate, is_extreme })
        });
        let loose: Vec<Loose> = loose.collect();
        Self {
            is_box: loose.len() + 1 == program.order(),
            has_few_axes: forms.nrows() - slabs.len() <= MAX_AXES_PER_VARIABLE * program.order(),
            slabs: slabs.iter().map(|slab| sides(slab.forms)).collect(),
            loose,
            variables,
        }
    }

    pub fn is_extreme(&self, sides: Sides) -> bool {
        self.loose.iter().any(|loose| loose.is_extreme && loose.sides.contains(&sides[0]))
    }
}
