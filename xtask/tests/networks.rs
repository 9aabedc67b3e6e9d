//! The benchmark of networks, whose rows come from child processes.

use std::process::Command;

#[test]
fn each_network_gets_a_point_and_a_bound() {
    let arguments = "bench networks --family pooling --sizes 17,34 --stop-at-first";
    let output =
        Command::new(env!("CARGO_BIN_EXE_xtask")).args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let table = String::from_utf8(output.stdout).unwrap();
    let rows: Vec<&str> = table.lines().filter(|line| line.contains("pooling")).collect();
    assert_eq!(rows.len(), 2, "{table}");
    // The last column is the peak memory, which only Linux tells.
    assert!(
        rows.iter().all(|row| row.split('|').take(11).all(|cell| cell.trim() != "none")),
        "{table}"
    );
}
