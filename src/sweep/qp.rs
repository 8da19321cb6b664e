//! Quantisation parameters, and lists of them as users write them.

use crate::metrics::judgement::shown_qps;
use crate::system::Usage;
use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::{fmt, str::FromStr};

const HIGHEST: u8 = 51;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Qp(pub u8);

/// Those of the common test conditions.
pub const STANDARD: [Qp; 4] = [Qp(22), Qp(27), Qp(32), Qp(37)];

impl fmt::Display for Qp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// In rising order, without repeats.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Qps(pub Vec<Qp>);

impl Qps {
    pub fn union<'a>(sets: impl IntoIterator<Item = &'a Qps>) -> Qps {
        let all: BTreeSet<Qp> = sets.into_iter().flat_map(|qps| qps.0.iter().copied()).collect();
        Qps(all.into_iter().collect())
    }

    /// Those that are `present`. A range such as 22..37 may span QPs that are not, but any QP that stands alone must be.
    pub fn among(&self, present: &Qps, flag: &str) -> Result<Qps> {
        for run in self.0.chunk_by(|a, b| a.0 + 1 == b.0) {
            let refusal = format!("{flag} names QP {}, but the points have only QP {present}", Qps(run.into()));
            ensure!(run.iter().any(|qp| present.0.contains(qp)), Usage(refusal));
        }
        Ok(Qps(self.0.iter().copied().filter(|qp| present.0.contains(qp)).collect()))
    }

    pub fn numbers(&self) -> Vec<u8> {
        self.0.iter().map(|qp| qp.0).collect()
    }
}

impl FromStr for Qps {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Qps> {
        let number = |text: &str| {
            let advice = "write a list such as 22,27,32,37, a range such as 0..50, or one with a step such as 2..47:5";
            let number: i64 = text.trim().parse().map_err(|_| anyhow!("'{text}' is not a whole number; {advice}"))?;
            u8::try_from(number)
                .ok()
                .filter(|&qp| qp <= HIGHEST)
                .with_context(|| format!("QP {number} is out of range: 0 to {HIGHEST}"))
        };
        let mut qps = Vec::new();
        for item in text.split([',', ' ']).filter(|item| !item.is_empty()) {
            let (range, step) = item.split_once(':').filter(|(range, _)| range.contains("..")).unwrap_or((item, "1"));
            let (low, high) = range.split_once("..").unwrap_or((range, range));
            let low = number(low)?;
            let high = number(high.trim_start_matches('='))?;
            let step = number(step)?;
            if low > high || step == 0 {
                bail!("the range {item} is empty");
            }
            qps.extend((low..=high).step_by(step.into()).map(Qp));
        }
        qps.sort_unstable();
        qps.dedup();
        ensure!(!qps.is_empty(), "no QP is given");
        Ok(Qps(qps))
    }
}

impl fmt::Display for Qps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&shown_qps(&self.numbers()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_ranges() {
        for (text, shown) in
            [("0..50", "0..50"), ("37, 22,27,32,22", "22, 27, 32, 37"), ("2..14:5,0..=1,51", "0..2, 7, 12, 51")]
        {
            assert_eq!(text.parse::<Qps>().unwrap().to_string(), shown);
        }
        assert_eq!("0..50".parse::<Qps>().unwrap().0.len(), 51);
        for bad in ["", "52", "-1", "30..20", "0..60", "22.5", "0..9:0", "22:37", "22-37"] {
            assert!(bad.parse::<Qps>().is_err(), "{bad}");
        }
    }
}
