//! The buses and branches of a random grid, and its power flow. All values are per unit.

use num_complex::Complex64 as Complex;

use crate::random::Random;

/// The buses stand in rows of this many, and a branch joins neighbours in a row or in a column.
/// Two rows are then a bag of a tree decomposition.
const WIDTH: usize = 4;
/// The rows of an area. Its first row is tied to some row of an earlier area.
const ROWS: usize = 5;
/// No bus is more branches than this from a generator, which keeps the voltages up.
const REACH: usize = 2;
/// The voltage at every generator, above 1 as in practice.
const SET_POINT: f64 = 1.03;
/// The power flow is solved well beyond the digits that are written.
const SETTLED: f64 = 1e-13;
/// With generators so near, a sweep gains a steady share, and a few hundred suffice at any size.
const MAX_SWEEPS: usize = 5000;

pub struct Bus {
    pub load: Complex,
    /// The susceptance of its capacitor bank.
    pub shunt: f64,
    pub has_generator: bool,
    pub voltage: Complex,
}

pub struct Branch {
    pub ends: [usize; 2],
    pub impedance: Complex,
    pub charging: f64,
    /// The ratio of a transformer. A line has none.
    pub tap: Option<f64>,
}

pub struct Network {
    pub buses: Vec<Bus>,
    pub branches: Vec<Branch>,
}

/// A number of four decimals, which the file states exactly.
fn short(random: &mut Random, low: f64, high: f64) -> f64 {
    (1e4 * random.uniform(low, high)).round() / 1e4
}

impl Bus {
    fn draw(has_generator: bool, random: &mut Random) -> Self {
        let active =
            if has_generator || random.chance(0.8) { short(random, 0.1, 0.45) } else { 0.0 };
        Self {
            load: Complex::new(active, short(random, 0.15 * active, 0.4 * active)),
            shunt: if random.chance(0.08) { short(random, 0.05, 0.15) } else { 0.0 },
            has_generator,
            voltage: SET_POINT.into(),
        }
    }
}

impl Branch {
    fn draw(ends: [usize; 2], random: &mut Random) -> Self {
        let tap = random.chance(0.1).then(|| short(random, 0.98, 1.02));
        let reactance =
            if tap.is_some() { short(random, 0.08, 0.14) } else { short(random, 0.03, 0.1) };
        // A transformer has little resistance and no charging.
        let [resistance, charging] = if tap.is_some() { [0.03, 0.0] } else { [0.3, 0.5] }
            .map(|most| short(random, 0.3 * most * reactance, most * reactance));
        Self { ends, impedance: Complex::new(resistance, reactance), charging, tap }
    }

    /// For each end, the current into it for a unit voltage there, and for one at the other end.
    fn admittances(&self) -> [[Complex; 2]; 2] {
        let (series, tap) = (self.impedance.inv(), self.tap.unwrap_or(1.0));
        let own = series + Complex::new(0.0, 0.5 * self.charging);
        [[own / (tap * tap), -series / tap], [own, -series / tap]]
    }
}

impl Network {
    pub fn draw(size: usize, random: &mut Random) -> Self {
        let mut network = Self { buses: Vec::new(), branches: Vec::new() };
        let (mut distances, mut row_above) = (Vec::<usize>::new(), None);
        for bus in 0..size {
            let (row, column) = (bus / WIDTH, bus % WIDTH);
            if column == 0 && row > 0 {
                let parent_area = (row / ROWS).saturating_sub(1) / 2;
                let opens_area = row % ROWS == 0;
                row_above = Some(if opens_area {
                    parent_area * ROWS + random.index(0..ROWS)
                } else {
                    row - 1
                });
            }
            let above = row_above.map(|row| row * WIDTH + column);
            let mut neighbours: Vec<usize> =
                above.into_iter().chain((column > 0).then(|| bus - 1)).collect();
            if neighbours.len() == 2 && random.chance(0.5) {
                neighbours.remove(random.index(0..2));
            }
            let nearest = neighbours.iter().map(|&other| distances[other] + 1).min();
            let distance = nearest.filter(|&distance| distance <= REACH && random.chance(0.9));
            distances.push(distance.unwrap_or(0));
            network.buses.push(Bus::draw(distance.is_none(), random));
            network
                .branches
                .extend(neighbours.iter().map(|&other| Branch::draw([other, bus], random)));
        }
        network
    }

    /// Finds the voltages at the loads by Gauss and Seidel's method, with those at the generators
    /// held.
    pub fn settle(&mut self) {
        let mut diagonal: Vec<_> = self.buses.iter().map(|bus| Complex::I * bus.shunt).collect();
        let mut couplings = vec![Vec::new(); self.buses.len()];
        for branch in &self.branches {
            for (end, [own, mutual]) in branch.admittances().into_iter().enumerate() {
                diagonal[branch.ends[end]] += own;
                couplings[branch.ends[end]].push((branch.ends[1 - end], mutual));
            }
        }
        let loads: Vec<usize> =
            (0..self.buses.len()).filter(|&bus| !self.buses[bus].has_generator).collect();
        for _ in 0..MAX_SWEEPS {
            let mut change = 0.0_f64;
            for &bus in &loads {
                let Bus { load, voltage, .. } = self.buses[bus];
                let terms = couplings[bus].iter().map(|&(other, y)| y * self.buses[other].voltage);
                let next = -((load / voltage).conj() + terms.sum::<Complex>()) / diagonal[bus];
                change = change.max((next - voltage).l1_norm());
                self.buses[bus].voltage = next;
            }
            if change < SETTLED {
                break;
            }
        }
    }

    /// The power into each end of `branch`.
    pub fn flows(&self, branch: &Branch) -> [Complex; 2] {
        let voltages = branch.ends.map(|bus| self.buses[bus].voltage);
        [0, 1].map(|end| {
            let [own, mutual] = branch.admittances()[end];
            voltages[end] * (own * voltages[end] + mutual * voltages[1 - end]).conj()
        })
    }

    /// The power that must be generated at each bus.
    pub fn outputs(&self) -> Vec<Complex> {
        let demand = |bus: &Bus| bus.load - Complex::I * bus.shunt * bus.voltage.norm_sqr();
        let mut outputs: Vec<Complex> = self.buses.iter().map(demand).collect();
        for branch in &self.branches {
            for (bus, flow) in branch.ends.into_iter().zip(self.flows(branch)) {
                outputs[bus] += flow;
            }
        }
        outputs
    }
}
