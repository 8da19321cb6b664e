//! Every size and kind of transform at 8 bits, against x265's fastest of the same size.

use crate::data::{self, Buffers, STRIDE};
use crate::peers::x86::{DST, x265_symbols};
use crate::{Contestant, ours};
use std::f64::consts::PI;
use std::ffi::CStr;

const OTHERS: [&str; 6] = ["sdct", "bas2008", "bas2009", "bas2013", "rdct", "pairwise"];
const OLIVEIRA: &str = "1 1 1 1 1 1 1 1\n2 2 1 0 0 -1 -2 -2\n2 1 -1 -2 -2 -1 1 2\n1 0 -2 -2 2 2 0 -1\n\
                        1 -1 -1 1 1 -1 -1 1\n2 -2 0 1 -1 0 2 -2\n1 -2 2 -1 -1 2 -2 1\n0 -1 2 -2 2 -2 1 0\n";

#[derive(Clone, Copy, PartialEq)]
enum Calls {
    Blocks,
    Plane,
}

/// A row of the table. It shows the slowest and the fastest of its transforms.
struct Group {
    label: String,
    size: usize,
    names: Vec<String>,
    calls: Calls,
}

impl Group {
    fn has_inverse(&self) -> bool {
        !self.label.starts_with("matched")
    }
}

fn points(size: usize) -> usize {
    if size == DST { 4 } else { size }
}

fn groups() -> Vec<Group> {
    let group = |label: &str, size: usize, names: &[&str]| Group {
        label: label.into(),
        size,
        names: names.iter().map(|&name| name.into()).collect(),
        calls: Calls::Blocks,
    };
    let one = |name: &str, size: usize| group(name, size, &[name]);
    let every_k = |label: &str, names: &[&str]| Group {
        names: names.iter().flat_map(|name| (1..=8).map(move |k| format!("{name}-k{k}"))).collect(),
        ..group(label, 8, &[])
    };
    let file = |label: &str, name: &str, text: &str| group(label, 8, &[&ours::as_file(name, text)]);
    let plane =
        |name: &str| Group { calls: Calls::Plane, ..group(&format!("{name}, a plane in one call"), 8, &[name]) };
    let mut groups = vec![
        one("mrdct", 4),
        one("bas2013", 4),
        one("shiftadd", 4),
        one("matched", 4),
        group("matched, the DST", DST, &["matched"]),
        plane("mrdct-k4"),
        plane("mrdct"),
        every_k("mrdct, any K", &["mrdct"]),
        every_k("the BAS transforms, rdct and pairwise, any K", &OTHERS[1..]),
        every_k("sdct, any K", &OTHERS[..1]),
        group("imrdct, lodct, oliveira and avc", 8, &["imrdct", "lodct", "oliveira", "avc"]),
        one("lift14", 8),
        group("the other lifts", 8, &["lift10", "lift18", "lift24", "lift28"]),
        one("shiftadd", 8),
        one("shiftadd-round3", 8),
        one("matched", 8),
        one("mrdct-k4-mmse", 8),
        file("a file of integers, 24 additions", "integers", OLIVEIRA),
        file("a file of real numbers", "real", &format!("{:?}", data::dct())),
        file("a graph file, 14 additions", "graph14", include_str!("../../../core/tests/graphs/markov14.txt")),
        file("a graph file, 24 additions", "graph24", include_str!("../../../core/tests/graphs/markov24.txt")),
    ];
    for size in [16, 32] {
        groups.extend([
            one("mrdct", size),
            one("mrdct-k4", size),
            group("the BAS transforms, rdct and pairwise", size, &OTHERS[1..]),
            one("sdct", size),
            one("lift14", size),
            one("shiftadd", size),
            one("shiftadd-round3", size),
            one("matched", size),
        ]);
    }
    groups
}

fn result(contestant: &Contestant) -> Box<Buffers> {
    let mut buffers = Buffers::new(8);
    (contestant.run)(&mut buffers);
    buffers
}

/// Panics unless its first block is near the DCT, or the DST.
fn check_x265(contestant: &Contestant, size: usize) {
    let (is_dst, size) = (size == DST, points(size));
    let n = size as f64;
    let basis = |k: usize, i: usize| match is_dst {
        true => 2.0 / 3.0 * (((2 * k + 1) * (i + 1)) as f64 * PI / 9.0).sin(),
        false => {
            (if k == 0 { 1.0 / n } else { 2.0 / n }).sqrt() * ((2 * i + 1) as f64 * k as f64 * PI / (2.0 * n)).cos()
        }
    };
    let residual = |buffers: &Buffers, i: usize| f64::from(buffers.residual[i / size * STRIDE + i % size]);
    let coefficient = |buffers: &Buffers, i: usize| f64::from(buffers.coefficients.as_flattened()[i]);
    let weight = |k: usize, i: usize| basis(k / size, i / size) * basis(k % size, i % size);
    let (before, after, gain) = (Buffers::new(8), result(contestant), 128.0 / n);
    let all = || 0..size * size;
    let pairs: Vec<(f64, f64)> = match contestant.forward {
        true => all()
            .map(|k| (coefficient(&after, k), all().map(|i| gain * weight(k, i) * residual(&before, i)).sum()))
            .collect(),
        false => all()
            .map(|i| (residual(&after, i), all().map(|k| weight(k, i) * coefficient(&before, k) / gain).sum()))
            .collect(),
    };
    let allowed = 2.0 + 0.06 * pairs.iter().fold(0.0f64, |peak, (_, exact)| peak.max(exact.abs()));
    assert!(pairs.iter().all(|(got, exact)| (got - exact).abs() <= allowed), "{} is wrong", contestant.name);
}

/// Panics unless it gives the bits of the portable path, which the tests hold against the definition.
fn checked(group: &Group, name: &str, cpu: &CStr, forward: bool) -> Contestant {
    let [fast, portable] = [cpu, c"scalar"].map(|cpu| {
        let handle = ours::open(name, group.size, 8, cpu).expect("the level was just detected");
        let run = match group.calls {
            Calls::Blocks => ours::of_size(handle, points(group.size), forward),
            Calls::Plane => ours::runner(handle, "plane", forward),
        };
        Contestant { name: name.into(), depth: 8, forward, run }
    });
    let (got, expected) = (result(&fast), result(&portable));
    assert!(got.residual == expected.residual && got.coefficients == expected.coefficients, "{name} is wrong");
    fast
}

pub fn print(filter: &str) {
    let levels: Vec<&CStr> = ours::levels().into_iter().filter(|cpu| cpu.to_bytes().starts_with(b"avx")).collect();
    let groups: Vec<Group> = groups().into_iter().filter(|group| group.label.contains(filter)).collect();
    let mut contestants: Vec<Contestant> = Vec::new();
    // The places in `contestants` of x265's routines of each size, and of each cell of the table.
    let mut peers = Vec::new();
    let mut cells = Vec::new();
    for size in [4, DST, 8, 16, 32] {
        let own =
            x265_symbols(size).into_iter().map(|symbol| symbol.contestant(points(size))).filter(|peer| peer.depth == 8);
        let start = contestants.len();
        contestants.extend(own.inspect(|peer| check_x265(peer, size)));
        peers.push((size, start..contestants.len()));
    }
    for group in &groups {
        for (cpu, forward) in levels.iter().flat_map(|cpu| [(cpu, true), (cpu, false)]) {
            let start = contestants.len();
            let names = group.names.iter().filter(|_| forward || group.has_inverse());
            contestants.extend(names.map(|name| checked(group, name, cpu, forward)));
            cells.push(start..contestants.len());
        }
    }
    let times = crate::time(&contestants);

    print!("\n{:<52}", "Times as fast as x265, 8 bits");
    for cpu in levels.iter().map(|cpu| cpu.to_string_lossy()) {
        print!("{:>16}{:>16}", format!("{cpu} forward"), format!("{cpu} inverse"));
    }
    for (group, cells) in groups.iter().zip(cells.chunks(2 * levels.len().max(1))) {
        print!("\n{:>2}  {:<48}", points(group.size), group.label);
        let rivals = peers.iter().filter(|(size, _)| *size == group.size).flat_map(|(_, places)| places.clone());
        for cell in cells {
            if cell.is_empty() {
                print!("{:>16}", "-");
                continue;
            }
            let alike = rivals.clone().filter(|&peer| contestants[peer].forward == contestants[cell.start].forward);
            let peer = alike.map(|peer| times[peer]).fold(f64::MAX, f64::min);
            let slowest = peer / times[cell.clone()].iter().copied().fold(0.0, f64::max);
            let fastest = peer / times[cell.clone()].iter().copied().fold(f64::MAX, f64::min);
            print!(
                "{:>16}",
                if cell.len() == 1 { format!("{slowest:.2}") } else { format!("{slowest:.2} to {fastest:.2}") }
            );
        }
    }
    println!();
}
