//! From a block to the part of its relaxation that all regions share.

use quadric_method::Halt;
use quadric_model::{Interval, Model, Quadratic};
use quadric_sdp::cliques::{Affine, Program};

use super::geometry::Geometry;
use super::lifting::{DATA_ROUNDING, Lifting, collected, rounded, scaled};
use super::survey::products;
use crate::interval::{Span, WHOLE, between, square};

/// A longer inequality becomes an equality with a slack, which keeps the Newton matrix sparse.
const MAX_ROW_TERMS: usize = 12;

pub(super) struct Relaxation {
    /// With no cuts, and no bounds on the matrix.
    pub program: Program,
    pub objective: Affine,
    /// The column that equals the objective.
    pub level: usize,
    /// The region that the bounds and the rows give.
    pub root: Vec<Interval>,
    /// The variables that are not lifted, in the columns.
    pub variables: Vec<(usize, Affine)>,
    /// No column is larger, in any region.
    pub sizes: Vec<f64>,
}

struct Builder<'a> {
    model: &'a Model,
    lifting: &'a Lifting,
    geometry: &'a dyn Geometry,
    program: Program,
    root: Vec<Interval>,
    sizes: Vec<f64>,
    /// For a column that an equality gives in terms of the matrix, that function.
    definitions: Vec<Option<Affine>>,
    /// For a column, the one that is at least its square.
    epigraphs: Vec<Option<usize>>,
    /// For a column, a size that a cone keeps it within.
    radii: Vec<f64>,
}

impl Relaxation {
    /// `implied` are bounds that hold at every feasible point.
    pub fn new(
        model: &Model,
        lifting: &Lifting,
        geometry: &dyn Geometry,
        implied: &[Interval],
    ) -> Result<Self, Halt> {
        let mut builder = Builder::new(model, lifting, geometry, implied);
        let mut rows = Vec::new();
        for row in model.rows() {
            let (affine, squares) = builder.lift(row.function())?;
            if !(squares.is_empty() && builder.define(&affine, row.range())) {
                rows.push((affine, squares, row.range()));
            }
        }
        for (affine, squares, range) in rows {
            if !builder.add_ball(&affine, &squares, range) {
                let function = builder.linearise(&affine, &squares);
                builder.add_row(function, range)?;
            }
        }
        let (affine, squares) = builder.lift(model.objective())?;
        let objective = builder.linearise(&affine, &squares);
        let level = builder.add_slack(objective.clone(), WHOLE);
        let plain = lifting.plain.iter().enumerate().filter_map(|(i, &column)| Some((i, column?)));
        let variables = plain.map(|(i, column)| Ok((i, builder.retire(column, i)?)));
        let variables = variables.collect::<Result<_, Halt>>()?;
        let Builder { program, root, sizes, .. } = builder;
        Ok(Self { program, objective, level, root, variables, sizes })
    }
}

type Squares = Vec<(usize, f64)>;

impl<'a> Builder<'a> {
    fn new(
        model: &'a Model,
        lifting: &'a Lifting,
        geometry: &'a dyn Geometry,
        implied: &[Interval],
    ) -> Self {
        let blocks = lifting.cliques.iter().map(|clique| lifting.block(clique)).collect();
        let mut program =
            Program { bounds: vec![WHOLE; lifting.columns], blocks, ..Program::default() };
        for ((column, stated), implied) in lifting.plain.iter().zip(model.bounds()).zip(implied) {
            // An implied end only has to keep the bound finite, so it is kept out of the way.
            let room = implied.finite_magnitude().max(1.0);
            let lower = if stated.lower.is_finite() { stated.lower } else { implied.lower - room };
            let upper = if stated.upper.is_finite() { stated.upper } else { implied.upper + room };
            column.inspect(|&column| program.bounds[column] = between(lower, upper));
        }
        let (root, mut whole) = (geometry.whole(), program.clone());
        geometry.restrict(&root, &mut whole);
        Self {
            model,
            lifting,
            geometry,
            program,
            root,
            sizes: whole.sizes(),
            definitions: vec![None; lifting.columns],
            epigraphs: vec![None; lifting.columns],
            radii: vec![f64::INFINITY; lifting.columns],
        }
    }

    /// The part that is affine in the columns, and the squares of columns, which are convex.
    fn lift(&self, function: &Quadratic) -> Result<(Affine, Squares), Halt> {
        let bounds = self.model.bounds();
        let affine = self.lifting.lift(function, bounds, &self.sizes).ok_or(Halt::Breakdown)?;
        let squares =
            products(function, bounds).filter_map(|(i, _, a)| Some((self.lifting.plain[i]?, a)));
        Ok((affine, squares.collect()))
    }

    /// Takes a short equality with one column outside the matrix for the definition of that.
    fn define(&mut self, row: &Affine, range: Interval) -> bool {
        let first_plain = self.lifting.plain.iter().flatten().next().copied().unwrap_or(usize::MAX);
        let [rest @ .., (last, _), (column, a)] = &row.terms[..] else { return false };
        let is_definition = range.lower == range.upper
            && rest.len() < MAX_ROW_TERMS
            && (*last < first_plain && *column >= first_plain)
            && self.definitions[*column].is_none();
        if is_definition {
            let terms = row.terms[..=rest.len()].to_vec();
            let others = Affine { terms, constant: row.constant - range.lower, error: row.error };
            self.definitions[*column] = Some(rounded(scaled(&others, -a.recip()), &self.sizes));
        }
        is_definition
    }

    fn substitute(&self, function: &Affine) -> Affine {
        let mut sum = Affine { terms: Vec::new(), ..*function };
        for &(column, a) in &function.terms {
            let Some(Some(definition)) = self.definitions.get(column) else {
                sum.terms.push((column, a));
                continue;
            };
            let part = rounded(scaled(definition, a), &self.sizes);
            sum.terms.extend(part.terms);
            sum.constant += part.constant;
            sum.error += part.error + f64::EPSILON * sum.constant.abs();
        }
        collected(sum, &self.sizes)
    }

    /// A multiple of a column, or of its definition.
    fn multiple(&self, column: usize, factor: f64) -> Affine {
        rounded(self.substitute(&Affine::new([(column, factor)], 0.0)), &self.sizes)
    }

    /// Takes one or two squares and a constant for a cone.
    fn add_ball(&mut self, affine: &Affine, squares: &Squares, range: Interval) -> bool {
        let Some(&(_, first)) = squares.first() else { return false };
        let room = first.signum() * (range.end(first > 0.0) - affine.constant) + affine.error;
        let is_ball =
            affine.terms.is_empty() && squares.len() <= 2 && room > 0.0 && room.is_finite();
        if is_ball {
            let radius =
                Affine { error: DATA_ROUNDING * room.sqrt(), ..Affine::new([], room.sqrt()) };
            let mut cone = [radius, Affine::default(), Affine::default()];
            for (part, &(column, a)) in cone[1..].iter_mut().zip(squares) {
                *part = self.multiple(column, a.abs().sqrt());
                self.radii[column] = self.radii[column].min((room / a.abs()).sqrt());
            }
            self.program.cones.push(cone);
        }
        is_ball
    }

    fn linearise(&mut self, affine: &Affine, squares: &Squares) -> Affine {
        let mut function = self.substitute(affine);
        function.terms.extend(squares.iter().map(|&(column, a)| (self.epigraph(column), a)));
        collected(function, &self.sizes)
    }

    /// A column `t ≥ u²`, by the cone `t + m² ≥ ‖(t − m², 2mu)‖` for a power of two `m` near `u`.
    fn epigraph(&mut self, column: usize) -> usize {
        self.epigraphs[column].unwrap_or_else(|| {
            let bounds = self.program.bounds[column];
            let epigraph = self.add_column(between(0.0, 2.0 * square(bounds).upper));
            let unit = Some(bounds.magnitude()).filter(|size| size.is_normal()).unwrap_or(1.0);
            let unit = 2.0_f64.powi(unit.log2().floor() as i32);
            let shifted = |sign: f64| Affine::new([(epigraph, 1.0)], sign * unit * unit);
            let root = self.substitute(&Affine::new([(column, 2.0 * unit)], 0.0));
            self.program.cones.push([shifted(1.0), shifted(-1.0), root]);
            self.epigraphs[column] = Some(epigraph);
            epigraph
        })
    }

    fn add_column(&mut self, bounds: Interval) -> usize {
        self.sizes.push(bounds.magnitude());
        self.program.add_column(bounds)
    }

    fn add_row(&mut self, function: Affine, range: Interval) -> Result<(), Halt> {
        let beyond = |end: f64| {
            let constant = function.constant - end;
            let rounding =
                if function.constant == 0.0 { 0.0 } else { f64::EPSILON * constant.abs() };
            Affine { terms: function.terms.clone(), constant, error: function.error + rounding }
        };
        if function.terms.is_empty() {
            // Whether the fixed variables meet it is for the check of a point to say.
        } else if range.lower == range.upper {
            let row = beyond(range.lower);
            for sign in [1.0, -1.0].into_iter().filter(|_| row.terms.len() == 1) {
                self.read(&scaled(&row, sign))?;
            }
            self.program.equalities.push(row);
        } else if function.terms.len() > MAX_ROW_TERMS {
            self.add_slack(function, range);
        } else {
            for (sign, end) in [(1.0, range.lower), (-1.0, range.upper)] {
                let row = scaled(&beyond(end), sign);
                if end.is_finite() && !self.read(&row)? {
                    self.program.rows.push(row);
                }
            }
        }
        Ok(())
    }

    /// Whether the root region has taken the place of the row.
    fn read(&mut self, row: &Affine) -> Result<bool, Halt> {
        match self.geometry.read(row, &mut self.root) {
            Some(false) => Err(Halt::Empty),
            outcome => Ok(outcome.is_some()),
        }
    }

    fn add_slack(&mut self, mut function: Affine, range: Interval) -> usize {
        // Each end that can be finite must be, or the least reduced cost would void the bound.
        let (mut reach, mut size) = (Interval::from(function.constant), function.constant.abs());
        for &(column, a) in &function.terms {
            let within = between(-self.sizes[column], self.sizes[column]);
            let term = within.meet(self.program.bounds[column]).unwrap_or(within).scaled(a);
            reach = between(reach.lower + term.lower, reach.upper + term.upper);
            size += term.finite_magnitude();
        }
        let room = function.error + if size > 0.0 { size } else { 1.0 };
        let reach = between(reach.lower - room, reach.upper + room);
        let slack = self.add_column(range.meet(reach).unwrap_or(range));
        function.terms.push((slack, -1.0));
        self.program.equalities.push(function);
        slack
    }

    /// A variable in the columns. If it has a definition, then that takes over its bounds.
    fn retire(&mut self, column: usize, variable: usize) -> Result<Affine, Halt> {
        let Some(definition) = self.definitions[column].clone() else {
            return Ok(Affine::new([(column, 1.0)], 0.0));
        };
        let radius = self.radii[column] * (1.0 - DATA_ROUNDING);
        let stated = self.model.bounds()[variable];
        if !stated.covers(between(-radius, radius)) {
            self.add_row(definition.clone(), stated)?;
        }
        self.program.bounds[column] = 0.0.into();
        Ok(definition)
    }
}
