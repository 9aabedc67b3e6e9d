//! AC optimal power flow in rectangular voltages, with the constraints of the PGLib-OPF library.
//!
//! The power that enters each end of a branch has variables of its own. That keeps the thermal
//! limits quadratic, and the balance at a bus linear but for its shunt.

use quadric_model::{Interval, Model, ModelBuilder, ModelError, Quadratic, Variable};

use super::network::{Branch, Bus, End, Generator, Network};

/// An angle row is divided by its cosine, which gives the usual form with a tangent. Beyond 60°
/// it is divided by this, so that its coefficients stay small.
const LEAST_COSINE: f64 = 0.5;
/// The letters for active and reactive power in names.
const POWERS: [char; 2] = ['p', 'q'];

/// The real and imaginary parts of a voltage or a power.
type Phasor = [Variable; 2];

#[derive(Default)]
struct Builder {
    model: ModelBuilder,
    voltages: Vec<Phasor>,
    /// At each bus, the active and reactive power that is left for its load.
    balances: Vec<[Quadratic; 2]>,
    cost: Quadratic,
}

pub fn model(network: &Network) -> Result<Model, ModelError> {
    let mut builder = Builder::default();
    network.buses.iter().for_each(|bus| builder.add_bus(bus));
    network.generators.iter().for_each(|generator| builder.add_generator(generator));
    network.branches.iter().for_each(|branch| builder.add_branch(branch));
    let Builder { mut model, balances, cost, .. } = builder;
    for (bus, balance) in network.buses.iter().zip(balances) {
        for ((power, supply), load) in POWERS.into_iter().zip(balance).zip(bus.load) {
            model.row(format!("{power}_balance_{}", bus.number), supply, load);
        }
    }
    model.minimise(cost);
    model.build()
}

impl Builder {
    fn add_bus(&mut self, bus: &Bus) {
        let &Bus { number, magnitude, shunt: [conductance, susceptance], .. } = bus;
        let Interval { lower, upper } = magnitude;
        let bounds: [Interval; 2] = match bus.angle {
            Some(0.0) => [magnitude, 0.0.into()],
            _ => [(-upper..=upper).into(); 2],
        };
        let real = self.model.variable(format!("vr_{number}"), bounds[0]);
        let imaginary = self.model.variable(format!("vi_{number}"), bounds[1]);
        let square = squared([real, imaginary]);
        if lower > 0.0 {
            self.model.row(format!("v_min_{number}"), square.clone(), lower * lower..);
        }
        if (upper * upper).is_finite() {
            self.model.row(format!("v_max_{number}"), square.clone(), ..=upper * upper);
        }
        if let Some(angle) = bus.angle.filter(|&angle| angle != 0.0) {
            let (sin, cos) = sin_cos(angle);
            self.model.row(format!("reference_{number}"), cos * imaginary - sin * real, 0.0);
            self.model.row(format!("reference_side_{number}"), cos * real + sin * imaginary, 0.0..);
        }
        self.voltages.push([real, imaginary]);
        self.balances.push([-conductance * square.clone(), susceptance * square]);
    }

    fn add_generator(&mut self, generator: &Generator) {
        let &Generator { number, bus, output, costs, capability } = generator;
        let [active, reactive] = [0, 1].map(|part| {
            let power = self.model.variable(format!("{}g_{number}", POWERS[part]), output[part]);
            let (index, [constant, slope, square]) = (power.index(), costs[part]);
            self.cost.add_constant(constant);
            self.cost.add_linear(index, slope);
            self.cost.add_product(index, index, square);
            self.balances[bus][part].add_linear(index, 1.0);
            power
        });
        if let Some([slope, level]) = capability[0] {
            self.model.row(format!("capability_min_{number}"), reactive - slope * active, level..);
        }
        if let Some([slope, level]) = capability[1] {
            self.model.row(format!("capability_max_{number}"), reactive - slope * active, ..=level);
        }
    }

    fn add_branch(&mut self, branch: &Branch) {
        let Branch { number, ends: [from, to], .. } = branch;
        self.add_flow(&format!("f_{number}"), from, to.bus, branch.rating);
        self.add_flow(&format!("t_{number}"), to, from.bus, branch.rating);
        let Some(Interval { lower, upper }) = branch.angles else { return };
        let [real, imaginary] = times_conjugate(self.voltages[from.bus], self.voltages[to.bus]);
        // This has the sign of the sine of the angle difference less `limit`.
        let beyond = |limit: f64| {
            let (sin, cos) = sin_cos(limit);
            let scale = cos.max(LEAST_COSINE);
            cos / scale * imaginary.clone() - sin / scale * real.clone()
        };
        self.model.row(format!("angle_min_{number}"), beyond(lower), 0.0..);
        self.model.row(format!("angle_max_{number}"), beyond(upper), ..=0.0);
        if lower == upper {
            // Those two rows would allow the opposite angle as well.
            self.model.row(format!("angle_side_{number}"), beyond(lower - 90.0), 0.0..);
        }
    }

    /// The power into one end is its voltage times the conjugate of its current.
    fn add_flow(&mut self, label: &str, end: &End, other: usize, rating: f64) {
        let (voltage, End { own, mutual, .. }) = (self.voltages[end.bus], end);
        let [real, imaginary] = times_conjugate(voltage, self.voltages[other]);
        let powers = [
            own[0] * squared(voltage) + mutual[0] * real.clone() + mutual[1] * imaginary.clone(),
            -own[1] * squared(voltage) - mutual[1] * real + mutual[0] * imaginary,
        ];
        let flow = POWERS.map(|p| self.model.variable(format!("{p}{label}"), -rating..=rating));
        for (part, power) in powers.into_iter().enumerate() {
            self.model.row(format!("flow_{}{label}", POWERS[part]), power - flow[part], 0.0);
            self.balances[end.bus][part].add_linear(flow[part].index(), -1.0);
        }
        if (rating * rating).is_finite() {
            self.model.row(format!("thermal_{label}"), squared(flow), ..=rating * rating);
        }
    }
}

fn squared([real, imaginary]: Phasor) -> Quadratic {
    real * real + imaginary * imaginary
}

fn times_conjugate([a, b]: Phasor, [c, d]: Phasor) -> [Quadratic; 2] {
    [a * c + b * d, b * c - a * d]
}

/// At a right angle, rounding would leave a coefficient of 1e-16 in place of zero.
fn sin_cos(degrees: f64) -> (f64, f64) {
    let (sin, cos) = degrees.to_radians().sin_cos();
    if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) }
}
