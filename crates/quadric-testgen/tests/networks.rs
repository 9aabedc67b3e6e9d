//! The grids and the pooling networks have the points and the shapes that they promise.

use std::collections::{BTreeSet, HashMap};

use quadric_io::Source;
use quadric_testgen::{grid, pooling};

fn table(case: &str, name: &str) -> Vec<Vec<f64>> {
    let body = case.split(&format!("mpc.{name} = [\n")).nth(1).unwrap().split("];").next().unwrap();
    let numbers =
        |line: &str| line.split([' ', ';']).filter_map(|word| word.parse().ok()).collect();
    body.lines().map(numbers).collect()
}

fn graph(size: usize, edges: impl IntoIterator<Item = [usize; 2]>) -> Vec<BTreeSet<usize>> {
    let mut graph = vec![BTreeSet::new(); size];
    for [a, b] in edges {
        graph[a].insert(b);
        graph[b].insert(a);
    }
    graph
}

fn is_connected(graph: &[BTreeSet<usize>]) -> bool {
    let (mut seen, mut waiting) = (BTreeSet::from([0]), vec![0]);
    while let Some(node) = waiting.pop() {
        waiting.extend(graph[node].iter().filter(|&&next| seen.insert(next)));
    }
    seen.len() == graph.len()
}

#[test]
fn the_operating_point_of_a_grid_is_feasible() {
    for (size, seed) in (2..40).chain([300, 3000]).zip(0..) {
        let case = grid::case(size, seed).unwrap();
        let (model, warnings) = Source::from_bytes(&*case).unwrap().model().unwrap();
        assert_eq!(warnings, []);
        let places: HashMap<&str, usize> =
            model.names().iter().map(|name| &**name).zip(0..).collect();
        let mut x = vec![0.0; places.len()];
        for (number, bus) in (1..).zip(table(&case, "bus")) {
            assert!((0.9..1.1).contains(&bus[7]), "{bus:?}");
            x[places[&*format!("vr_{number}")]] = bus[7] * bus[8].to_radians().cos();
            x[places[&*format!("vi_{number}")]] = bus[7] * bus[8].to_radians().sin();
        }
        for (number, generator) in (1..).zip(table(&case, "gen")) {
            x[places[&*format!("pg_{number}")]] = generator[1] / 100.0;
            x[places[&*format!("qg_{number}")]] = generator[2] / 100.0;
        }
        for row in model.rows() {
            if let Some(flow) = row.name().strip_prefix("flow_") {
                x[places[flow]] = row.function().value(&x);
            }
        }
        assert!(model.violation(&x) < 1e-7, "{size}: {}", model.violation(&x));
    }
}

#[test]
fn a_grid_is_connected_and_meshed_with_a_small_treewidth() {
    for size in [100, 1000, 5000] {
        let branches = table(&grid::case(size, 0).unwrap(), "branch");
        let mut graph =
            graph(size, branches.iter().map(|row| [0, 1].map(|end| row[end] as usize - 1)));
        assert!(is_connected(&graph) && (12 * size..15 * size).contains(&(10 * branches.len())));
        // The most neighbours that a bus has when it is eliminated bounds the treewidth.
        while let Some(neighbours) = graph.pop() {
            assert!(neighbours.len() <= 7);
            let last = graph.len();
            for &bus in &neighbours {
                graph[bus].remove(&last);
                graph[bus].extend(neighbours.iter().filter(|&&other| other != bus));
            }
        }
    }
}

#[test]
fn a_pooling_network_is_connected_and_sparse_with_about_the_size_asked() {
    for size in [17, 100, 10_000] {
        let model = pooling::network(size, 0).unwrap();
        assert!(model.names().len().abs_diff(size) <= 8);
        let rows = model.rows().iter().map(|row| Vec::from_iter(row.function().variables()));
        let rows: Vec<Vec<usize>> = rows.collect();
        assert!(rows.iter().all(|row| row.len() <= 24));
        let edges = rows.iter().flat_map(|row| row.windows(2).map(|pair| [pair[0], pair[1]]));
        assert!(is_connected(&graph(model.names().len(), edges)));
        let idle = model.names().iter().map(|name| f64::from(name.starts_with('q')) / 3.0);
        assert!(model.is_feasible(&idle.collect::<Vec<_>>()));
    }
}

#[test]
fn the_seed_fixes_a_network_and_sizes_are_checked() {
    assert!(grid::case(9, 1) == grid::case(9, 1) && grid::case(9, 1) != grid::case(9, 2));
    let network = |seed| pooling::network(50, seed);
    assert!(network(1) == network(1) && network(1) != network(2));
    assert!(grid::case(1, 0).is_err() && pooling::network(usize::MAX, 0).is_err());
}
