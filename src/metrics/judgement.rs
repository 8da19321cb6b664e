//! The one judgement of a test curve against its anchor, for sweeps and for `mrdct bd`: which points count, whether the
//! curve has a ceiling, the figures, and what must be said of them.

use super::bd::{self, Difference, MIN_POINTS, RdPoint, Series};
use super::interpolation::Method;
use crate::collections::unique;

/// Up to this QP the quantiser's step is no larger than that of 8-bit samples, so that a curve may stop rising.
const FINEST_QP: u8 = 4;
/// A curve levels off if its end is flat over this ratio of rates, and lies so many dB below the anchor.
const CEILING_SPAN: f64 = 1.2;
const CEILING_GAP: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Encode {
    pub qp: Option<u8>,
    pub point: RdPoint,
}

/// All that is known of one curve.
#[derive(Debug, Clone, Default)]
pub struct Measured {
    /// For messages.
    pub name: String,
    /// Without those that have lossless frames.
    pub encodes: Vec<Encode>,
    /// Where it has lossless frames, so that its mean quality covers other frames.
    pub lossless_qps: Vec<u8>,
    /// The same of any transform on this sequence under this configuration.
    pub any_lossless_qps: Vec<u8>,
    /// Whether it is a pruned transform that the encoder cannot avoid.
    pub is_pruned: bool,
}

#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub method: Method,
    pub is_in_db: bool,
    /// Both curves count only at these QPs, and only where both have a point. Without them, every point counts.
    pub qps: Option<&'a [u8]>,
}

#[derive(Default)]
pub struct Judgement {
    /// In percent.
    pub rate: Option<f64>,
    pub quality: Option<f64>,
    /// The QPs of the test curve's points that count, in rising order.
    pub qps: Vec<u8>,
    /// Those of them on which the BD-rate rests.
    pub rising_qps: Vec<u8>,
    /// Whether the quality is limited whatever the rate. Such a BD-rate does not compare with others.
    pub has_ceiling: bool,
    /// What was left out, and why a figure is doubtful.
    pub notes: Vec<String>,
    /// Why a figure is missing.
    pub failures: Vec<String>,
}

/// SSIM as -10 log10(1 - SSIM), on which curves are about as straight as on PSNR.
pub fn ssim_in_db(ssim: f64) -> Option<f64> {
    (ssim < 1.0).then(|| -10.0 * (1.0 - ssim).log10())
}

impl Measured {
    fn has(&self, qp: u8) -> bool {
        self.encodes.iter().any(|encode| encode.qp == Some(qp))
    }

    fn series(&self, encodes: &[Encode], has_ceiling: bool) -> Series {
        let labels = encodes.iter().filter_map(|encode| Some(format!("QP {}", encode.qp?))).collect();
        Series {
            name: self.name.clone(),
            points: encodes.iter().map(|encode| encode.point).collect(),
            labels,
            has_ceiling,
        }
    }

    /// The finest QPs, up to the last at which the next QP gives no less quality or no fewer bits.
    fn flat_end(&self, counts: impl Fn(u8) -> bool) -> Vec<u8> {
        let encodes = self.encodes.iter().filter_map(|encode| Some((encode.qp?, encode.point)));
        let mut encodes: Vec<(u8, RdPoint)> = encodes.filter(|(qp, _)| counts(*qp)).collect();
        encodes.sort_by_key(|(qp, _)| *qp);
        let is_flat = |pair: &[(u8, RdPoint)]| {
            let [(qp, finer), (next_qp, coarser)] = [pair[0], pair[1]];
            qp <= FINEST_QP && qp < next_qp && (finer.0 <= coarser.0 || finer.1 <= coarser.1)
        };
        let count = encodes.windows(2).rposition(is_flat).map_or(0, |last| last + 1);
        encodes[..count].iter().map(|(qp, _)| *qp).collect()
    }
}

/// The QPs that do not count, by their cause.
fn left_out(anchor: &Measured, test: &Measured, terms: Terms) -> [(Vec<u8>, &'static str); 3] {
    let is_wanted = |qp: &u8| terms.qps.is_none_or(|qps| qps.contains(qp));
    let of_both = |qps: fn(&Measured) -> &Vec<u8>| {
        let mut both: Vec<u8> = unique(qps(anchor).iter().chain(qps(test)).copied().filter(is_wanted));
        both.sort_unstable();
        both
    };
    let (own, any) = (of_both(|curve| &curve.lossless_qps), of_both(|curve| &curve.any_lossless_qps));
    let is_finished = |qp: u8| own.contains(&qp) || (anchor.has(qp) && test.has(qp));
    let unfinished: Vec<u8> = terms.qps.unwrap_or_default().iter().copied().filter(|&qp| !is_finished(qp)).collect();

    // All transforms are judged on one set of QPs, unless another's lossless frames would leave too few.
    let remains =
        |encode: &&Encode| encode.qp.is_none_or(|qp| is_wanted(&qp) && !any.contains(&qp) && !unfinished.contains(&qp));
    let lossless = if test.encodes.iter().filter(remains).count() >= MIN_POINTS { any } else { own };
    let flat = anchor.flat_end(|qp| is_wanted(&qp) && !lossless.contains(&qp));
    [
        (lossless, "has lossless frames"),
        (unfinished, "is not finished"),
        (flat, "is so fine that the anchor gains nothing"),
    ]
}

fn levels_off(anchor: &[Encode], test: &[Encode]) -> bool {
    let highest = |encodes: &[Encode], limit: f64| {
        encodes.iter().map(|encode| encode.point).filter(|point| point.0 <= limit).max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let Some(top) = highest(test, f64::MAX) else { return false };
    let is_flat = highest(test, top.0 / CEILING_SPAN).is_some_and(|lower| bd::slope(lower, top) < bd::LEAST_SLOPE);
    is_flat && highest(anchor, top.0 * CEILING_SPAN).is_some_and(|theirs| theirs.1 - top.1 >= CEILING_GAP)
}

fn qps_of<'e>(encodes: impl IntoIterator<Item = &'e Encode>) -> Vec<u8> {
    let mut qps: Vec<u8> = encodes.into_iter().filter_map(|encode| encode.qp).collect();
    qps.sort_unstable();
    qps
}

/// QPs in rising order, in a form that parses again: "0..2, 7, 12".
pub fn shown_qps(qps: &[u8]) -> String {
    let run = |run: &[u8]| match run {
        [first, _, .., last] => format!("{first}..{last}"),
        _ => run.iter().map(u8::to_string).collect::<Vec<String>>().join(", "),
    };
    qps.chunk_by(|a, b| a.checked_add(1) == Some(*b)).map(run).collect::<Vec<String>>().join(", ")
}

pub fn judge(anchor: &Measured, test: &Measured, terms: Terms) -> Judgement {
    let left_out = left_out(anchor, test, terms);
    let counts =
        |qp: u8| terms.qps.is_none_or(|qps| qps.contains(&qp)) && left_out.iter().all(|(qps, _)| !qps.contains(&qp));
    let [anchor_encodes, test_encodes] = [anchor, test].map(|curve| {
        curve.encodes.iter().copied().filter(|encode| encode.qp.is_none_or(counts)).collect::<Vec<Encode>>()
    });
    let causes = left_out.iter().filter(|(qps, _)| !qps.is_empty());
    let mut notes: Vec<String> = causes.map(|(qps, cause)| format!("QP {} {cause}", shown_qps(qps))).collect();

    let has_ceiling = test.is_pruned || (terms.is_in_db && levels_off(&anchor_encodes, &test_encodes));
    let anchor_has_ceiling = anchor.is_pruned || (terms.is_in_db && levels_off(&test_encodes, &anchor_encodes));
    let (anchor, test) = (anchor.series(&anchor_encodes, anchor_has_ceiling), test.series(&test_encodes, has_ceiling));
    if anchor_has_ceiling && anchor.rising_part().points.len() < anchor.points.len() {
        notes.push("the anchor's curve levels off, so the BD-rate covers only the part of it that rises".into());
    }
    let rising = if has_ceiling { test.rising_part().points } else { test.points.clone() };
    let rising_qps = qps_of(test_encodes.iter().filter(|encode| rising.contains(&encode.point)));
    if rising.len() < test.points.len() {
        let part = if rising_qps.is_empty() {
            format!("its first {} points", rising.len())
        } else {
            format!("QP {}", shown_qps(&rising_qps))
        };
        notes.push(format!("its curve levels off, and rises only on {part}"));
    }

    let figures = [bd::rate, bd::quality].map(|difference| difference(&anchor, &test, terms.method));
    notes.extend(figures.iter().flatten().filter_map(|figure| figure.warning.clone()));
    let failures = unique(figures.iter().filter_map(|figure| figure.as_ref().err()).map(ToString::to_string));
    let [rate, quality] = figures.map(|figure| figure.ok().map(|Difference { value, .. }| value));
    Judgement { rate, quality, qps: qps_of(&test_encodes), rising_qps, has_ceiling, notes: unique(notes), failures }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A step of 6 in QP halves the rate and costs 5 dB.
    fn curve(factor: f64, quality: impl Fn(f64) -> f64) -> Measured {
        let encode = |qp: u8| {
            let steps = f64::from(qp) / 6.0;
            Encode { qp: Some(qp), point: (factor * 1e5 / steps.exp2(), quality(70.0 - 5.0 * steps)) }
        };
        Measured { encodes: (0..=50).step_by(2).map(encode).collect(), ..Measured::default() }
    }

    const TERMS: Terms = Terms { method: Method::Pchip, is_in_db: true, qps: None };

    #[test]
    fn all_transforms_skip_the_qps_that_one_of_them_or_the_anchor_spoils() {
        let (mut anchor, mut test) = (curve(1.0, |psnr| psnr), curve(1.1, |psnr| psnr));
        anchor.encodes[0].point.1 = anchor.encodes[1].point.1;
        let flat = judge(&anchor, &test, TERMS);
        assert!(
            (flat.rate.unwrap() - 10.0).abs() < 1e-9
                && flat.qps[0] == 2
                && flat.notes[0].starts_with("QP 0 is so fine")
        );
        test.any_lossless_qps = vec![0, 2];
        assert_eq!(judge(&anchor, &test, TERMS).qps[0], 4);
        assert_eq!(judge(&anchor, &test, Terms { qps: Some(&[2, 4, 6, 8]), ..TERMS }).qps, [2, 4, 6, 8]);
    }

    #[test]
    fn a_ceiling_is_found_only_on_the_qps_that_reach_it() {
        let with_error = |psnr: f64| -10.0 * (10f64.powf(-psnr / 10.0) + 1e-5).log10();
        let (anchor, test) = (curve(1.0, |psnr| psnr), curve(1.0, with_error));
        let whole = judge(&anchor, &test, TERMS);
        assert!(whole.has_ceiling && whole.rising_qps[0] > 10 && whole.rate.is_some());
        assert!(!judge(&anchor, &test, Terms { qps: Some(&[32, 38, 44, 50]), ..TERMS }).has_ceiling);
        assert!(!judge(&test, &test, TERMS).has_ceiling);
    }
}
