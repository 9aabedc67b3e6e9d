//! The bytes of a step. `docs/certificates.md` gives the format.

/// Most steps and lists fit in this, and so are allocated once.
const FIRST_BYTES: usize = 1024;

/// Its methods append, and can be chained.
#[derive(Debug, Default)]
pub(crate) struct Step(pub Vec<u8>);

/// A linear form, as a step names it.
#[derive(Clone, Copy)]
pub(crate) enum Factor<'a> {
    /// One of the frame's: the constant 1, the program's, and then any derived ones.
    Stated(usize),
    /// That of a branching, counted from the root.
    Branch(usize),
    /// The tangent plane of a quadric at a point.
    Tangent(usize, &'a [f64]),
}

impl Step {
    pub fn new(letter: u8) -> Self {
        let mut bytes = Vec::with_capacity(FIRST_BYTES);
        bytes.push(letter);
        Self(bytes)
    }

    pub fn whole(&mut self, mut value: u64) -> &mut Self {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
        self
    }

    pub fn index(&mut self, index: usize) -> &mut Self {
        self.whole(index as u64)
    }

    pub fn flag(&mut self, flag: bool) -> &mut Self {
        self.whole(flag.into())
    }

    pub fn number(&mut self, number: f64) -> &mut Self {
        self.0.extend(number.to_le_bytes());
        self
    }

    /// In single precision, if that loses nothing.
    pub fn vector(&mut self, entries: &[f64]) -> &mut Self {
        let is_short = entries.iter().all(|&entry| f64::from(entry as f32) == entry);
        self.index(2 * entries.len() + usize::from(is_short));
        match is_short {
            true => self.0.extend(entries.iter().flat_map(|&entry| (entry as f32).to_le_bytes())),
            false => self.0.extend(entries.iter().flat_map(|entry| entry.to_le_bytes())),
        }
        self
    }

    pub fn factor(&mut self, factor: Factor) -> &mut Self {
        match factor {
            Factor::Stated(number) => self.index(3 * number),
            Factor::Branch(depth) => self.index(3 * depth + 1),
            Factor::Tangent(quadric, contact) => self.index(3 * quadric + 2).vector(contact),
        }
    }

    /// The count of the items, and then each as `write` has it.
    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        let mut list = List::default();
        items.into_iter().for_each(|item| _ = write(list.next(), item));
        self.append(&list)
    }

    /// Multiples of forms.
    pub fn sum<'a>(&mut self, terms: impl IntoIterator<Item = (f64, Factor<'a>)>) -> &mut Self {
        let terms = terms.into_iter().filter(|term| term.0 > 0.0);
        self.list(terms, |step, (multiplier, factor)| step.number(multiplier).factor(factor))
    }

    /// The goal is about `level`, and the Lagrangian's least eigenvalue about `curvature`.
    pub fn lagrangian(&mut self, level: f64, curvature: f64, multiples: &Multiples) -> &mut Self {
        let Multiples { quadrics, products, triangles } = multiples;
        self.number(level).number(curvature).append(quadrics).append(products).append(triangles)
    }

    fn append(&mut self, list: &List) -> &mut Self {
        self.index(list.count).0.extend(&list.items.0);
        self
    }
}

#[derive(Default)]
struct List {
    count: usize,
    items: Step,
}

impl List {
    fn next(&mut self) -> &mut Step {
        self.items.0.reserve(if self.count == 0 { FIRST_BYTES } else { 0 });
        self.count += 1;
        &mut self.items
    }
}

/// The inequalities of a Lagrangian. Those whose multiplier is not positive are left out.
#[derive(Default)]
pub(crate) struct Multiples {
    quadrics: List,
    products: List,
    triangles: List,
}

impl Multiples {
    pub fn add_quadric(&mut self, multiplier: f64, quadric: usize) {
        if multiplier > 0.0 {
            self.quadrics.next().number(multiplier).index(quadric);
        }
    }

    /// Of a program's rows. An equality is two quadrics, the second for a negative multiplier.
    pub fn add_rows(&mut self, factor: f64, multipliers: &[f64], equalities: &[bool]) {
        let mut quadric = 0;
        for (&multiplier, &is_equality) in multipliers.iter().zip(equalities) {
            self.add_quadric(factor * multiplier, quadric);
            if is_equality {
                self.add_quadric(-factor * multiplier, quadric + 1);
            }
            quadric += 1 + usize::from(is_equality);
        }
    }

    pub fn add_product(&mut self, multiplier: f64, left: Factor, right: Factor) {
        if multiplier > 0.0 {
            self.products.next().number(multiplier).factor(left).factor(right);
        }
    }

    pub fn add_triangle(&mut self, multiplier: f64, slabs: [[Factor; 2]; 3]) {
        if multiplier > 0.0 {
            slabs
                .into_iter()
                .flatten()
                .fold(self.triangles.next().number(multiplier), Step::factor);
        }
    }
}
