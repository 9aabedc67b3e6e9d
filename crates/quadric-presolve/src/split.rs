//! Splits a minimisation into blocks that share no row and no product, so that optima add up.

use quadric_model::{Model, ModelBuilder, Quadratic};

use quadric_core::halt::Halt;
use quadric_proof::{Members, Recorder, Step};

use crate::simplify::Simplified;

/// A block as a model of its own. The constant of the objective is in the first.
pub struct Piece {
    pub model: Model,
    /// Its variables' places in the whole. A fixed variable is in every piece that needs it.
    pub variables: Vec<usize>,
    rows: Vec<usize>,
}

/// No pieces, if the model does not fall apart.
pub fn split(whole: &Simplified, proof: Recorder) -> Result<Vec<Piece>, Halt> {
    let pieces = pieces(whole)?;
    proof.step(|| {
        let members = |piece: &Piece| Members {
            variables: piece.variables.clone(),
            rows: piece.rows.iter().map(|&row| whole.origins[row]).collect(),
        };
        let unsplit = pieces.is_empty().then(|| Members {
            variables: (0..whole.model.bounds().len()).collect(),
            rows: whole.origins.clone(),
        });
        Step::Blocks(pieces.iter().map(members).chain(unsplit).collect())
    });
    Ok(pieces)
}

fn pieces(whole: &Simplified) -> Result<Vec<Piece>, Halt> {
    let model = &*whole.model;
    let (owners, count) = owners(model);
    if count < 2 {
        return Ok(Vec::new());
    }
    let owner = |variables: &mut dyn Iterator<Item = usize>| {
        variables.filter_map(|i| owners[i]).next().unwrap_or(0)
    };
    let mut drafts = vec![Draft::default(); count];
    for i in 0..owners.len() {
        drafts[owners[i].unwrap_or(0)].variables.push(i);
    }
    drafts[0].objective.add_constant(model.objective().constant());
    for (i, coefficient) in model.objective().linear() {
        drafts[owners[i].unwrap_or(0)].objective.add_linear(i, coefficient);
    }
    for (i, j, coefficient) in model.objective().products() {
        drafts[owner(&mut [i, j].into_iter())].objective.add_product(i, j, coefficient);
    }
    for (index, row) in model.rows().iter().enumerate() {
        drafts[owner(&mut row.function().variables())].rows.push(index);
    }
    let mut places = vec![0; owners.len()];
    drafts.into_iter().map(|draft| draft.finish(whole, &owners, &mut places)).collect()
}

/// The block of each variable that is not fixed, by union-find, and the number of blocks.
fn owners(model: &Model) -> (Vec<Option<usize>>, usize) {
    let is_free = |&i: &usize| model.bounds()[i].lower != model.bounds()[i].upper;
    let mut parents: Vec<usize> = (0..model.bounds().len()).collect();
    let mut join = |variables: &mut dyn Iterator<Item = usize>| {
        variables.filter(is_free).reduce(|a, b| {
            let (a, b) = (root(&mut parents, a), root(&mut parents, b));
            parents[a.max(b)] = a.min(b);
            a.min(b)
        });
    };
    model.objective().products().for_each(|(i, j, _)| join(&mut [i, j].into_iter()));
    model.rows().iter().for_each(|row| join(&mut row.function().variables()));

    // A root is the least variable of its block, so it is met first.
    let (mut owners, mut count) = (vec![None; parents.len()], 0);
    for i in (0..parents.len()).filter(is_free) {
        owners[i] = owners[root(&mut parents, i)].or(Some(count));
        count += usize::from(owners[i] == Some(count));
    }
    (owners, count)
}

fn root(parents: &mut [usize], mut i: usize) -> usize {
    while parents[i] != i {
        parents[i] = parents[parents[i]];
        i = parents[i];
    }
    i
}

/// A block in the numbering of the whole.
#[derive(Clone, Default)]
struct Draft {
    variables: Vec<usize>,
    objective: Quadratic,
    rows: Vec<usize>,
}

impl Draft {
    fn finish(
        self,
        problem: &Simplified,
        owners: &[Option<usize>],
        places: &mut [usize],
    ) -> Result<Piece, Halt> {
        let (Self { mut variables, objective, rows }, whole) = (self, &*problem.model);
        let functions = rows.iter().map(|&k| whole.rows()[k].function()).chain([&objective]);
        variables.extend(functions.flat_map(Quadratic::variables).filter(|&i| owners[i].is_none()));
        variables.sort_unstable();
        variables.dedup();

        let mut model = ModelBuilder::default();
        for (place, &i) in variables.iter().enumerate() {
            model.variable_of(problem.original.kinds()[i], &whole.names()[i], whole.bounds()[i]);
            places[i] = place;
        }
        let renumber = |function: &Quadratic| {
            let mut copy = Quadratic::default();
            copy.add_constant(function.constant());
            function.linear().for_each(|(i, a)| copy.add_linear(places[i], a));
            function.products().for_each(|(i, j, a)| copy.add_product(places[i], places[j], a));
            copy
        };
        for row in rows.iter().map(|&k| &whole.rows()[k]) {
            model.row("", renumber(row.function()), row.range());
        }
        model.minimise(renumber(&objective));
        Ok(Piece { model: model.build()?, variables, rows })
    }
}
