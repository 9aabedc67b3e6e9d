//! The steps of a certificate, and what each of them proves.

use quadric_model::Model;

use crate::error::Error;
use crate::facts::{Facts, Form, Quadric};
use crate::frame::Frame;
use crate::input::Input;
use crate::lagrangian::{Goal, Lagrangian, SCRATCH_MATRICES};
use crate::memory;
use crate::polynomial::{Polynomial, TERM_BYTES};
use crate::problem::{Problem, Row};
use crate::rounding::Interval;
use crate::tree::{Forest, Restriction};

/// A block apart from its functions: its places in four growing lists, and its five smallest tables.
const BLOCK_BYTES: u64 = 1024;
/// A variable of a block: its place in the list that is read, its bounds, and its new index.
const MEMBER_BYTES: u64 = 96;

/// The points of a block whose objective is at most `ceiling`.
#[derive(Clone, Copy)]
struct Scope {
    block: usize,
    ceiling: f64,
}

/// The scope being worked on, as a problem, and its latest frame.
struct Argument {
    scope: Scope,
    problem: Problem,
    frame: Option<usize>,
}

struct Checker {
    whole: Problem,
    /// Each with its best bound so far.
    blocks: Vec<(Problem, f64)>,
    argument: Option<Argument>,
    /// What the largest argument so far was charged. Each takes the place of the last.
    argument_bytes: u64,
    frames: Vec<(Scope, Facts)>,
    forest: Forest,
    leaves: u64,
}

/// Follows the steps up to the point. Returns the lower bound that they prove, and the leaves.
pub(crate) fn follow(model: &Model, input: &mut Input) -> Result<(f64, u64), Error> {
    input.keep(memory::FIXED + memory::WORK_VECTORS * model.bounds().len() as u64)?;
    input.keep(Problem::bytes_for(model))?;
    let (blocks, frames, forest) = Default::default();
    let mut checker = Checker {
        whole: Problem::new(model),
        blocks,
        argument: None,
        argument_bytes: 0,
        frames,
        forest,
        leaves: 0,
    };
    loop {
        match input.letter()? {
            letter @ (b'M' | b'E' | b'X') => checker.simplify(letter, input),
            b'B' => checker.split(input),
            b'O' => checker.open(input),
            letter @ (b'T' | b'R' | b'I') => checker.use_intervals(letter, input),
            b'F' => checker.add_frame(input),
            letter @ (b'L' | b'Q' | b'D' | b'A' | b'N') => checker.use_frame(letter, input),
            letter @ (b'S' | b'H') => checker.branch(letter, input),
            b'Y' => checker.mirror(input),
            b'P' => checker.prune(input),
            b'Z' => return Ok((checker.bound(), checker.leaves)),
            letter => Err(input.reject(format!("there is no step {}", letter.escape_ascii()))),
        }?;
    }
}

impl Checker {
    /// Merge, eliminate or fix.
    fn simplify(&mut self, letter: u8, input: &mut Input) -> Result<(), Error> {
        let (size, rows) = (self.whole.bounds.len(), self.whole.rows.len());
        let variable = |input: &mut Input| input.index(size, "variable");
        let outcome = match letter {
            b'M' => self.whole.merge(
                input.index(rows, "row")?,
                input.index(rows, "row")?,
                input.flag()?,
            ),
            b'E' => {
                let (variable, row) = (variable(input)?, input.index(rows, "row")?);
                let Problem { objective, rows, .. } = &self.whole;
                let added =
                    rows[row].function.terms().filter(|term| !objective.0.contains_key(&term.0));
                input.keep(added.count() as u64 * TERM_BYTES)?;
                self.whole.eliminate(variable, row)
            }
            _ => self.whole.fix(&input.list(size, |input| Ok((variable(input)?, input.flag()?)))?),
        };
        outcome.map_err(|reason| input.reject(reason))
    }

    fn split(&mut self, input: &mut Input) -> Result<(), Error> {
        input.require(self.blocks.is_empty(), "the model is split twice")?;
        let (size, rows) = (self.whole.bounds.len(), &self.whole.rows);
        let members = input.list(size + 1, |input| {
            let variables = input.list(size, |input| input.index(size, "variable"))?;
            input.keep(
                BLOCK_BYTES + Polynomial::bytes_for(0) + MEMBER_BYTES * variables.len() as u64,
            )?;
            let rows = input.list(rows.len(), |input| {
                let row = input.index(rows.len(), "row")?;
                input.keep(rows[row].function.bytes() + memory::pushed::<(usize, bool)>())?;
                Ok((row, input.flag()?))
            })?;
            Ok((variables, rows))
        })?;
        input.keep(self.whole.objective.bytes())?;
        let blocks = self.whole.split(&members).map_err(|reason| input.reject(reason))?;
        self.blocks = blocks.into_iter().map(|block| (block, f64::NEG_INFINITY)).collect();
        Ok(())
    }

    fn open(&mut self, input: &mut Input) -> Result<(), Error> {
        let (block, ceiling) =
            (input.index(self.blocks.len(), "block")?, input.option(Input::number)?);
        let original = &self.blocks[block].0;
        let bytes = original.bytes() + ceiling.map_or(0, |_| original.objective.bytes());
        input.keep(bytes.saturating_sub(self.argument_bytes))?;
        (self.argument, self.argument_bytes) = (None, bytes.max(self.argument_bytes));
        let mut problem = original.clone();
        problem.rows.extend(ceiling.map(|upper| Row {
            function: problem.objective.clone(),
            range: Interval { upper, ..Interval::ALL },
        }));
        let scope = Scope { block, ceiling: ceiling.unwrap_or(f64::INFINITY) };
        self.argument = Some(Argument { scope, problem, frame: None });
        Ok(())
    }

    /// Tighten a bound, refute a row, or bound the objective, by interval arithmetic.
    fn use_intervals(&mut self, letter: u8, input: &mut Input) -> Result<(), Error> {
        let Argument { scope, problem, .. } = current(&mut self.argument, input)?;
        let bound = match letter {
            b'T' => {
                let row = input.index(problem.rows.len(), "row")?;
                let variable = input.index(problem.bounds.len(), "variable")?;
                let outcome = problem.tighten(row, variable, input.flag()?, input.number()?);
                return outcome.map_err(|reason| input.reject(reason));
            }
            b'R' => {
                let row = input.index(problem.rows.len(), "row")?;
                input.require(problem.refutes(row), "the row that it refutes may hold")?;
                f64::INFINITY
            }
            _ => problem.objective.range(&problem.bounds).lower,
        };
        let scope = *scope;
        self.raise(scope, bound);
        Ok(())
    }

    fn add_frame(&mut self, input: &mut Input) -> Result<(), Error> {
        let Argument { scope, problem, frame: latest } = current(&mut self.argument, input)?;
        let frame = Frame::read(input, problem)?;
        // Every later step in this frame counts on this scratch.
        input.reserve_scratch(memory::matrix(frame.order).saturating_mul(SCRATCH_MATRICES))?;
        let facts = Quadric::bytes(frame.order) + Form::bytes(frame.order);
        input.keep(facts + memory::pushed::<(Scope, Facts)>())?;
        *latest = Some(self.frames.len());
        self.forest.add_root(input, self.frames.len())?;
        self.frames.push((*scope, Facts::new(frame, &problem.objective)));
        Ok(())
    }

    /// Add a linear or quadratic constraint, derive a form, prove the ball, or narrow a variable.
    fn use_frame(&mut self, letter: u8, input: &mut Input) -> Result<(), Error> {
        let Argument { problem, frame, .. } = current(&mut self.argument, input)?;
        let facts = &mut self.frames[frame.ok_or_else(|| input.reject("there is no frame"))?].1;
        let order = facts.frame.order;
        match letter {
            b'L' | b'Q' => add_constraint(letter, input, problem, facts)?,
            b'D' => {
                let sum = facts.read_sum(input, Form::exact(vec![0.0; order]))?;
                input.keep(Form::bytes(order))?;
                facts.forms.push(sum);
            }
            b'A' => {
                let trace = Lagrangian::read(input, facts, &[], Goal::Ball)?.trace();
                input.keep(Quadric::bytes(order))?;
                facts.enclose(
                    trace.ok_or_else(|| input.reject("the constraints do not imply the ball"))?,
                );
            }
            _ => {
                let (variable, is_upper) =
                    (input.index(problem.bounds.len(), "variable")?, input.flag()?);
                // Adding what is not negative can only raise it.
                let signed = facts.frame.express(
                    &Polynomial::variable(variable),
                    if is_upper { 1.0 } else { -1.0 },
                    0.0,
                );
                let upper = facts.read_sum(input, Form::of(signed))?.ceiling(facts.radius());
                problem.narrow(variable, is_upper, upper);
            }
        }
        Ok(())
    }

    /// Split by a form, or hold a variable at each of its bounds.
    fn branch(&mut self, letter: u8, input: &mut Input) -> Result<(), Error> {
        let (node, frame) = self.forest.read_node(input)?;
        let Frame { order, extremes, .. } = &self.frames[frame].1.frame;
        let children = if letter == b'S' {
            let form = input.vector(*order..=*order)?;
            Restriction::sides(input, form)?
        } else {
            let extreme = extremes[input.index(extremes.len(), "variable")?];
            let (coordinate, values) =
                extreme.ok_or_else(|| input.reject("the variable need not be at a bound"))?;
            values.map(|value| Restriction::Held(coordinate, value))
        };
        self.forest.branch(input, node, children)
    }

    /// Splits a root through the origin. The second side is the first's mirror image, and is dropped.
    fn mirror(&mut self, input: &mut Input) -> Result<(), Error> {
        let (node, frame) = self.forest.read_node(input)?;
        let (scope, Facts { frame, .. }) = &self.frames[frame];
        let form = input.vector(frame.order..=frame.order)?;
        let is_even = form[0] == 0.0
            && self.forest.is_root(node)
            && frame.is_even(&self.blocks[scope.block].0);
        input.require(is_even, "the two sides need not mirror each other")?;
        let children = Restriction::sides(input, form)?;
        self.forest.branch(input, node, children)?;
        self.forest.raise(input.step + 1, f64::INFINITY);
        Ok(())
    }

    fn prune(&mut self, input: &mut Input) -> Result<(), Error> {
        let (node, frame) = self.forest.read_node(input)?;
        let (facts, path, is_empty) =
            (&self.frames[frame].1, self.forest.path(node), input.flag()?);
        let goal = if is_empty { Goal::Zero } else { Goal::Objective };
        let least = Lagrangian::read(input, facts, &path.branches, goal)?.bound(&path.held);
        input.require(!is_empty || least > 0.0, "the node is not shown to be empty")?;
        let bound =
            if is_empty { f64::INFINITY } else { (facts.offset + Interval::exact(least)).lower };
        self.forest.raise(node, bound);
        self.leaves += 1;
        Ok(())
    }

    fn raise(&mut self, Scope { block, ceiling }: Scope, bound: f64) {
        self.blocks[block].1 = self.blocks[block].1.max(bound.min(ceiling));
    }

    fn bound(&mut self) -> f64 {
        for (frame, bound) in std::mem::take(&mut self.forest).into_bounds() {
            self.raise(self.frames[frame].0, bound);
        }
        let bounds = self.blocks.iter().map(|block| block.1);
        if self.whole.has_crossed_limits() || bounds.clone().any(|bound| bound == f64::INFINITY) {
            return f64::INFINITY;
        }
        bounds.map(Interval::exact).reduce(|sum, bound| sum + bound).unwrap_or(Interval::ALL).lower
    }
}

fn current<'a>(
    argument: &'a mut Option<Argument>,
    input: &Input,
) -> Result<&'a mut Argument, Error> {
    argument.as_mut().ok_or_else(|| input.reject("no block is open"))
}

/// `factor · (function − limit) ≥ 0`, for a row or, after the rows, a variable. Where the limit
/// that is known is the looser, that one is taken.
fn add_constraint(
    letter: u8,
    input: &mut Input,
    problem: &Problem,
    facts: &mut Facts,
) -> Result<(), Error> {
    let index = input.index(problem.rows.len() + problem.bounds.len(), "constraint")?;
    let (factor, limit) = (input.number()?, input.number()?);
    let (function, range) = match index.checked_sub(problem.rows.len()) {
        None => (&problem.rows[index].function, problem.rows[index].range),
        Some(variable) => (&Polynomial::variable(variable), problem.bounds[variable]),
    };
    let limit = if factor > 0.0 { limit.min(range.lower) } else { limit.max(range.upper) };
    input.require(limit.is_finite(), "the constraint has no limit on that side")?;
    if letter == b'L' {
        input.keep(Form::bytes(facts.frame.order))?;
        facts.forms.push(Form::of(facts.frame.express(function, factor, limit)));
    } else {
        let tests_concavity = input.flag()?;
        input.keep(Quadric::bytes(facts.frame.order))?;
        if tests_concavity {
            input.reserve_scratch(function.concavity_scratch())?;
        }
        let is_concave = tests_concavity && function.is_concave(factor);
        facts.quadrics.push(Quadric::of(facts.frame.express(function, factor, limit), is_concave));
    }
    Ok(())
}
