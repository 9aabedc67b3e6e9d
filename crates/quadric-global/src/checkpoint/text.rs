//! The checkpoint file, as lines of words. `docs/checkpoints.md` gives the format.

use std::str::{FromStr, SplitAsciiWhitespace};

use quadric_method::{Frontier, OpenRegion};
use quadric_model::{Constraint, Indicator, Interval, Model, Quadratic};
use quadric_proof::Name;
use sha2::{Digest, Sha256};

use super::record::Record;
use crate::route::Route;

pub(super) const SIGNATURE: &str = "quadric checkpoint ";
/// Version 2 adds the regions of other methods, and is written only where there are some.
const VERSIONS: [&str; 2] = ["1", "2"];
/// The method whose regions come first, under no heading.
const FIRST_ROUTE: Route = Route::BranchAndCut;

/// A digest of the model's numbers. Names play no part.
pub(super) fn fingerprint(model: &Model) -> String {
    let mut digest = Sha256::new();
    let mut add =
        |numbers: &[f64]| numbers.iter().for_each(|x| digest.update((x + 0.0).to_le_bytes()));
    add(&[model.sense().sign(), model.bounds().len() as f64, model.rows().len() as f64]);
    model.bounds().iter().for_each(|bounds| add(&[bounds.lower, bounds.upper]));
    let rows = model.rows().iter().chain(model.indicators().iter().map(Indicator::row));
    let rows = rows.map(|row| (row.function(), row.range()));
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
    // A continuous model adds nothing more, and so keeps the digest that it always had.
    if !model.is_continuous() {
        add(&[model.ordered_sets().len() as f64, model.indicators().len() as f64]);
        for kind in model.kinds() {
            add(&[kind.is_integer().into(), kind.is_semicontinuous().into()]);
        }
        for set in model.ordered_sets() {
            add(&[set.set_type().width() as f64, set.members().len() as f64]);
            set.members().for_each(|(i, _)| add(&[i as f64]));
        }
        for indicator in model.indicators() {
            add(&[indicator.variable() as f64, indicator.value().into()]);
        }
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

/// `number` gives a node's number in the certificate.
pub(super) fn format(
    fingerprint: &str,
    Contents { records, proof }: &Contents,
    number: &dyn Fn(Name) -> u64,
) -> String {
    let mut searches = records.iter().flat_map(|record| &record.searches);
    let version = VERSIONS[usize::from(searches.any(|search| search.0 != FIRST_ROUTE))];
    let mut text = Lines(format!("{SIGNATURE}{version}\nmodel {fingerprint}\n"));
    for record in records {
        let whole = Frontier::whole(record.bound);
        let first = record.searches.iter().find(|search| search.0 == FIRST_ROUTE);
        let first = first.map_or(&whole, |search| &search.1);
        let opening = format!("block {:e} {:e}", record.bound, first.closed_bound);
        text.add(&opening, record.variables.iter().map(usize::to_string));
        if let Some(point) = &record.point {
            text.add("point", point.iter().map(|x| format!("{x:e}")));
        }
        text.add_frontier(first, number);
        for (route, open) in record.searches.iter().filter(|search| search.0 != FIRST_ROUTE) {
            text.add("method", [format!("{route} {:e}", open.closed_bound)]);
            text.add_frontier(open, number);
        }
    }
    if let Some(length) = proof {
        text.add("proof", [length.to_string()]);
    }
    let digest = hexadecimal(&Sha256::digest(&text.0));
    text.0 + "end " + &digest + "\n"
}

struct Lines(String);

impl Lines {
    fn add(&mut self, first: &str, words: impl IntoIterator<Item = String>) {
        self.0 += first;
        words.into_iter().for_each(|word| self.0.extend([" ", &word]));
        self.0 += "\n";
    }

    fn add_frontier(&mut self, open: &Frontier, number: &dyn Fn(Name) -> u64) {
        if open.frame != 0 {
            self.add("frame", [open.frame.to_string()]);
        }
        for plane in &open.planes {
            let terms = plane.linear().map(|(i, a)| format!("{i} {a:e}"));
            self.add(&format!("plane {:e}", plane.constant()), terms);
            if !plane.is_affine() {
                self.add("products", plane.products().map(|(i, j, a)| format!("{i} {j} {a:e}")));
            }
        }
        for region in &open.regions {
            let planes = region.planes.iter().map(|k| format!("plane {k}"));
            let held = region.held.iter().filter_map(|bound| match bound {
                Constraint::Lower(i) => Some(format!("lower {i}")),
                Constraint::Upper(i) => Some(format!("upper {i}")),
                _ => None,
            });
            let within = |(i, range): &(usize, Interval)| {
                format!("within {i} {:e} {:e}", range.lower, range.upper)
            };
            let node = (open.frame != 0).then(|| format!("node {}", number(region.name)));
            let words = planes.chain(held).chain(region.bounds.iter().map(within)).chain(node);
            self.add(&format!("open {:e}", region.bound), words);
        }
    }
}

/// An `Err` completes the sentence "the file …".
pub(super) fn parse(text: &str, fingerprint: &str) -> Result<Contents, String> {
    // A transfer as text may have changed the line ends.
    let text = text.replace("\r\n", "\n");
    let (version, rest) =
        text.get(SIGNATURE.len()..).and_then(|rest| rest.split_once('\n')).ok_or("is cut off")?;
    if !VERSIONS.contains(&version) {
        return Err(format!(
            "has format version {version:.20}, and this release reads versions {}",
            VERSIONS.join(" and ")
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
    for record in &mut contents.records {
        record.searches.retain(|(_, open)| *open != Frontier::whole(record.bound));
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
        let searches = vec![(FIRST_ROUTE, Frontier::new(closed_bound, Vec::new()))];
        records.push(Record { searches, ..Record::whole(variables, None, bound) });
        return Some(());
    }
    let record = records.last_mut()?;
    let (size, (_, open)) = (record.variables.len(), record.searches.last_mut()?);
    match kind {
        "point" => record.point = Some(words.all(Words::finite).filter(|x| x.len() == size)?),
        "method" => {
            let route = Route::named(words.0.next()?)?;
            record.searches.push((route, Frontier::new(words.bound()?, Vec::new())));
        }
        "frame" => open.frame = words.parse()?,
        "plane" => {
            let mut plane = Quadratic::default();
            plane.add_constant(words.finite()?);
            let terms = words.all(|words| Some((words.below(size)?, words.finite()?)))?;
            terms.into_iter().for_each(|(i, coefficient)| plane.add_linear(i, coefficient));
            open.planes.push(plane);
        }
        "products" => {
            let plane = open.planes.last_mut()?;
            let term =
                |words: &mut Words| Some((words.below(size)?, words.below(size)?, words.finite()?));
            words.all(term)?.into_iter().for_each(|(i, j, a)| plane.add_product(i, j, a));
        }
        "open" => open.regions.push(parse_region(words, size, open.planes.len())?),
        _ => return None,
    }
    Some(())
}

fn parse_region(mut words: Words, size: usize, planes: usize) -> Option<OpenRegion> {
    let mut region = OpenRegion::whole(words.bound()?);
    while let Some(kind) = words.0.next() {
        match kind {
            "plane" => region.planes.push(words.below(planes)?),
            "node" => region.name = Name::stored(words.parse()?),
            "lower" => region.held.push(Constraint::Lower(words.below(size)?)),
            "upper" => region.held.push(Constraint::Upper(words.below(size)?)),
            "within" => {
                region.bounds.push((words.below(size)?, (words.bound()?..=words.bound()?).into()));
            }
            _ => return None,
        }
    }
    Some(region)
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
