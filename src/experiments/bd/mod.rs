//! BD figures between two tables or folders of logs: for each clip that both have, and their mean.

mod sides;

use crate::collections::{mean, unique};
use crate::metrics::curve_file::CurveFile;
use crate::metrics::curve_file::choice::Question;
use crate::metrics::interpolation::Method;
use crate::metrics::judgement::{self, Judgement, Measured, Terms};
use crate::metrics::statistics::{self, Interval};
use crate::sweep::qp::STANDARD;
use crate::system::Progress;
use anyhow::{Result, anyhow, ensure};
pub use sides::Side;
use std::collections::BTreeSet;

pub struct BdRequest<'a> {
    pub anchor: Side<'a>,
    pub test: Side<'a>,
    pub method: Method,
    /// Whether the user has said that the two quality columns measure the same.
    pub trusts_measures: bool,
    /// Those that the user has answered for each side apart.
    pub answered_twice: Vec<Question>,
}

pub struct ClipFigures {
    pub name: String,
    pub rate: Option<f64>,
    pub quality: Option<f64>,
    /// Whether an earlier clip has the same curves, so that this one is in no mean.
    pub is_repeat: bool,
}

pub struct Comparison {
    /// The transform of the anchor and of the test, where one was chosen.
    pub transforms: [Option<String>; 2],
    pub clips: Vec<ClipFigures>,
    /// What the quality is, such as "PSNR", and its unit.
    pub measure: (String, &'static str),
    pub warnings: Vec<String>,
    /// Why figures are missing.
    pub failures: Vec<String>,
}

impl Comparison {
    pub fn counted(&self) -> impl Iterator<Item = &ClipFigures> {
        self.clips.iter().filter(|clip| !clip.is_repeat)
    }

    /// With its 95% interval. There is no mean over only some of the clips.
    pub fn mean(&self, figure: fn(&ClipFigures) -> Option<f64>) -> (Option<f64>, Option<Interval>) {
        let values: Vec<f64> = self.counted().map(figure).collect::<Option<Vec<f64>>>().unwrap_or_default();
        (mean(values.iter().copied()), statistics::interval(&values))
    }
}

/// The name of a clip, with the anchor's curve and the test's.
type Pair<'a> = (&'a str, &'a CurveFile, &'a CurveFile);

pub fn run(request: &BdRequest, progress: &dyn Progress) -> Result<Comparison> {
    let mut warnings = Vec::new();
    let sides = sides::open([request.anchor, request.test], &request.answered_twice, &mut warnings, progress)?;
    let pairs = paired(&sides.anchor.all, &sides.test.all, &mut warnings)?;
    if pairs.iter().all(|(_, anchor, test)| anchor.is_same_as(test)) {
        let advice = "Name another table, or give --transform, --config or the columns twice";
        ensure!(!sides.are_same_rows, "this compares a curve with itself. {advice}");
        warnings.push("the anchor and the test have the very same points".into());
    }
    let (mut clips, mut failures) = (Vec::new(), Vec::new());
    for (place, &(name, anchor, test)) in pairs.iter().enumerate() {
        let about = |text: String| if pairs.len() > 1 { format!("{name}: {text}") } else { text };
        let remarks = anchor.check_comparable(test, request.trusts_measures);
        warnings.extend(remarks.map_err(|cause| anyhow!(about(cause.to_string())))?);
        let configs = anchor.config.as_ref().zip(test.config.as_ref());
        let configs =
            configs.filter(|(ours, theirs)| ours != theirs && !request.answered_twice.contains(&Question::Config));
        warnings
            .extend(configs.map(|(ours, theirs)| format!("the anchor ran under {ours}, and the test under {theirs}")));

        let mut judged = judge(anchor, test, request.method, sides.is_one_origin, &mut warnings);
        let is_repeated = |(_, its_anchor, its_test): &&Pair| anchor.repeats(its_anchor) && test.repeats(its_test);
        let original = pairs[..place].iter().find(is_repeated).map(|(original, ..)| original);
        judged
            .notes
            .extend(original.map(|original| format!("the same curves as {original}, which the mean counts once")));
        warnings.extend(judged.notes.into_iter().map(about));
        failures.extend(judged.failures.into_iter().map(about));
        clips.push(ClipFigures {
            name: name.into(),
            rate: judged.rate,
            quality: judged.quality,
            is_repeat: original.is_some(),
        });
    }
    Ok(Comparison {
        transforms: [sides.anchor.transform.clone(), sides.test.transform.clone()],
        clips,
        measure: pairs[0].1.measure(),
        warnings: unique(warnings),
        failures: unique(failures),
    })
}

/// A sweep compares its transforms at the same QPs. Other tables may have any.
fn judge(
    anchor: &CurveFile,
    test: &CurveFile,
    method: Method,
    is_one_origin: bool,
    warnings: &mut Vec<String>,
) -> Judgement {
    let is_one_sweep = is_one_origin && anchor.is_of_sweep && test.is_of_sweep;
    let is_in_db = anchor.measure().1 == "dB";
    let [anchor, test] =
        [(anchor, "anchor"), (test, "test")].map(|(file, name)| Measured { name: name.into(), ..file.curve.clone() });
    let of_encodes = anchor.encodes.iter().chain(&test.encodes).filter_map(|encode| encode.qp);
    let qps: BTreeSet<u8> = of_encodes.chain(anchor.lossless_qps.iter().chain(&test.lossless_qps).copied()).collect();
    if is_one_sweep && qps.len() > STANDARD.len() && STANDARD.iter().all(|standard| qps.contains(&standard.0)) {
        warnings.push("all QPs count, as in the sweep's bd_range.csv. Its bd.csv takes only 22, 27, 32 and 37".into());
    }
    let qps = Vec::from_iter(qps);
    let mut judged = judgement::judge(&anchor, &test, Terms { method, is_in_db, qps: is_one_sweep.then_some(&qps) });
    let [ours, theirs] = [anchor, test].map(|curve| curve.encodes.len() + curve.lossless_qps.len());
    judged.notes.extend(
        (ours != theirs && !is_one_sweep).then(|| format!("the anchor has {ours} points, and the test {theirs}")),
    );
    judged
}

/// The clips that both sides have. Two single curves are compared whatever they are called.
fn paired<'a>(
    anchors: &'a [(String, CurveFile)],
    tests: &'a [(String, CurveFile)],
    warnings: &mut Vec<String>,
) -> Result<Vec<Pair<'a>>> {
    if let ([(name, anchor)], [(other, test)]) = (anchors, tests) {
        let differ = name != other && !name.is_empty() && !other.is_empty();
        warnings.extend(differ.then(|| format!("the anchor coded {name}, and the test {other}")));
        return Ok(vec![(name, anchor, test)]);
    }
    let find = |side: &'a [(String, CurveFile)], name: &str| {
        let exact = side.iter().find(|(other, _)| other == name);
        exact.or_else(|| side.iter().find(|(other, _)| other.eq_ignore_ascii_case(name))).map(|(_, curve)| curve)
    };
    let mut alone = Vec::new();
    for (which, side, other) in [("anchor", anchors, tests), ("test", tests, anchors)] {
        let names = side.iter().map(|(name, _)| name.as_str()).filter(|name| find(other, name).is_none());
        let names: Vec<&str> = names.map(|name| if name.is_empty() { "a clip without a name" } else { name }).collect();
        alone.extend((!names.is_empty()).then(|| format!("only the {which} has {}", names.join(", "))));
    }
    let pairs: Vec<Pair> =
        anchors.iter().filter_map(|(name, anchor)| Some((name.as_str(), anchor, find(tests, name)?))).collect();
    ensure!(!pairs.is_empty(), "no clip is on both sides: {}", alone.join("; "));
    warnings.extend(alone.into_iter().map(|names| names + ", which no figure includes"));
    Ok(pairs)
}
