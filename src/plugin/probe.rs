//! Runs a plugin on noise before any encode. A transform at the wrong scale still gives a plausible RD curve.
//!
//! The plugin runs in HM's decoder, and never in mrdct's own process.

use crate::collections::{mean, unique};
use crate::system::{files, process};
use anyhow::{Result, ensure};
use mrdct_core::transform::matrix::Matrix;
use mrdct_core::transform::{SIZES, catalogue};
use std::f64::consts::PI;
use std::fmt::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

/// At 8 bits. It is far above a threshold for skipping, and leaves room in narrow words.
const AMPLITUDE: i32 = 48;
/// With so many, the estimate of a row's gain has a standard deviation of about 2%.
const RANDOM_BLOCKS: usize = 32;
/// As a share of HEVC's gain.
const GAIN_TOLERANCE: f64 = 0.15;
/// The RMS error of a round trip, as a share of the coefficients' RMS.
const ROUND_TRIP_TOLERANCE: f64 = 0.15;
/// What the shim puts into an output before the call.
const UNWRITTEN: i32 = -21555;
const TIME_LIMIT: Duration = Duration::from_secs(60);

type Values = Vec<i32>;

/// The fields of `mrdct_block`.
#[derive(Clone, Copy)]
struct Case {
    size: usize,
    bit_depth: u32,
    qp: u8,
    plane: usize,
    is_intra: bool,
}

impl Case {
    fn is_dst(self) -> bool {
        self.size == 4 && self.plane == 0 && self.is_intra
    }

    /// HEVC's coefficients over orthonormal ones.
    fn gain(self) -> f64 {
        2f64.powi(15 - self.bit_depth as i32) / self.size as f64
    }

    fn amplitude(self) -> i32 {
        AMPLITUDE << (self.bit_depth - 8)
    }

    /// Up to 8x8 the blocks are orthogonal and span all blocks, so gains come out exactly. Larger ones are random.
    fn noise(self) -> Vec<Values> {
        let area = self.size * self.size;
        let mut random = fastrand::Rng::with_seed(1);
        let signed = |is_positive: bool| if is_positive { self.amplitude() } else { -self.amplitude() };
        if self.size > 8 {
            return (0..RANDOM_BLOCKS).map(|_| (0..area).map(|_| signed(random.bool())).collect()).collect();
        }
        let signs: Vec<bool> = (0..area).map(|_| random.bool()).collect();
        let walsh = |pattern: usize, place: usize| (pattern & place).count_ones().is_multiple_of(2);
        let block = |pattern: usize| (0..area).map(|place| signed(signs[place] == walsh(pattern, place))).collect();
        (0..area).map(block).collect()
    }

    /// What HM does with a block that the plugin leaves to it, in floating point.
    fn as_hm_would(self, direction: Direction, input: &[i32]) -> Values {
        let dst = |k: usize, n: usize| 2.0 / 3.0 * (PI * ((2 * k + 1) * (n + 1)) as f64 / 9.0).sin();
        let rows = if self.is_dst() { Matrix::from_fn(4, 4, dst) } else { catalogue::dct(self.size) };
        let (rows, factor) = match direction {
            Direction::Forward => (rows, self.gain()),
            Direction::Inverse => (rows.transposed(), 1.0 / self.gain()),
        };
        let block = Matrix::from_fn(self.size, self.size, |i, j| input[i * self.size + j].into());
        let output = &(&rows * &block) * &rows.transposed();
        output.entries().iter().map(|value| (value * factor).round() as i32).collect()
    }

    /// For each row of the transform that is not pruned: its gain as a multiple of HEVC's.
    fn row_gains(self, blocks: &[&Values]) -> Vec<f64> {
        let n = self.size;
        let energy = |place: usize| mean(blocks.iter().map(|block| f64::from(block[place]).powi(2))).unwrap_or(0.0);
        let unit = self.gain() * f64::from(self.amplitude());
        let row_gain = |row: usize| {
            let places = (0..n).flat_map(|other| [row * n + other, other * n + row]);
            Some(mean(places.map(energy).filter(|&energy| energy > 0.0))?.sqrt() / unit)
        };
        (0..n).filter_map(row_gain).collect()
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prediction = if self.is_intra { "intra" } else { "inter" };
        let plane = if self.plane == 0 { "luma" } else { "chroma" };
        write!(f, "{0}x{0} {prediction} {plane} blocks of {1} bits at QP {2}", self.size, self.bit_depth, self.qp)
    }
}

#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Inverse,
}

pub struct Probe<'a> {
    pub decoder: &'a Path,
    /// The name that HM gets.
    pub transform: String,
    pub bit_depths: Vec<u32>,
    pub qps: Vec<u8>,
}

#[derive(Default)]
pub struct Findings {
    /// The sizes at which the plugin took any block.
    pub sizes: Vec<usize>,
    pub warnings: Vec<String>,
}

/// One block of noise on its way: forward, back, and forward again.
struct Trial {
    coefficients: Values,
    again: Values,
    is_forward_taken: bool,
    is_inverse_taken: bool,
    has_unwritten_values: bool,
}

impl Probe<'_> {
    /// Fails if HM cannot load the plugin. A crash is only a warning, since it may spare most points.
    pub fn run(&self) -> Result<Findings> {
        self.ask(Direction::Forward, &[])?;
        Ok(self.examine().unwrap_or_else(|error| Findings {
            sizes: Vec::new(),
            warnings: vec![format!("it failed on test blocks, so its scale was not checked: {error:#}")],
        }))
    }

    fn cases(&self) -> Vec<Case> {
        let mut cases = Vec::new();
        for &bit_depth in &self.bit_depths {
            for qp in unique([self.qps.first(), self.qps.last()].into_iter().flatten().copied()) {
                for (plane, is_intra) in [(0, true), (0, false), (1, true), (1, false)] {
                    cases.extend(SIZES.map(|size| Case { size, bit_depth, qp, plane, is_intra }));
                }
            }
        }
        cases
    }

    /// The plugin's output for each input, or `None` where it leaves the block to HM.
    fn ask(&self, direction: Direction, inputs: &[(Case, Values)]) -> Result<Vec<Option<Values>>> {
        let mut requests = String::new();
        for (case, values) in inputs {
            let Case { size, bit_depth, qp, plane, is_intra } = *case;
            let letter = ["F", "I"][direction as usize];
            write!(
                requests,
                "{letter} {size} {bit_depth} {qp} {plane} {} {}",
                u8::from(is_intra),
                u8::from(case.is_dst())
            )?;
            values.iter().try_for_each(|value| write!(requests, " {value}"))?;
            requests.push('\n');
        }
        let scratch = tempfile::tempdir()?;
        files::write(&scratch.path().join("probe"), requests)?;
        let mut decoder = Command::new(self.decoder);
        decoder.current_dir(&scratch).stdin(Stdio::null());
        decoder.args(["-b", "none", "--TransformProbe=probe", &format!("--Transform={}", self.transform)]);
        process::run_watched(&mut decoder, &scratch.path().join("log"), &mut |time| {
            ensure!(time < TIME_LIMIT, "it was stopped after {} seconds", TIME_LIMIT.as_secs());
            Ok(())
        })?;

        let mut answers = Vec::new();
        for line in files::read_lossy(&scratch.path().join("probe.out"))?.lines() {
            let values = line.split_ascii_whitespace().map(str::parse).collect::<Result<Values, _>>()?;
            answers.push(Some(values).filter(|values| !values.is_empty()));
        }
        ensure!(answers.len() == inputs.len(), "it ended HM before the last block");
        Ok(answers)
    }

    fn examine(&self) -> Result<Findings> {
        let cases = self.cases();
        let noise: Vec<(Case, Values)> =
            cases.iter().flat_map(|&case| case.noise().into_iter().map(move |block| (case, block))).collect();
        let complete = |direction: Direction, inputs: &[(Case, Values)], answers: &[Option<Values>]| {
            let output = |((case, input), answer): (&(Case, Values), &Option<Values>)| {
                (*case, answer.clone().unwrap_or_else(|| case.as_hm_would(direction, input)))
            };
            inputs.iter().zip(answers).map(output).collect::<Vec<(Case, Values)>>()
        };
        let forward = self.ask(Direction::Forward, &noise)?;
        let coefficients = complete(Direction::Forward, &noise, &forward);
        let inverse = self.ask(Direction::Inverse, &coefficients)?;
        // A pruned transform cannot restore the noise. But what it restores must give the same coefficients again.
        let mut restored = complete(Direction::Inverse, &coefficients, &inverse);
        for value in restored.iter_mut().flat_map(|(_, values)| values) {
            *value = (*value).clamp(i16::MIN.into(), i16::MAX.into());
        }
        let again = complete(Direction::Forward, &restored, &self.ask(Direction::Forward, &restored)?);

        let mut trials = (0..noise.len()).map(|i| Trial {
            coefficients: coefficients[i].1.clone(),
            again: again[i].1.clone(),
            is_forward_taken: forward[i].is_some(),
            is_inverse_taken: inverse[i].is_some(),
            has_unwritten_values: [&forward[i], &inverse[i]]
                .into_iter()
                .flatten()
                .any(|values| values.contains(&UNWRITTEN)),
        });
        // A plugin that skips blocks takes only quiet ones.
        let silence: Vec<(Case, Values)> = cases.iter().map(|&case| (case, vec![0; case.size.pow(2)])).collect();
        let silent = self.ask(Direction::Forward, &silence)?;
        let mut sizes = Vec::new();
        let mut doubts: [Option<String>; 3] = Default::default();
        for (case, silent) in cases.into_iter().zip(silent) {
            let trials: Vec<Trial> = trials.by_ref().take(case.noise().len()).collect();
            if silent.is_some() || trials.iter().any(|trial| trial.is_forward_taken || trial.is_inverse_taken) {
                sizes.push(case.size);
            }
            let found = [unwritten(case, &trials, silent), wrong_gain(case, &trials), wrong_inverse(case, &trials)];
            for (doubt, found) in doubts.iter_mut().zip(found) {
                *doubt = doubt.take().or(found);
            }
        }
        let sizes = SIZES.into_iter().filter(|size| sizes.contains(size)).collect();
        Ok(Findings { sizes, warnings: doubts.into_iter().flatten().collect() })
    }
}

fn unwritten(case: Case, trials: &[Trial], silent: Option<Values>) -> Option<String> {
    // By chance, one block of noise can have that very value.
    let is_in_noise = trials.iter().all(|trial| trial.has_unwritten_values);
    (is_in_noise || silent.is_some_and(|values| values.contains(&UNWRITTEN))).then(|| {
        format!("on {case}, it returns 1 but does not write its whole output. HM then takes values of an earlier block")
    })
}

fn wrong_gain(case: Case, trials: &[Trial]) -> Option<String> {
    let is_skipped = |trial: &&Trial| trial.coefficients.iter().all(|&value| value == 0);
    let blocks: Vec<&Values> =
        trials.iter().filter(|trial| !is_skipped(trial)).map(|trial| &trial.coefficients).collect();
    let gains = case.row_gains(&blocks);
    let lowest = gains.iter().copied().reduce(f64::min)?;
    let highest = gains.iter().copied().reduce(f64::max)?;
    let is_wrong = lowest < 1.0 - GAIN_TOLERANCE || highest > 1.0 + GAIN_TOLERANCE;
    (is_wrong && trials.iter().any(|trial| trial.is_forward_taken)).then(|| {
        format!(
            "its gain is not HEVC's. On {case}, its coefficients are {lowest:.2} to {highest:.2} times as large. \
             Is the scaling D left out? mrdct_scale applies it"
        )
    })
}

fn wrong_inverse(case: Case, trials: &[Trial]) -> Option<String> {
    let (mut energy, mut error) = (0.0, 0.0);
    for trial in trials.iter().filter(|trial| trial.is_forward_taken || trial.is_inverse_taken) {
        for (&first, &second) in trial.coefficients.iter().zip(&trial.again) {
            energy += f64::from(first).powi(2);
            error += (f64::from(first) - f64::from(second)).powi(2);
        }
    }
    let inverse = if trials.iter().any(|trial| trial.is_inverse_taken) { "its inverse" } else { "HEVC's inverse" };
    (error > ROUND_TRIP_TOLERANCE.powi(2) * energy).then(|| {
        let percent = 100.0 * (error / energy).sqrt();
        format!("{inverse} does not undo the forward transform. On {case}, a round trip of noise has an error of {percent:.0}%")
    })
}
