//! Finds what two sweeps call by one name, although it differs.

use super::Source;
use crate::collections::{abridged, unique};
use crate::hm::setup::Setup;
use crate::media::cfg::Settings;
use crate::media::class::Class;
use crate::media::clip::Clip;
use crate::render::counted;
use crate::sweep::candidate::Candidate;
use crate::sweep::job::Job;
use crate::sweep::metric::FurtherMetric;
use crate::sweep::plan::Plan;
use crate::system::files;
use anyhow::{Result, bail};
use std::collections::{BTreeMap, HashSet};

/// The options that a sweep sets from each sequence, so that they differ between sequences under one configuration.
#[rustfmt::skip]
const OF_THE_SEQUENCE: [&str; 16] = [
    "SourceWidth", "SourceHeight", "FrameRate", "InputChromaFormat", "InputBitDepth", "InternalBitDepth", "OutputBitDepth",
    "FrameSkip", "FramesToBeEncoded", "FirstValidFrame", "LastValidFrame", "Level", "Profile", "InputBitDepthC",
    "OutputBitDepthC", "ChromaFormatIDC",
];

struct Conflict {
    subject: String,
    /// What the first and the second sweep have.
    sides: [String; 2],
    advice: &'static str,
}

/// The two descriptions, if they differ.
fn differing<T>(pair: [T; 2], describe: impl Fn(T) -> String) -> Option<[String; 2]> {
    Some(pair.map(describe)).filter(|[first, second]| first != second)
}

pub fn check(sources: &[Source]) -> Result<()> {
    for (place, second) in sources.iter().enumerate() {
        for first in &sources[..place] {
            if let Some(Conflict { subject, sides, advice }) = between([first, second]) {
                let [first, second] = [first, second].map(|source| source.path.display());
                bail!(
                    "{subject} cannot be compared:\n    {first} has {}\n    {second} has {}\n  {advice}",
                    sides[0],
                    sides[1]
                );
            }
        }
    }
    Ok(())
}

fn between(sources: [&Source; 2]) -> Option<Conflict> {
    let plans = sources.map(|source| &source.plan);
    of_hm(plans)
        .or_else(|| of_sequences(plans))
        .or_else(|| of_configurations(plans))
        .or_else(|| of_transforms(plans))
        .or_else(|| of_metrics(plans))
        .or_else(|| of_streams(sources))
}

/// Each item of the first list with each of the second.
fn pairs<T>([first, second]: [&[T]; 2]) -> impl Iterator<Item = [&T; 2]> {
    first.iter().flat_map(move |a| second.iter().map(move |b| [a, b]))
}

/// All cached builds of HM give the same streams.
fn of_hm(plans: [&Plan; 2]) -> Option<Conflict> {
    let describe = |plan: &Plan| {
        let programs =
            plan.hm.own.as_ref().map(|own| format!(", whose programs have the hash {:.16}", own.fingerprint()));
        let splice = plan.splice.as_ref().map(|splice| format!(", with the edited shim or patch {splice}"));
        [Some(plan.hm.title()), programs, splice].into_iter().flatten().collect()
    };
    let advice = "Run both sweeps with one HM";
    Some(Conflict { subject: "the points of two different HMs".into(), sides: differing(plans, describe)?, advice })
}

fn of_sequences(plans: [&Plan; 2]) -> Option<Conflict> {
    let describe = |clip: &Clip| {
        let Clip { frames, format, fps, sha256, .. } = clip;
        format!("{} of {format} at {fps} frames/s, with the SHA-256 {sha256:.16}", counted(*frames, "frame"))
    };
    let clips = pairs(plans.map(|plan| &plan.setups[..])).map(|setups| setups.map(|setup| &setup.clip));
    clips.filter(|[a, b]| a.name == b.name).find_map(|clips| {
        let subject = format!("the frames of {}", clips[0].name);
        let advice = "Sweep the same frames in both, or leave this sequence out with --sequences";
        Some(Conflict { subject, sides: differing(clips, describe)?, advice })
    })
}

/// By the names of HM's options: those of the command line, over those of `file`. A file that an option names stands
/// there as its hash.
fn settings(setup: &Setup, file: &str) -> BTreeMap<String, String> {
    let file = Settings::parse(file).unwrap_or_default();
    // The first release stored short options as they were typed, with their values as words of their own.
    let options = setup.options.iter().map(|word| word.trim_start_matches("--").split_once('=').unwrap_or((word, "")));
    let hashes = setup.side_files.iter().map(|file| (file.option.clone(), format!("SHA-256:{:.16}", file.sha256)));
    file.0.into_iter().chain(options.map(|(name, value)| (name.into(), value.into()))).chain(hashes).collect()
}

/// Whether a sweep itself may give this option other values for two sequences under one configuration.
fn follows_the_sequence(name: &str, setups: [&Setup; 2]) -> bool {
    let is_ctc = setups[0].config.contains("-ctc");
    let [first, second] = setups.map(|setup| setup.coded.bit_depth);
    let is_raised = setups.iter().any(|setup| setup.coded.bit_depth != setup.clip.format.bit_depth);
    match name {
        "InternalBitDepth" => first == second || !is_raised,
        "IntraPeriod" => is_ctc && setups[0].clip.fps != setups[1].clip.fps,
        "TemporalFilter" => is_ctc && setups.iter().any(|setup| Class::of(&setup.clip) == Some(Class::F)),
        _ => OF_THE_SEQUENCE.contains(&name),
    }
}

fn of_two_setups(setups: [&Setup; 2]) -> Option<[String; 2]> {
    let is_one_sequence = setups[0].clip.name == setups[1].clip.name;
    // HM's own files for one configuration differ by the sequence's format, and their names only in the profile.
    let structure = |setup: &Setup| setup.config_file.split_once("_main").map(|(structure, _)| structure.to_owned());
    let are_variants = setups[0].config_file != setups[1].config_file
        && structure(setups[0]).is_some_and(|first| Some(first) == structure(setups[1]));
    let compares_files = is_one_sequence || !are_variants;
    let all = setups.map(|setup| settings(setup, if compares_files { &setup.config_text } else { "" }));
    let differs = |(name, _): &(&String, &String)| {
        all[0].get(*name) != all[1].get(*name) && (is_one_sequence || !follows_the_sequence(name, setups))
    };
    let shown =
        |(name, value): (&String, &String)| if value.is_empty() { name.clone() } else { format!("{name}={value}") };
    let differences: [Vec<String>; 2] =
        all.each_ref().map(|settings| settings.iter().filter(differs).map(shown).collect());
    let describe = |side: usize| {
        let options =
            if differences[side].is_empty() { "no such option".into() } else { abridged(&differences[side], 8) };
        format!("{options} for {}", setups[side].clip.name)
    };
    (differences[0] != differences[1]).then(|| [0, 1].map(describe))
}

/// A mean over the sequences needs one configuration too, so the two sweeps need not share a sequence.
fn of_configurations(plans: [&Plan; 2]) -> Option<Conflict> {
    let counterpart = |setup: &Setup| {
        let under_its_config = || plans[0].setups.iter().filter(|other| other.config == setup.config);
        under_its_config().find(|other| other.clip.name == setup.clip.name).or_else(|| under_its_config().next())
    };
    plans[1].setups.iter().find_map(|setup| {
        let setups = [counterpart(setup)?, setup];
        let subject = format!("the options of the configuration {}", setups[0].config);
        let advice = "Leave it out with --config, or sweep each set of options as a cfg file with a name of its own";
        Some(Conflict { subject, sides: of_two_setups(setups)?, advice })
    })
}

fn of_transforms(plans: [&Plan; 2]) -> Option<Conflict> {
    let depths = unique(plans.iter().flat_map(|plan| &plan.setups).map(|setup| setup.coded.bit_depth));
    let describe = |transform: &Candidate| {
        let versions = unique(depths.iter().map(|&depth| transform.arithmetic_at(depth).to_string()));
        let kind = match transform {
            Candidate { plugin: Some(_), .. } => "a plugin",
            Candidate { graph: Some(_), .. } => "a graph",
            Candidate { matrix: Some(_), .. } => "a matrix",
            _ => "a built-in",
        };
        let hash = files::sha256(transform.content() + transform.fingerprint.as_deref().unwrap_or_default());
        format!("{kind} with the hash {hash:.16}, in version {} of the arithmetic", versions.join(" and "))
    };
    pairs(plans.map(|plan| &plan.transforms[..])).filter(|[a, b]| a.name == b.name).find_map(|transforms| {
        let subject = format!("the two transforms named {}", transforms[0].name);
        let advice = "Sweep one of them again, with its file under another name, or leave them out with --transforms";
        Some(Conflict { subject, sides: differing(transforms, describe)?, advice })
    })
}

fn of_metrics(plans: [&Plan; 2]) -> Option<Conflict> {
    let describe = |metric: &FurtherMetric| {
        format!("{}, where it and its files have the hash {:.16}", metric.describe(), metric.key)
    };
    let same_name = |[a, b]: &[&FurtherMetric; 2]| a.name.eq_ignore_ascii_case(&b.name);
    pairs(plans.map(|plan| &plan.metrics[..])).filter(same_name).find_map(|metrics| {
        let subject = format!("the two metrics named {}", metrics[0].name);
        let advice = "Sweep one of the folders again, with the other's command or with another name for its metric";
        Some(Conflict { subject, sides: differing(metrics, describe)?, advice })
    })
}

/// This finds what no manifest records, such as a variable that the user's HM reads.
fn of_streams(sources: [&Source; 2]) -> Option<Conflict> {
    let of_second: HashSet<String> = sources[1].plan.jobs().iter().map(Job::name).collect();
    let of_first = sources[0].plan.jobs().into_iter().map(|job| job.name());
    of_first.filter(|name| of_second.contains(name)).find_map(|name| {
        let points = [sources[0].results.get(&name)?, sources[1].results.get(&name)?];
        let sides =
            differing(points, |point| format!("{} bits, with the SHA-256 {:.16}", point.bits, point.stream_sha256))?;
        let advice = "Their settings are the same, so HM itself behaved differently. Run one sweep with --encode-again";
        Some(Conflict { subject: format!("the two streams of {name}"), sides, advice })
    })
}
