//! The parts of a grid that are in service, checked, and in units of the case's base.

use foldhash::HashMap;
use quadric_model::Interval;

use super::case::Case;
use super::cost::polynomial;
use super::table::Record;
use crate::Error;
use crate::warning::Warnings;

// The columns, under the names that MATPOWER gives them.
const BUS_I: usize = 1;
const BUS_TYPE: usize = 2;
const PD_QD: [usize; 2] = [3, 4];
const GS_BS: [usize; 2] = [5, 6];
const VA: usize = 9;
const VMIN_VMAX: [usize; 2] = [13, 12];

const GEN_BUS: usize = 1;
const QMIN_QMAX: [usize; 2] = [5, 4];
const GEN_STATUS: usize = 8;
const PMIN_PMAX: [usize; 2] = [10, 9];
const PC1_PC2: [usize; 2] = [11, 12];
const QC_MIN: [usize; 2] = [13, 15];
const QC_MAX: [usize; 2] = [14, 16];

const F_BUS_T_BUS: [usize; 2] = [1, 2];
const R_X_B: [usize; 3] = [3, 4, 5];
const RATE_A: usize = 6;
const TAP_SHIFT: [usize; 2] = [9, 10];
const BR_STATUS: usize = 11;
const ANGMIN_ANGMAX: [usize; 2] = [12, 13];

const REFERENCE: f64 = 3.0;
const ISOLATED: f64 = 4.0;
/// Up to here, every whole number has a double of its own.
const MAX_BUS_NUMBER: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
const HALF_TURN: f64 = 180.0;

#[derive(Default)]
pub struct Network {
    pub buses: Vec<Bus>,
    pub generators: Vec<Generator>,
    pub branches: Vec<Branch>,
}

/// Here and below, a pair is the real and the imaginary part, or active and reactive power.
pub struct Bus {
    pub number: u64,
    pub load: [f64; 2],
    pub shunt: [f64; 2],
    pub magnitude: Interval,
    /// The angle of its voltage in degrees, if that is fixed.
    pub angle: Option<f64>,
}

pub struct Generator {
    /// Its row in the table, from 1.
    pub number: usize,
    pub bus: usize,
    pub output: [Interval; 2],
    pub costs: [[f64; 3]; 2],
    /// The sloping sides of its capability curve: `q ≥ slope·p + level`, and then `≤`.
    pub capability: [Option<[f64; 2]>; 2],
}

pub struct Branch {
    /// Its row in the table, from 1.
    pub number: usize,
    pub ends: [End; 2],
    /// The most apparent power at either end, which may be infinite.
    pub rating: f64,
    /// The limits in degrees on the first end's angle less the second's.
    pub angles: Option<Interval>,
}

/// The current into a branch is `own` times the voltage here, plus `mutual` times the other.
pub struct End {
    pub bus: usize,
    pub own: [f64; 2],
    pub mutual: [f64; 2],
}

/// For each bus number, its line, and its place in the network unless it is isolated.
#[derive(Default)]
struct Places(HashMap<u64, (usize, Option<usize>)>);

impl Places {
    fn find(&self, record: Record, column: usize) -> Result<Option<usize>, Error> {
        let number = bus_number(record, column)?;
        let found = self.0.get(&number).map(|entry| entry.1);
        found.ok_or_else(|| record.error(format!("there is no bus {number}")))
    }
}

impl Network {
    pub fn new(case: &Case, warnings: &mut Warnings) -> Result<Self, Error> {
        let mut network = Self::default();
        let places = network.add_buses(case)?;
        network.add_generators(case, &places, warnings)?;
        for (number, record) in (1..).zip(case.branches.records()) {
            let [from, to] = F_BUS_T_BUS.map(|column| places.find(record, column));
            if let (Some(from), Some(to), true) = (from?, to?, record.get(BR_STATUS) != 0.0) {
                network.branches.push(branch(record, number, [from, to], case.base)?);
            }
        }
        network.fix_angles(&places, warnings);
        Ok(network)
    }

    fn add_buses(&mut self, case: &Case) -> Result<Places, Error> {
        let mut places = Places::default();
        for record in case.buses.records() {
            let (number, kind) = (bus_number(record, BUS_I)?, record.get(BUS_TYPE));
            if ![1.0, 2.0, REFERENCE, ISOLATED].contains(&kind) {
                return Err(record.error(format!("the bus type is {kind}, and must be 1 to 4")));
            }
            let place = (kind != ISOLATED).then_some(self.buses.len());
            if let Some((line, _)) = places.0.insert(number, (record.line, place)) {
                return Err(record.error(format!("line {line} has the bus {number} already")));
            }
            if place.is_some() {
                self.buses.push(bus(record, number, case.base)?);
            }
        }
        match self.buses.is_empty() {
            true => Err(Error::at(case.buses.line, "no bus is in service")),
            false => Ok(places),
        }
    }

    fn add_generators(
        &mut self,
        case: &Case,
        places: &Places,
        warnings: &mut Warnings,
    ) -> Result<(), Error> {
        let (count, costs) =
            (case.generators.records().len(), Vec::from_iter(case.costs.records()));
        if ![count, 2 * count].contains(&costs.len()) {
            let rows = costs.len();
            let cause = format!("{count} generators need one cost each or two, and have {rows}");
            return Err(Error::at(case.costs.line, cause));
        }
        for (index, record) in case.generators.records().enumerate() {
            let place = places.find(record, GEN_BUS)?;
            let Some(bus) = place.filter(|_| record.get(GEN_STATUS) > 0.0) else { continue };
            let active = limits(record, "active power", PMIN_PMAX, case.base)?;
            let reactive = limits(record, "reactive power", QMIN_QMAX, case.base)?;
            if active.lower < 0.0 && active.upper == 0.0 && reactive != 0.0.into() {
                warnings.add("load", record.line, || {
                    "this dispatchable load may vary its power factor, which MATPOWER would fix"
                        .into()
                });
            }
            let cost = |row: usize| {
                costs.get(row).map_or(Ok([0.0; 3]), |&cost| polynomial(cost, case.base))
            };
            let side = |columns| capability(record, columns, case.base);
            self.generators.push(Generator {
                number: index + 1,
                bus,
                output: [active, reactive],
                costs: [cost(index)?, cost(count + index)?],
                capability: [side(QC_MIN)?, side(QC_MAX)?],
            });
        }
        Ok(())
    }

    /// Turning all the voltages of an island changes no flow. So its first reference bus, or
    /// failing that its first bus, is put at angle zero.
    fn fix_angles(&mut self, places: &Places, warnings: &mut Warnings) {
        let islands = self.islands();
        let mut origins = vec![None; self.buses.len()];
        for (bus, &island) in self.buses.iter_mut().zip(&islands) {
            let Some(angle) = &mut bus.angle else { continue };
            if origins[island].is_some() {
                warnings.add("reference", places.0.get(&bus.number).map(|entry| entry.0), || {
                    "a second reference bus of one island keeps its stated angle to the first"
                        .into()
                });
            }
            *angle -= *origins[island].get_or_insert(*angle);
        }
        for (place, bus) in self.buses.iter_mut().enumerate() {
            if islands[place] == place && origins[place].is_none() {
                bus.angle = Some(0.0);
            }
        }
    }

    /// For each bus, the first bus that branches connect it to.
    fn islands(&self) -> Vec<usize> {
        let mut parents: Vec<usize> = (0..self.buses.len()).collect();
        let root = |parents: &mut [usize], mut bus: usize| {
            while parents[bus] != bus {
                parents[bus] = parents[parents[bus]];
                bus = parents[bus];
            }
            bus
        };
        for branch in &self.branches {
            let [from, to] = branch.ends.each_ref().map(|end| root(&mut parents, end.bus));
            parents[from.max(to)] = from.min(to);
        }
        (0..self.buses.len()).map(|bus| root(&mut parents, bus)).collect()
    }
}

fn bus_number(record: Record, column: usize) -> Result<u64, Error> {
    match record.get(column) {
        number if number.fract() == 0.0 && (0.0..MAX_BUS_NUMBER).contains(&number) => {
            Ok(number as u64)
        }
        number => Err(record.error(format!("{number:?} is not a bus number such as 12"))),
    }
}

fn limits(record: Record, what: &str, columns: [usize; 2], unit: f64) -> Result<Interval, Error> {
    let [lower, upper] = columns.map(|column| record.get(column) / unit);
    if lower == f64::INFINITY || upper == f64::NEG_INFINITY {
        return Err(record.error(format!("a limit on the {what} is infinite on the wrong side")));
    }
    Ok(Interval { lower, upper })
}

fn bus(record: Record, number: u64, base: f64) -> Result<Bus, Error> {
    let Interval { lower, upper } = limits(record, "voltage", VMIN_VMAX, 1.0)?;
    if lower < 0.0 || upper < 0.0 {
        return Err(record.error("a limit on the voltage magnitude is negative"));
    }
    record.finite("square of the least voltage", [lower * lower])?;
    let angle = match record.get(BUS_TYPE) {
        REFERENCE => Some(record.finite("angle", [record.get(VA)])?[0] % (2.0 * HALF_TURN)),
        _ => None,
    };
    let per_unit = |column| record.get(column) / base;
    Ok(Bus {
        number,
        load: record.finite("load", PD_QD.map(per_unit))?,
        shunt: record.finite("shunt", GS_BS.map(per_unit))?,
        magnitude: Interval { lower, upper },
        angle,
    })
}

/// The line through two points of a capability curve. As in MATPOWER, a level one is no limit.
fn capability(record: Record, columns: [usize; 2], base: f64) -> Result<Option<[f64; 2]>, Error> {
    let [[p1, p2], [q1, q2]] = [PC1_PC2, columns].map(|pair| pair.map(|column| record.get(column)));
    if [p1, p2] == [0.0; 2] || q1 == q2 {
        return Ok(None);
    }
    if p1 >= p2 {
        return Err(record.error("the capability curve must have Pc1 below Pc2"));
    }
    let slope = (q2 - q1) / (p2 - p1);
    record.finite("capability curve", [slope, (q1 - slope * p1) / base]).map(Some)
}

/// A π-section, behind an ideal transformer at its first end.
fn branch(
    record: Record,
    number: usize,
    [from, to]: [usize; 2],
    base: f64,
) -> Result<Branch, Error> {
    let get = |column| record.get(column);
    let [resistance, reactance, charging] = record.finite("impedance", R_X_B.map(get))?;
    let [tap, shift] = record.finite("tap or the phase shift", TAP_SHIFT.map(get))?;
    let faults = [
        (from == to, "the branch joins a bus to itself"),
        ([resistance, reactance] == [0.0; 2], "the branch has no impedance; merge its two buses"),
        (tap < 0.0, "the tap ratio is negative"),
        (get(RATE_A) < 0.0, "the rating is negative; 0 stands for no limit"),
    ];
    if let Some((_, cause)) = faults.iter().find(|fault| fault.0) {
        return Err(record.error(cause));
    }
    let tap = if tap == 0.0 { 1.0 } else { tap };
    let square = resistance * resistance + reactance * reactance;
    let (conductance, susceptance) = (resistance / square, -reactance / square);
    let end = |bus: usize, ratio: f64, shift: f64| {
        let (sin, cos) = shift.to_radians().sin_cos();
        let own = [conductance, susceptance + 0.5 * charging].map(|part| part / (ratio * ratio));
        let turned = [conductance * cos - susceptance * sin, conductance * sin + susceptance * cos];
        let mutual = record.finite("admittance", turned.map(|part| -part / tap))?;
        Ok::<_, Error>(End { bus, own: record.finite("admittance", own)?, mutual })
    };
    Ok(Branch {
        number,
        ends: [end(from, tap, shift)?, end(to, 1.0, -shift)?],
        rating: if get(RATE_A) == 0.0 { f64::INFINITY } else { get(RATE_A) / base },
        angles: angle_limits(record)?,
    })
}

/// Rectangular voltages tell an angle only within one turn, and two half-planes can confine it
/// only to half a turn or less.
fn angle_limits(record: Record) -> Result<Option<Interval>, Error> {
    let [least, most] = ANGMIN_ANGMAX.map(|column| record.get(column));
    if record.values.len() == ANGMIN_ANGMAX[0] {
        return Err(record.error("the branch has a column for `angmin`, but none for `angmax`"));
    }
    let (lower, upper) = (least.max(-HALF_TURN), most.min(HALF_TURN));
    let fault = match upper - lower {
        width if width == 2.0 * HALF_TURN || [least, most] == [0.0; 2] => return Ok(None),
        width if width < 0.0 => "leave no angle between -180 and 180 degrees",
        width if width > HALF_TURN => {
            "are over 180 degrees apart, which is not supported; narrow them, or write -360 and 360"
        }
        _ => return Ok(Some(Interval { lower, upper })),
    };
    Err(record.error(format!("the angle limits {least:?} and {most:?} {fault}")))
}
