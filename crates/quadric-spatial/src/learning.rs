//! What dives learn for each other: the gains of branching, and what the optional steps have cost.

use quadric_method::Work;

/// A running mean.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mean {
    sum: f64,
    pub count: u32,
}

impl Mean {
    fn add(&mut self, value: f64) {
        (self.sum, self.count) = (self.sum + value, self.count.saturating_add(1));
    }

    pub fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }
}

/// A step that a node may leave out.
#[derive(Clone, Copy)]
pub(crate) enum Extra {
    Descent,
    Cover,
    Optimisation,
    StrongBranching,
}

#[derive(Clone, Copy)]
pub(crate) enum Lesson {
    /// Branching on a column raised the bound of one child by so much, for each unit of violation.
    Gain { column: usize, side: usize, rate: f64 },
    /// An extra step took this work, and was of so much use, from 0 to 1.
    Spent { extra: Extra, work: Work, yielded: f64 },
    /// A node took this work, with its extras.
    Node(Work),
    /// A node was given up with this bound.
    Abandoned(f64),
}

#[derive(Clone, Default)]
pub(crate) struct Learning {
    /// The pseudocosts of each factor (Bénichou et al. 1971), and of all together.
    pub rates: Vec<[Mean; 2]>,
    pub overall: Mean,
    /// For each extra: its work, and its yield.
    extras: [(Mean, Mean); 4],
    node_work: Mean,
    pub abandoned: u32,
    /// Whether some part that was given up has no bound at all.
    pub is_boundless: bool,
}

impl Learning {
    pub fn new(factors: usize) -> Self {
        Self { rates: vec![Default::default(); factors], ..Self::default() }
    }

    pub fn take(&mut self, lesson: Lesson) {
        match lesson {
            Lesson::Gain { column, side, rate } => {
                self.rates[column][side].add(rate);
                self.overall.add(rate);
            }
            Lesson::Spent { extra, work, yielded } => {
                self.extras[extra as usize].0.add(work as f64);
                self.extras[extra as usize].1.add(yielded);
            }
            Lesson::Node(work) => self.node_work.add(work as f64),
            Lesson::Abandoned(bound) => {
                self.abandoned += 1;
                self.is_boundless |= bound == f64::NEG_INFINITY;
            }
        }
    }

    /// The chance with which a node should take an extra step, for that to get a `share` of the work.
    pub fn chance(&self, extra: Extra, share: f64) -> f64 {
        let means = self.node_work.get().zip(self.extras[extra as usize].0.get());
        means.map_or(1.0, |(node, extra)| share * node / extra.max(1.0))
    }

    /// The mean yield of an extra step, as if a first one had been a success.
    pub fn yielded(&self, extra: Extra) -> f64 {
        let Mean { sum, count } = self.extras[extra as usize].1;
        (1.0 + sum) / (1.0 + f64::from(count))
    }
}

/// What a dive knew when it began, and what it has learnt since.
pub(crate) struct Notes {
    pub learning: Learning,
    pub lessons: Vec<Lesson>,
}

impl Notes {
    pub fn add(&mut self, lesson: Lesson) {
        self.learning.take(lesson);
        self.lessons.push(lesson);
    }
}
