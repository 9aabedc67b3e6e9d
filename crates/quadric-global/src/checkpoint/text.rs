//! The checkpoint file, as lines of words. `docs/checkpoints.md` gives the format.

use std::str::{FromStr, SplitAsciiWhitespace};

use quadric_model::{Constraint, Interval, Model, Quadratic};
use sha2::{Digest, Sha256};

use super::record::{OpenRegion, Record};

pub(super) const SIGNATURE: &str = "quadric checkpoint ";
const VERSION: &str = "1";

/// A digest of the model's numbers. Names play no part.
pub(super) fn fingerprint(model: &Model) -> String {
    let mut digest = Sha256::new();
    let mut add =
        |numbers: &[f64]| numbers.iter().for_each(|x| digest.update((x + 0.0).to_le_bytes()));
    add(&[model.sense().sign(), model.bounds().len() as f64, model.rows().len() as f64]);
    model.bounds().iter().for_each(|bounds| add(&[bounds.lower, bounds.upper]));
    let rows = model.rows().iter().map(|row| (row.function(), row.range()));
    for (function, range) in [(model.objective(), Interval::from(..))].into_iter().chain(rows) {
        let (linear, products) = (function.linear(), function.products());
        add(&[
            range.lower,
            range.upper,
            function.constant(),
            linear.len() as f64,
            products.len() as f64,
        ]);
        linear.for_each(|(i, a)| add(&[i as f64, a]));
        products.for_each(|(i, j, a)| add(&[i as f64, j as f64, a]));
    }
    hexadecimal(&digest.finalize())
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The words of a checkpoint.
#[derive(Default)]
pub(super) struct Contents {
    pub records: Vec<Record>,
    /// The length of the unfinished certificate that follows them.
    pub proof: Option<u64>,
}

pub(super) fn format(fingerprint: &str, Contents { records, proof }: &Contents) -> String {
    let mut text = format!("{SIGNATURE}{VERSION}\nmodel {fingerprint}\n");
    let mut line = |first: &str, words: &mut dyn Iterator<Item = String>| {
        text += first;
        words.for_each(|word| text.extend([" ", &word]));
        text += "\n";
    };
    for record in records {
        let opening = format!("block {:e} {:e}", record.bound, record.closed_bound);
        line(&opening, &mut record.variables.iter().map(usize::to_string));
        if let Some(point) = &record.point {
            line("point", &mut point.iter().map(|x| format!("{x:e}")));
        }
        if record.frame != 0 {
            line("frame", &mut [record.frame.to_string()].into_iter());
        }
        for plane in &record.planes {
            let mut terms = plane.linear().map(|(i, a)| format!("{i} {a:e}"));
            line(&format!("plane {:e}", plane.constant()), &mut terms);
        }
        for region in &record.open {
            let held = region.held.iter().filter_map(|bound| match bound {
                Constraint::Lower(i) => Some(format!("lower {i}")),
                Constraint::Upper(i) => Some(format!("upper {i}")),
                _ => None,
            });
            let planes = region.planes.iter().map(|k| format!("plane {k}"));
            let node = (record.frame != 0).then(|| format!("node {}", region.node));
            line(&format!("open {:e}", region.bound), &mut planes.chain(held).chain(node));
        }
    }
    if let Some(length) = proof {
        line("proof", &mut [length.to_string()].into_iter());
    }
    let digest = hexadecimal(&Sha256::digest(&text));
    text + "end " + &digest + "\n"
}

/// An `Err` completes the sentence "the file …".
pub(super) fn parse(text: &str, fingerprint: &str) -> Result<Contents, String> {
    // A transfer as text may have changed the line ends.
    let text = text.replace("\r\n", "\n");
    let (version, rest) =
        text.get(SIGNATURE.len()..).and_then(|rest| rest.split_once('\n')).ok_or("is cut off")?;
    if version != VERSION {
        return Err(format!(
            "has format version {version:.20}, and this release reads version {VERSION}"
        ));
    }
    let (body, digest) = rest.rsplit_once("\nend ").ok_or("is cut off")?;
    let covered = &text[..text.len() - digest.len() - "end ".len()];
    if digest.trim_end() != hexadecimal(&Sha256::digest(covered)) {
        return Err("is cut off or damaged: its checksum does not match".into());
    }
    let mut lines = body.lines();
    if lines.next().and_then(|line| line.strip_prefix("model ")) != Some(fingerprint) {
        return Err("belongs to another model".into());
    }
    let mut contents = Contents::default();
    for (number, line) in (3..).zip(lines) {
        parse_line(Words(line.split_ascii_whitespace()), &mut contents)
            .ok_or_else(|| format!("is damaged at line {number}"))?;
    }
    Ok(contents)
}

fn parse_line(mut words: Words, Contents { records, proof }: &mut Contents) -> Option<()> {
    let kind = words.0.next()?;
    if kind == "proof" {
        return words.parse().map(|length| *proof = Some(length));
    }
    if kind == "block" {
        let (bound, closed_bound) = (words.bound()?, words.bound()?);
        let variables = words.all(Words::parse)?;
        records.push(Record {
            closed_bound,
            open: Vec::new(),
            ..Record::whole(variables, None, bound)
        });
        return Some(());
    }
    let record = records.last_mut()?;
    let size = record.variables.len();
    match kind {
        "point" => record.point = Some(words.all(Words::finite).filter(|x| x.len() == size)?),
        "frame" => record.frame = words.parse()?,
        "plane" => {
            let mut plane = Quadratic::default();
            plane.add_constant(words.finite()?);
            let terms = words.all(|words| Some((words.below(size)?, words.finite()?)))?;
            terms.into_iter().for_each(|(i, coefficient)| plane.add_linear(i, coefficient));
            record.planes.push(plane);
        }
        "open" => {
            let mut region = OpenRegion::whole(words.bound()?);
            while let Some(kind) = words.0.next() {
                match kind {
                    "plane" => region.planes.push(words.below(record.planes.len())?),
                    "node" => region.node = words.parse()?,
                    "lower" => region.held.push(Constraint::Lower(words.below(size)?)),
                    "upper" => region.held.push(Constraint::Upper(words.below(size)?)),
                    _ => return None,
                }
            }
            record.open.push(region);
        }
        _ => return None,
    }
    Some(())
}

struct Words<'a>(SplitAsciiWhitespace<'a>);

impl Words<'_> {
    fn parse<T: FromStr>(&mut self) -> Option<T> {
        self.0.next()?.parse().ok()
    }

    fn bound(&mut self) -> Option<f64> {
        self.parse().filter(|bound: &f64| !bound.is_nan())
    }

    fn finite(&mut self) -> Option<f64> {
        self.parse().filter(|number: &f64| number.is_finite())
    }

    fn below(&mut self, count: usize) -> Option<usize> {
        self.parse().filter(|&index| index < count)
    }

    /// Items up to the end of the line.
    fn all<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        std::iter::from_fn(|| self.0.clone().next().map(|_| item(self))).collect()
    }
}
