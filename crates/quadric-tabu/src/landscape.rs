//! A model, arranged for moving one variable at a time.

use std::ops::Range;

use quadric_model::{Interval, Model, Quadratic};

/// The values of a variable: those within its bounds that are whole strides apart.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub bounds: Interval,
    pub stride: f64,
}

/// The part that a variable has in a function.
pub(crate) struct Entry {
    pub function: usize,
    pub variable: usize,
    pub linear: f64,
    pub square: f64,
    /// The entries of the other factors of its products, with the coefficients.
    pub partners: Vec<(usize, f64)>,
}

pub(crate) struct Function {
    pub entries: Range<usize>,
    pub constant: f64,
    pub range: Interval,
    /// The mean size of its coefficients.
    pub unit: f64,
}

/// The objective is function 0. It has an entry for every variable, at that variable's index.
pub struct Landscape {
    pub(crate) axes: Vec<Axis>,
    pub(crate) functions: Vec<Function>,
    pub(crate) entries: Vec<Entry>,
    /// The entries of each variable in the rows.
    pub(crate) in_rows: Vec<Vec<usize>>,
}

impl Landscape {
    /// Of a minimisation. A variable with `ends` jumps between those, and any other moves by 1.
    pub fn new(model: &Model, ends: &[Option<Interval>]) -> Self {
        let axis = |(&bounds, ends): (&Interval, &Option<Interval>)| match *ends {
            Some(bounds) if bounds.lower < bounds.upper => {
                Axis { bounds, stride: bounds.upper - bounds.lower }
            }
            _ => Axis { bounds, stride: 1.0 },
        };
        let axes: Vec<Axis> = model.bounds().iter().zip(ends).map(axis).collect();
        let in_rows = vec![Vec::new(); axes.len()];
        let mut landscape = Self { axes, functions: Vec::new(), entries: Vec::new(), in_rows };
        landscape.add(model.objective(), (..).into(), (0..ends.len()).collect());
        for row in model.rows() {
            let mut variables: Vec<usize> = row.function().variables().collect();
            variables.sort_unstable();
            variables.dedup();
            for (entry, &variable) in (landscape.entries.len()..).zip(&variables) {
                landscape.in_rows[variable].push(entry);
            }
            landscape.add(row.function(), row.range(), variables);
        }
        landscape
    }

    /// The `variables` are in ascending order.
    fn add(&mut self, function: &Quadratic, range: Interval, variables: Vec<usize>) {
        let (first, number) = (self.entries.len(), self.functions.len());
        self.entries.extend(variables.iter().map(|&variable| Entry {
            function: number,
            variable,
            linear: 0.0,
            square: 0.0,
            partners: Vec::new(),
        }));
        let place = |variable: usize| first + variables.partition_point(|&other| other < variable);
        function.linear().for_each(|(i, slope)| self.entries[place(i)].linear = slope);
        for (i, j, weight) in function.products() {
            if i == j {
                self.entries[place(i)].square = weight;
            } else {
                self.entries[place(i)].partners.push((place(j), weight));
                self.entries[place(j)].partners.push((place(i), weight));
            }
        }
        let weights =
            function.linear().map(|term| term.1).chain(function.products().map(|term| term.2));
        let (sum, count) = weights.fold((0.0, 0.0), |(sum, count), a| (sum + a.abs(), count + 1.0));
        let unit = if sum > 0.0 { sum / count } else { 1.0 };
        let (entries, constant) = (first..self.entries.len(), function.constant());
        self.functions.push(Function { entries, constant, range, unit });
    }
}
