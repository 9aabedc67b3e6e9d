//! A minimisation, and the rules that change it. No rule raises its least value.

use std::collections::HashMap;

use quadric_model::Model;

use crate::memory;
use crate::polynomial::{ONE, Polynomial};
use crate::rounding::Interval;

/// A limit that rounding keeps from being shown is loosened so often, 16 times more each time.
const MAX_LOOSENINGS: i32 = 40;

pub(crate) type Rule<T = ()> = Result<T, &'static str>;

#[derive(Clone)]
pub(crate) struct Row {
    pub function: Polynomial,
    pub range: Interval,
}

#[derive(Clone)]
pub(crate) struct Problem {
    pub objective: Polynomial,
    pub bounds: Vec<Interval>,
    pub rows: Vec<Row>,
}

/// The variables of a block, and its rows, each with whether it is negated.
pub(crate) type Members = (Vec<usize>, Vec<(usize, bool)>);

impl Problem {
    pub fn new(model: &Model) -> Self {
        let interval =
            |range: quadric_model::Interval| Interval { lower: range.lower, upper: range.upper };
        let rows = model.rows().iter().map(|row| Row {
            function: Polynomial::new(row.function(), 1.0),
            range: interval(row.range()),
        });
        Self {
            objective: Polynomial::new(model.objective(), model.sense().sign()),
            bounds: model.bounds().iter().copied().map(interval).collect(),
            rows: rows.collect(),
        }
    }

    /// The most memory that [`new`](Self::new) takes.
    pub fn bytes_for(model: &Model) -> u64 {
        let functions = model.rows().iter().map(|row| row.function()).chain([model.objective()]);
        let terms =
            functions.map(|function| function.linear().len() + function.products().len() + 1);
        terms.map(Polynomial::bytes_for).sum::<u64>()
            + memory::vector::<Interval>(model.bounds().len())
    }

    pub fn bytes(&self) -> u64 {
        let functions = self.rows.iter().map(|row| &row.function).chain([&self.objective]);
        functions.map(Polynomial::bytes).sum::<u64>()
            + memory::vector::<Interval>(self.bounds.len())
    }

    pub fn has_crossed_limits(&self) -> bool {
        self.rows.iter().map(|row| &row.range).chain(&self.bounds).any(|range| range.is_empty())
    }

    /// Whether each variable is in a row that limits anything.
    pub fn constrained(&self) -> Vec<bool> {
        let mut marks = vec![false; self.bounds.len()];
        let rows = self.rows.iter().filter(|row| row.range != Interval::ALL);
        let variables = rows.flat_map(|row| row.function.terms()).flat_map(|term| term.0);
        variables.filter(|&i| i != ONE).for_each(|i| marks[i] = true);
        marks
    }

    /// Whether negating the variables changes nothing. One that nothing uses is left as it is, unless
    /// it `moves`.
    pub fn is_even(&self, moves: impl Fn(usize) -> bool) -> bool {
        let degrees_are = |function: &Polynomial, odd: bool| {
            function
                .terms()
                .all(|([i, j], a)| a == Interval::default() || odd == (i != ONE && j == ONE))
        };
        let is_even = |Row { function, range }: &Row| {
            degrees_are(function, false) || (degrees_are(function, true) && *range == -*range)
        };
        let mut is_used = self.constrained();
        self.objective.products().flat_map(|term| term.0).for_each(|i| is_used[i] = true);
        let mut bounds = self.bounds.iter().enumerate();
        degrees_are(&self.objective, false)
            && self.rows.iter().all(is_even)
            && bounds.all(|(i, &range)| range == -range || !(is_used[i] || moves(i)))
    }

    /// Moves the limits of `other` to `kept`, which has the same function or its negative.
    pub fn merge(&mut self, kept: usize, other: usize, is_negated: bool) -> Rule {
        let turned = self.rows[other]
            .function
            .terms()
            .map(|(monomial, a)| (monomial, a.negated_if(is_negated)));
        // Two equal intervals need not stand for the same number.
        let is_exact = turned.clone().all(|(_, a)| a.lower == a.upper);
        if !is_exact || !turned.eq(self.rows[kept].function.terms()) {
            return Err("the rows that it merges differ");
        }
        let range = std::mem::replace(&mut self.rows[other].range, Interval::ALL);
        self.rows[kept].range = self.rows[kept].range.intersect(range.negated_if(is_negated));
        Ok(())
    }

    /// Cancels a variable's linear term in the objective by a multiple of a row, less the most that
    /// this multiple can be. Then the row loses that term too, and its range widens to match.
    pub fn eliminate(&mut self, variable: usize, row: usize) -> Rule {
        let Row { function, range } = &mut self.rows[row];
        let coefficient =
            function.0.remove(&[variable, ONE]).filter(|a| a.lower > 0.0 || a.upper < 0.0);
        let coefficient = coefficient.ok_or("the variable that it eliminates is not in the row")?;
        let cost = self.objective.0.remove(&[variable, ONE]).unwrap_or_default();
        let multiple = -cost * coefficient.reciprocal();
        self.objective.add_multiple(multiple, function);
        self.objective.add_term([ONE, ONE], -Interval::exact((multiple * *range).upper));
        *range = *range - coefficient * self.bounds[variable];
        Ok(())
    }

    /// Fixes variables that are in no row, each at its upper bound or else its lower, and takes off
    /// the objective the most that this can cost.
    pub fn fix(&mut self, choices: &[(usize, bool)]) -> Rule {
        let (constrained, slopes) = (self.constrained(), self.objective.slopes(&self.bounds));
        for &(i, is_upper) in choices {
            let Interval { lower, upper } = self.bounds[i];
            let limit = if is_upper { upper } else { lower };
            if constrained[i] || limit.is_infinite() {
                return Err("a variable that it fixes is in a row, or lacks that bound");
            }
            let fall = (slopes[i].negated_if(!is_upper)).upper.max(0.0);
            let width = Interval {
                lower: 0.0,
                upper: (Interval::exact(upper) - Interval::exact(lower)).upper,
            };
            let cost = Interval { lower: 0.0, upper: fall } * width;
            self.objective.add_term([ONE, ONE], -Interval::exact(cost.upper));
            self.bounds[i] = Interval::exact(limit);
        }
        Ok(())
    }

    /// Problems whose least values add up to no more than this one's. It is enough that each term
    /// of the objective goes to just one: the first that has its first variable that is not fixed.
    pub fn split(&self, blocks: &[Members]) -> Rule<Vec<Self>> {
        let (mut parts, mut owners) = (Vec::new(), vec![None; self.bounds.len()]);
        let mut numberings = Vec::new();
        for (block, (variables, rows)) in blocks.iter().enumerate() {
            variables.iter().for_each(|&i| owners[i] = owners[i].or(Some(block)));
            let places = variables.iter().copied().zip(0..).chain([(ONE, ONE)]).collect();
            let bounds = variables.iter().map(|&i| self.bounds[i]).collect();
            let mut part = Self { objective: Polynomial::default(), bounds, rows: Vec::new() };
            for &(row, is_negated) in rows {
                let mut function = Polynomial::default();
                for (monomial, coefficient) in self.unfixed_terms(&self.rows[row].function) {
                    function
                        .add_term(renumber(monomial, &places)?, coefficient.negated_if(is_negated));
                }
                part.rows
                    .push(Row { function, range: self.rows[row].range.negated_if(is_negated) });
            }
            parts.push(part);
            numberings.push(places);
        }
        for (monomial, coefficient) in self.unfixed_terms(&self.objective) {
            let owner = monomial.iter().find(|&&i| i != ONE).and_then(|&i| owners[i]).unwrap_or(0);
            let places = numberings.get(owner).ok_or("it has no blocks")?;
            parts[owner].objective.add_term(renumber(monomial, places)?, coefficient);
        }
        Ok(parts)
    }

    /// The terms of `function`, with each fixed variable replaced by its value.
    fn unfixed_terms(&self, function: &Polynomial) -> impl Iterator<Item = ([usize; 2], Interval)> {
        function.terms().map(|(mut monomial, mut coefficient)| {
            for i in &mut monomial {
                if let Some(&value) = self.bounds.get(*i).filter(|range| range.lower == range.upper)
                {
                    (*i, coefficient) = (ONE, coefficient * value);
                }
            }
            (monomial, coefficient)
        })
    }

    /// Whether a row cannot hold anywhere on the box.
    pub fn refutes(&self, row: usize) -> bool {
        self.rows[row].function.range(&self.bounds).intersect(self.rows[row].range).is_empty()
    }

    /// Takes it as shown that a variable, or else its negative, is at most `limit`. Bounds may meet,
    /// and do not cross.
    pub fn narrow(&mut self, variable: usize, is_upper: bool, limit: f64) {
        let old = self.bounds[variable].negated_if(!is_upper);
        let upper = limit.max(old.lower).min(old.upper);
        self.bounds[variable] = Interval { upper, ..old }.negated_if(!is_upper);
    }

    /// Bounds a variable by `limit`, or nearly, because a row cannot hold beyond it.
    pub fn tighten(&mut self, row: usize, variable: usize, is_upper: bool, limit: f64) -> Rule {
        // Seen from the side on which the limit is an upper one.
        let (old, limit) =
            (self.bounds[variable].negated_if(!is_upper), if is_upper { limit } else { -limit });
        let step = f64::EPSILON * limit.abs().max(f64::EPSILON);
        for limit in (0..MAX_LOOSENINGS).map(|tries| limit + step * (16_f64.powi(tries) - 1.0)) {
            self.bounds[variable] = Interval { lower: limit, ..old }.negated_if(!is_upper);
            let holds = limit >= old.upper || self.refutes(row);
            self.bounds[variable] = old.negated_if(!is_upper);
            if holds {
                self.narrow(variable, is_upper, limit);
                return Ok(());
            }
        }
        Err("the row does not imply the bound")
    }
}

fn renumber(monomial: [usize; 2], places: &HashMap<usize, usize>) -> Rule<[usize; 2]> {
    match monomial.map(|i| places.get(&i)) {
        [Some(&i), Some(&j)] => Ok([i, j]),
        _ => Err("a block lacks a variable of one of its terms"),
    }
}
