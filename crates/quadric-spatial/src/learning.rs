//! What dives learn for each other: the gains of branching, and what the optional steps have cost.

use std::sync::Arc;

use quadric_method::{Point, Work};

use crate::formulation::Formulation;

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
    Diving,
    Tabu,
    /// It runs between nodes, and so comes last.
    Neighbourhood,
}

/// What a split is for. The gains of the two kinds are measured in different units.
#[derive(Clone, Copy)]
pub(crate) enum Subject {
    /// The violated terms of this column.
    Factor(usize),
    /// The fraction of this column.
    Integer(usize),
}

impl Subject {
    /// Its kind, and its column.
    fn place(self) -> (usize, usize) {
        match self {
            Self::Factor(column) => (0, column),
            Self::Integer(column) => (1, column),
        }
    }
}

#[derive(Clone)]
pub(crate) enum Lesson {
    /// Branching on a column raised the bound of one child by so much, for each unit of violation.
    Gain {
        subject: Subject,
        side: usize,
        rate: f64,
    },
    /// An extra step took this work, and was of so much use, from 0 to 1.
    Spent {
        extra: Extra,
        work: Work,
        yielded: f64,
    },
    /// A node took this work, with its extras.
    Node(Work),
    /// A node was given up with this bound.
    Abandoned(f64),
    Point(Arc<Point>),
}

#[derive(Clone, Default)]
pub(crate) struct Learning {
    /// For each kind of subject: the pseudocosts of each column (Bénichou et al. 1971), and of all together.
    rates: [Vec<[Mean; 2]>; 2],
    overall: [Mean; 2],
    pub best: Option<Arc<Point>>,
    /// For each extra: its work, and its yield.
    extras: [(Mean, Mean); 7],
    node_work: Mean,
    /// Whether nodes are to take no extra step but those that complete a point.
    pub is_hurried: bool,
    pub abandoned: u32,
    /// Whether some part that was given up has no bound at all.
    pub is_boundless: bool,
}

impl Learning {
    pub fn new(formulation: &Formulation) -> Self {
        let counts =
            [formulation.factors(), formulation.integers.last().map_or(0, |last| last + 1)];
        Self { rates: counts.map(|count| vec![Default::default(); count]), ..Self::default() }
    }

    pub fn rates(&self, subject: Subject) -> [Mean; 2] {
        let (kind, column) = subject.place();
        self.rates[kind][column]
    }

    /// The mean of its kind stands in for a side that has had no gain yet.
    pub fn expected_rates(&self, subject: Subject) -> [f64; 2] {
        self.rates(subject)
            .map(|mean| mean.get().or(self.overall[subject.place().0].get()).unwrap_or(0.0))
    }

    pub fn take(&mut self, lesson: Lesson) {
        match lesson {
            Lesson::Gain { subject, side, rate } => {
                let (kind, column) = subject.place();
                self.rates[kind][column][side].add(rate);
                self.overall[kind].add(rate);
            }
            Lesson::Point(point) => {
                self.best =
                    self.best.take().filter(|best| best.value <= point.value).or(Some(point));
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
        if self.is_hurried && !matches!(extra, Extra::Descent | Extra::Cover) {
            return 0.0;
        }
        let means = self.node_work.get().zip(self.extras[extra as usize].0.get());
        means.map_or(1.0, |(node, extra)| share * node / extra.max(1.0))
    }

    /// The mean work of a node, without its extras.
    pub fn plain_work(&self) -> Work {
        let in_nodes = self.extras[..Extra::Neighbourhood as usize].iter().map(|extra| extra.0.sum);
        ((self.node_work.sum - in_nodes.sum::<f64>()) / f64::from(self.node_work.count.max(1)))
            as Work
    }

    /// As [`chance`](Self::chance), for a step that takes up to so much `work`, the first time too.
    pub fn chance_of_long(&self, extra: Extra, share: f64, work: Work) -> f64 {
        if self.is_hurried {
            return 0.0;
        }
        let typical = self.extras[extra as usize].0.get().unwrap_or(0.5 * work as f64);
        share * self.node_work.get().unwrap_or(0.0) / typical.max(1.0)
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
        self.learning.take(lesson.clone());
        self.lessons.push(lesson);
    }
}
