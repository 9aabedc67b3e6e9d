//! The MATPOWER reader: its rows against complex arithmetic, its spellings and its refusals.

mod common;

use std::collections::HashMap;

use common::{MATPOWER, assert_refused, edit, read, warned};
use num_complex::Complex64 as Complex;
use quadric_io::{Format, Source, format_model};
use quadric_model::{Interval, Model, Row};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const BASE: f64 = 50.0;
/// What is in service in the sample. A bus has its number, load, shunt and voltage limits.
const BUSES: [(u32, [f64; 6]); 3] = [
    (7, [40.0, 12.0, 2.0, 9.0, 0.92, 1.08]),
    (2, [0.0, 0.0, 0.0, 0.0, 0.9, 1.1]),
    (40, [55.0, 20.0, 0.0, -3.0, 0.95, 1.05]),
];
/// The number, the two buses, and then r, x, b, the tap, the shift and the rating.
const BRANCHES: [(u32, [u32; 2], [f64; 6]); 3] = [
    (1, [2, 7], [0.01, 0.08, 0.04, 1.0, 0.0, 45.0]),
    (2, [7, 40], [0.02, 0.15, 0.01, 0.96, -4.0, f64::INFINITY]),
    (4, [40, 2], [0.015, 0.12, 0.0, 1.03, 2.0, 35.0]),
];
const GENERATORS: [(u32, u32); 2] = [(1, 2), (3, 40)];

fn model(text: &str) -> Model {
    let (model, warnings) = read(text).unwrap();
    assert_eq!(warnings, []);
    model
}

fn row<'a>(model: &'a Model, name: &str) -> Option<&'a Row> {
    model.rows().iter().find(|row| row.name() == name)
}

fn bounds(model: &Model, name: &str) -> Interval {
    model.bounds()[model.names().iter().position(|other| other == name).expect(name)]
}

/// The point with these pairs of variables, and zero elsewhere.
fn point(model: &Model, values: &[([String; 2], Complex)]) -> Vec<f64> {
    let named = values.iter().flat_map(|([re, im], value)| [(re, value.re), (im, value.im)]);
    let named: HashMap<_, _> = named.collect();
    model.names().iter().map(|name| named.get(name).copied().unwrap_or(0.0)).collect()
}

fn voltage(bus: u32, value: Complex) -> ([String; 2], Complex) {
    ([format!("vr_{bus}"), format!("vi_{bus}")], value)
}

fn power(label: &str, value: Complex) -> ([String; 2], Complex) {
    ([format!("p{label}"), format!("q{label}")], value)
}

#[test]
fn the_rows_follow_the_circuit_laws_at_random_voltages() {
    let (model, rng) = (model(MATPOWER), &mut ChaCha8Rng::seed_from_u64(0));
    assert_eq!((model.names().len(), model.rows().len()), (22, 32));
    for _ in 0..100 {
        let mut draw = || Complex::new(rng.random_range(-1.2..1.2), rng.random_range(-1.2..1.2));
        let voltages = HashMap::from(BUSES.map(|bus| (bus.0, draw())));
        let mut values: Vec<_> = voltages.iter().map(|(&bus, &v)| voltage(bus, v)).collect();
        let mut surplus = HashMap::from(BUSES.map(|(bus, [pd, qd, gs, bs, ..])| {
            let drawn = voltages[&bus] * (Complex::new(gs, bs) * voltages[&bus]).conj();
            (bus, -(Complex::new(pd, qd) + drawn) / BASE)
        }));
        let outputs = GENERATORS.map(|(number, bus)| {
            let output = draw();
            values.push(power(&format!("g_{number}"), output));
            *surplus.get_mut(&bus).unwrap() += output;
            BASE * output.re
        });
        // Each row with how far its function should lie above its limit.
        let mut expected = Vec::new();
        for (number, [from, to], [r, x, b, tap, shift, rating]) in BRANCHES {
            // An ideal transformer passes power unchanged, so the line sees this voltage.
            let inner = voltages[&from] / Complex::from_polar(tap, shift.to_radians());
            let series = (inner - voltages[&to]) / Complex::new(r, x);
            for (end, bus, v, current) in
                [('f', from, inner, series), ('t', to, voltages[&to], -series)]
            {
                let flow = v * (current + Complex::new(0.0, b / 2.0) * v).conj();
                values.push(power(&format!("{end}_{number}"), flow));
                *surplus.get_mut(&bus).unwrap() -= flow;
                expected.extend(['p', 'q'].map(|p| (format!("flow_{p}{end}_{number}"), 0.0)));
                let excess = flow.norm_sqr() - (rating / BASE).powi(2);
                expected.extend(
                    rating.is_finite().then(|| (format!("thermal_{end}_{number}"), excess)),
                );
            }
        }
        for (bus, [.., least, most]) in BUSES {
            expected.extend([
                (format!("p_balance_{bus}"), surplus[&bus].re),
                (format!("q_balance_{bus}"), surplus[&bus].im),
                (format!("v_min_{bus}"), voltages[&bus].norm_sqr() - least * least),
                (format!("v_max_{bus}"), voltages[&bus].norm_sqr() - most * most),
            ]);
        }
        let x = point(&model, &values);
        for (name, excess) in expected {
            let row = row(&model, &name).expect(&name);
            let limit =
                if name.starts_with("v_min") { row.range().lower } else { row.range().upper };
            assert!((row.function().value(&x) - limit - excess).abs() < 1e-10, "{name}");
        }
        let cost = 0.02 * outputs[0].powi(2) + 14.0 * outputs[0] + 30.0 + 40.0 * outputs[1] + 7.0;
        assert!((model.objective().value(&x) - cost).abs() < 1e-9);
    }
}

#[test]
fn the_angle_rows_allow_just_the_stated_arc() {
    let arcs = [(-30, 20), (-75, 90), (-90, 90), (0, 40), (100, 170), (-360, -10), (10, 10)];
    for (least, most) in arcs {
        let model = model(&edit(MATPOWER, "-30 20", &format!("{least} {most}")));
        let is_angle = |row: &&Row| row.name().starts_with("angle") && row.name().ends_with("_1");
        for degrees in -179..180 {
            let at = |degrees: i32| Complex::from_polar(1.05, f64::from(degrees).to_radians());
            let x = point(&model, &[voltage(2, at(degrees + 50)), voltage(7, at(50))]);
            let holds = model.rows().iter().filter(is_angle).all(|row| row.violation(&x) < 1e-9);
            assert_eq!(holds, (least..=most).contains(&degrees), "{degrees} in {least}, {most}");
        }
    }
    let mut short = MATPOWER.to_owned();
    for limits in [" -30 20;", " -360 360;", " -30 30;", " -75 90;"] {
        short = edit(&short, limits, ";");
    }
    let short = model(&edit(&short, "1 0 0;\n]", "1;\n]"));
    assert!(short.rows().iter().all(|row| !row.name().starts_with("angle")));
    assert_eq!(row(&model(&edit(MATPOWER, "-30 20", "0 0")), "angle_min_1"), None);
}

#[test]
fn limits_become_bounds_and_each_island_has_one_angle_fixed() {
    let plain = model(MATPOWER);
    let expected: [(&str, Interval); 7] = [
        ("vr_2", (0.9..=1.1).into()),
        ("vi_2", 0.0.into()),
        ("vi_7", (-1.08..=1.08).into()),
        ("pg_1", (0.1..=2.4).into()),
        ("qg_3", (-0.8..).into()),
        ("qt_1", (-0.9..=0.9).into()),
        ("pf_2", (..).into()),
    ];
    expected.iter().for_each(|&(name, range)| assert_eq!(bounds(&plain, name), range, "{name}"));
    let island = model(&edit(&edit(MATPOWER, "9 4 5", "9 1 5"), "0 1 0 0;\n]", "0 0 0 0;\n]"));
    assert_eq!([bounds(&island, "vi_9"), bounds(&island, "vi_2")], [0.0.into(); 2]);

    // Bus 2 is 15° ahead of bus 7, which is now the first reference.
    let two = warned(&edit(MATPOWER, "7 1 40", "7 3 40"), 6, "second reference");
    for (degrees, is_allowed) in [(15.0, true), (195.0, false), (0.0, false)] {
        let x = point(&two, &[voltage(2, Complex::from_polar(1.0, f64::to_radians(degrees)))]);
        let holds = |name| row(&two, name).unwrap().violation(&x) < 1e-12;
        assert_eq!(holds("reference_2") && holds("reference_side_2"), is_allowed);
    }
}

#[test]
fn reactive_costs_and_capability_curves_count() {
    let more = "1000;\n2 0 0 3 0.5 2 1;\n2 0 0 0 0 0 0;\n2 0 0 1 4 0 0;\n2 0 0 0 0 0 0;";
    let costly = model(&edit(MATPOWER, "1000;", more));
    let x = point(&costly, &[power("g_1", Complex::new(0.0, 10.0 / BASE))]);
    assert!((costly.objective().value(&x) - (37.0 + 71.0 + 4.0)).abs() < 1e-12);

    let text = edit(MATPOWER, "120 5;", "120 5 20 120 -50 60 -30 10;");
    let curved =
        model(&edit(&text, "70 0;", "70 0 0 0 0 0 0 0;").replace(" 30 0;", " 30 0 0 0 0 0 0 0;"));
    for (reactive, is_allowed) in [(-41.0, false), (-39.0, true), (34.0, true), (36.0, false)] {
        let x = point(&curved, &[power("g_1", Complex::new(70.0, reactive) / BASE)]);
        let holds = |name| row(&curved, name).unwrap().violation(&x) == 0.0;
        assert_eq!(holds("capability_min_1") && holds("capability_max_1"), is_allowed);
    }
}

#[test]
fn every_spelling_gives_the_same_model() {
    let spellings = [
        ("function mpc = plain\n", "% it's a script\n\n"),
        ("function mpc = plain", "# Octave\nfunction [mpc] = plain()"),
        ("'2';\n", "\"2\", "),
        ("= 50;", "=... the base\n 5e1"),
        ("7 1 40 12 2 9 1 1 0 220 1 1.08 0.92;", "7,1,40,12,2,9,1,1,0,220,1,1.08,.92,"),
        ("7 1 40 12", "7, 1,\t+40... the load\n12."),
        ("0.92;\n", "0.92; "),
        ("0.92;\n", "0.92 % no semicolon ]\n%{\n1 2 3\n %{\n%}\n4\n%}\n"),
        ("0.95;\n];", "0.95]"),
        ("Inf", "inf"),
        ("0.01 0 0 0", "0.01 Inf 0 0"),
        ("-360 360", "-Inf 180"),
        ("2 40 7 0", "3 0 40 7"),
        ("% labels", "\nmpc.dcline = [\n];\nmpc.areas = [1 2]';\nreturn;\nend"),
    ];
    for (old, new) in spellings {
        assert_eq!(model(&edit(MATPOWER, old, new)), model(MATPOWER), "{new}");
    }
    assert_eq!(model(&MATPOWER.replace("mpc", "grid").replace('\n', "\r\n")), model(MATPOWER));
    let extra = edit(MATPOWER, "% labels", "\nmpc.reserves.req = 25;");
    assert_eq!(warned(&extra, 30, "`mpc.reserves.req` is ignored"), model(MATPOWER));
    warned(&edit(MATPOWER, "120 5", "0 -20"), 11, "dispatchable load");
}

#[test]
fn faults_are_refused_with_their_line_and_cause() {
    let faults = [
        ("mpc = plain", "[baseMVA, bus, gen, branch] = plain", 1, "version 1"),
        ("mpc = plain", "plain(x)", 1, "a MATPOWER case"),
        ("'2'", "'1'", 2, "version 1"),
        ("'2'", "'3'", 2, "the version '2'"),
        ("'2'", "'2", 2, "closing quote"),
        ("mpc.version = '2';", "", 29, "without `mpc.version`"),
        ("= 50", "= 0", 3, "positive"),
        ("= 50", "= 50 * 2", 3, "MATLAB code"),
        ("7 1 40", "7.5 1 40", 5, "not a bus number"),
        ("7 1 40", "7 5 40", 5, "bus type"),
        ("7 1 40", "7 1 Inf", 5, "load is not finite"),
        ("7 1 40", "7 1 NaN", 5, "not finite"),
        ("7 1 40", "7 1 50 - 10", 5, "not a number"),
        ("7 1 40", "7 1,, 40", 5, "plain numbers"),
        ("1.08 0.92", "1,08 0,92", 5, "decimal point"),
        ("1.08 0.92", "-1.08 0.92", 5, "negative"),
        ("1.08 0.92", "1.08", 6, "13 numbers, but line 5 has 12"),
        ("9 4 5", "7 4 5", 7, "line 5 has the bus 7"),
        ("0.95;\n]", "0.95;\n]'", 9, "MATLAB code"),
        ("2 0 0 60", "3 0 0 60", 11, "no bus 3"),
        ("120 5", "120 Inf", 11, "wrong side"),
        ("mpc.gen = [", "mpc.gen = [1 2 3];\nmpc.x = [", 10, "3 columns, and needs 10"),
        ("2 7 0.01", "7 7 0.01", 17, "to itself"),
        ("0.01 0.08", "0 0", 17, "no impedance"),
        ("0.01 0.08", "0 1e-200", 17, "admittance is not finite"),
        ("0.04 45", "0.04 -45", 17, "rating is negative"),
        ("-30 20", "-360 20", 17, "over 180 degrees"),
        ("-30 20", "30 20", 17, "no angle"),
        ("0.96", "-0.96", 18, "tap ratio"),
        ("2 0 0 3 0.02", "1 0 0 3 0.02", 24, "piecewise linear"),
        ("2 0 0 3 0.02", "2 0 0 4 0.02", 24, "4 coefficients, and has 3"),
        ("  2 0 0 3 0.1 1 1000;\n", "", 23, "4 generators"),
        ("mpc.gencost", "mpc.areas", 29, "no cost"),
        ("% labels", "\nmpc.dcline = [2 7 1];", 30, "DC lines"),
        ("% labels", "\nmpc.A = sparse(1, 2, 3);", 30, "user-defined constraints"),
        ("% labels", "\nmpc.bus(:, 3) = 2 * mpc.bus(:, 3);", 30, "MATLAB code"),
        ("% labels", "\nmpc.name = x'; mpc.gen(1) = 7; y = x';", 30, "MATLAB code"),
        ("% labels", "\nmpc = scale_load(2, mpc);", 30, "MATLAB code"),
        ("% labels", "\nmpc.baseMVA = 10;", 30, "second time"),
        ("% labels", "\nend\nmpc.baseMVA = 10;", 31, "nothing after"),
        ("% labels", "\n%{\nmore", 30, "block comment"),
        ("\"Town\" }", "", 29, "never closed"),
    ];
    assert_refused(MATPOWER, &faults);
    let wide = MATPOWER
        .replace("0 0 0;", "0 0 0 0;")
        .replace("7 0;", "7 0 0;")
        .replace("1000;", "1000 0;");
    assert_refused(&wide, &[("3 0.02 14 30", "4 1 0.02 14 30", 24, "degree 3")]);
    assert_eq!(model(&edit(&wide, "3 0.02 14 30", "4 0 0.02 14 30")), model(MATPOWER));
}

#[test]
fn a_case_cut_off_within_its_tables_is_refused() {
    let length = MATPOWER.rfind("];").unwrap();
    (0..=length).for_each(|end| assert!(read(&MATPOWER[..end]).is_err(), "{end}"));
}

#[test]
fn a_case_is_known_by_its_content_or_its_name_and_is_not_written() {
    assert_eq!(Source::from_bytes(MATPOWER).unwrap().format(), Some(Format::Matpower));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.m");
    std::fs::write(&path, "baseMVA = 100;\n").unwrap();
    assert!(quadric_io::read(&path).unwrap_err().cause().contains("version 1"));
    assert!(format_model(&model(MATPOWER), Format::Matpower).is_err());
}
