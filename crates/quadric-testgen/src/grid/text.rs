//! A network as a case file, with limits and costs drawn around its operating point.

use super::network::{Branch, Bus, Network};
use crate::random::Random;

/// In MVA.
const BASE: f64 = 100.0;
/// The usual band of voltages. It is widened at a bus that comes within the margin of it.
const VOLTAGES: [f64; 2] = [0.94, 1.06];
const VOLTAGE_MARGIN: f64 = 0.01;
/// In MVA. A branch that happens to carry nothing still has a size.
const LEAST_RATING: f64 = 25.0;

pub fn case(network: &Network, random: &mut Random) -> String {
    let buses: String = network.buses.iter().enumerate().map(bus).collect();
    let (mut generators, mut costs) = (String::new(), String::new());
    for (index, output) in network.outputs().into_iter().enumerate() {
        if !network.buses[index].has_generator {
            continue;
        }
        let (active, reactive) = (BASE * output.re, BASE * output.im);
        let most = (active.abs() * random.uniform(1.3, 2.5) + 20.0).ceil();
        let (least, swing) =
            (active.min(0.0).floor(), (0.5 * most).max(reactive.abs() + 10.0).ceil());
        let (number, voltage) = (index + 1, network.buses[index].voltage.norm());
        generators += &format!(
            "  {number} {active:.8} {reactive:.8} {swing} -{swing} {voltage} {BASE} 1 {most} {least};\n"
        );
        let (square, slope) = (random.uniform(0.005, 0.05), random.uniform(10.0, 50.0));
        costs += &format!("  2 0 0 3 {square:.4} {slope:.2} 0;\n");
    }
    let branches: String =
        network.branches.iter().map(|each| branch(network, each, random)).collect();
    let table = |name: &str, columns: &str, rows: &str| {
        format!("\n% {columns}\nmpc.{name} = [\n{rows}];\n")
    };
    [
        format!("function mpc = grid{}\n", network.buses.len()),
        format!("mpc.version = '2';\nmpc.baseMVA = {BASE};\n"),
        table("bus", "bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin", &buses),
        table("gen", "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin", &generators),
        table(
            "branch",
            "from to r x b rateA rateB rateC ratio angle status angmin angmax",
            &branches,
        ),
        table("gencost", "model startup shutdown n c2 c1 c0", &costs),
    ]
    .concat()
}

fn bus((index, bus): (usize, &Bus)) -> String {
    let (number, kind) = (index + 1, if index == 0 { 3 } else { 1 + u8::from(bus.has_generator) });
    let [active, reactive, shunt] = [bus.load.re, bus.load.im, bus.shunt].map(|value| BASE * value);
    let (magnitude, angle) = (bus.voltage.norm(), bus.voltage.arg().to_degrees());
    let least = VOLTAGES[0].min(magnitude - VOLTAGE_MARGIN);
    let most = VOLTAGES[1].max(magnitude + VOLTAGE_MARGIN);
    format!(
        "  {number} {kind} {active:.2} {reactive:.2} 0 {shunt:.2} 1 {magnitude:.10} {angle:.9} \
         230 1 {most:.2} {least:.2};\n"
    )
}

fn branch(network: &Network, branch: &Branch, random: &mut Random) -> String {
    let [from, to] = branch.ends.map(|bus| bus + 1);
    let flow = network.flows(branch).iter().map(|flow| BASE * flow.norm()).fold(0.0, f64::max);
    let rating = (flow * random.uniform(1.2, 2.0) + LEAST_RATING).ceil();
    let Branch { impedance, charging, tap, .. } = branch;
    let (resistance, reactance, ratio) = (impedance.re, impedance.im, tap.unwrap_or(0.0));
    format!("  {from} {to} {resistance} {reactance} {charging} {rating} 0 0 {ratio} 0 1 -30 30;\n")
}
