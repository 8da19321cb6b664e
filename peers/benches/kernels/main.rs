//! Times our kernels and their peers in one run, on the same blocks, after checking what each computes.
//! An argument limits it to the contestants whose names contain it.

mod data;
mod ours;
mod peers;
#[cfg(target_arch = "x86_64")]
mod sizes;

use data::{BLOCKS, Buffers};
use std::time::{Duration, Instant};

/// One way of transforming all blocks.
pub struct Contestant {
    pub name: String,
    pub depth: i32,
    pub forward: bool,
    pub run: Box<dyn Fn(&mut Buffers)>,
}

const ROUNDS: usize = 40;
const REPEATS: usize = 10;
/// Some CPUs lower their clock for AVX-512, and raise it only 2 ms later. Each contestant first gets its own clock.
const WARMING: Duration = Duration::from_micros(3000);
const TURN: Duration = Duration::from_micros(4500);

/// Nanoseconds for 64 samples. Contestants take turns, so that a slow spell hits all alike, and each keeps its best time.
fn time(contestants: &[Contestant]) -> Vec<f64> {
    let mut best = vec![f64::MAX; contestants.len()];
    let mut buffers = Buffers::new(8);
    for _ in 0..ROUNDS {
        for (contestant, best) in contestants.iter().zip(&mut best) {
            buffers.fill(contestant.depth);
            let turn = Instant::now();
            while turn.elapsed() < TURN {
                let start = Instant::now();
                (0..REPEATS).for_each(|_| (contestant.run)(&mut buffers));
                let nanoseconds = start.elapsed().as_secs_f64() * 1e9;
                if start - turn > WARMING {
                    *best = best.min(nanoseconds / (REPEATS * BLOCKS) as f64);
                }
            }
        }
    }
    best
}

fn main() {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let mut contestants = peers::all();
    contestants.extend(ours::all().into_iter().filter(|contestant| contestant.name.contains(&filter)));
    let times = time(&contestants);

    let cpu = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |key: &str| cpu.lines().find_map(|line| line.strip_prefix(key)?.trim_start().strip_prefix(": "));
    let [model, family] = ["model name", "cpu family"].map(|key| field(key).unwrap_or("unknown"));
    println!("CPU: {model} (family {family}). {BLOCKS} blocks of 8x8 in L1; the best of {ROUNDS} turns.");
    for (depth, forward) in [(8, true), (8, false), (10, true), (10, false)] {
        let group = || contestants.iter().zip(&times).filter(|(c, _)| (c.depth, c.forward) == (depth, forward));
        let fastest =
            |prefix: &str| group().filter(|(c, _)| c.name.starts_with(prefix)).map(|(_, &t)| t).reduce(f64::min);
        let title = format!("{}, {depth} bits", if forward { "Forward" } else { "Inverse" });
        println!("\n{title:<38} ns/block  x265/this    HM/this  this/copy");
        for (contestant, &time) in group() {
            let ratios =
                [fastest("x265").map(|t| t / time), fastest("HM").map(|t| t / time), fastest("copy").map(|t| time / t)];
            let [x265, hm, copy] = ratios.map(|ratio| ratio.map_or("-".into(), |ratio| format!("{ratio:.2}")));
            println!("{:<38} {time:>8.2} {x265:>10} {hm:>10} {copy:>10}", contestant.name);
        }
    }
    #[cfg(target_arch = "x86_64")]
    sizes::print(&filter);
}
