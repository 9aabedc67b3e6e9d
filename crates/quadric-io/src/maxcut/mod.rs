//! Edge lists in the format of the generator rudy, read as the problem of their maximum cut.
//!
//! With `xᵢ` the side of node `i`, an edge of weight `w` adds `w (xᵢ + xⱼ − 2xᵢxⱼ)` to the cut.

use quadric_model::{Model, Quadratic};

use crate::line::Line;
use crate::records::{self, Records};
use crate::size::check_declared;
use crate::warning::Warnings;
use crate::{Error, Warning};

struct Edge {
    /// The lower node comes first.
    ends: [usize; 2],
    weight: f64,
    line: usize,
}

/// Whether the text opens with two counts.
pub fn opens(text: &str) -> bool {
    records::data(text).next().is_some_and(|line| {
        let are_counts = records::words(line).map(|word| word.parse::<u64>().is_ok());
        are_counts.eq([true, true])
    })
}

/// The matrix of a binary program is often listed in the same way, and only its diagonal gives it
/// away. So loops are allowed only if the file `is_named` as a graph.
pub fn parse(text: &str, is_named: bool) -> Result<(Model, Vec<Warning>), Error> {
    let (mut records, mut warnings) = (Records::new(text), Warnings::default());
    let [nodes, count] = records.next("the counts of nodes and edges")?;
    let header = records.line;
    let nodes = check_declared(header.count(nodes)?, "nodes", text).map_err(|e| header.error(e))?;
    let mut edges =
        records.items(header.count(count)?, "edges", |line: Line, [i, j, weight]| {
            let (i, j) = (line.index("node", i, nodes)?, line.index("node", j, nodes)?);
            if i == j && !is_named {
                return Err(line.error(
                    "an edge from a node to itself, so this may be a matrix and no graph; \
                 to read it as a max-cut problem, end its name in .mc",
                ));
            }
            Ok(Edge { ends: [i.min(j), i.max(j)], weight: line.value(weight)?, line: line.number })
        })?;
    if let Some(line) = records.peek() {
        let what = format!("nothing after the {count} edges that line {} declares", header.number);
        return Err(line.expected(&what));
    }

    edges.sort_by_key(|edge| edge.ends);
    let mut cut = Quadratic::default();
    for group in edges.chunk_by(|a, b| a.ends == b.ends) {
        let Edge { ends: [i, j], line, .. } = group[0];
        if i == j {
            warnings.add("loop", line, || {
                format!("the edge from node {} to itself is in no cut, and is left out", i + 1)
            });
            continue;
        }
        if let Some(second) = group.get(1) {
            warnings.add("edge again", second.line, || {
                format!("line {line} has this edge too; the weights are added")
            });
        }
        let weight = group.iter().map(|edge| edge.weight).sum();
        cut.add_linear(i, weight);
        cut.add_linear(j, weight);
        cut.add_product(i, j, -2.0 * weight);
    }
    let mut model = Model::builder();
    (1..=nodes).for_each(|node| _ = model.binary(format!("x{node}")));
    model.maximise(cut);
    Ok((model.build().map_err(Error::new)?, warnings.finish()))
}
