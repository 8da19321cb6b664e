//! The versions of what a sweep stores: its `manifest.json`, its `results.json`, and the cache's points and figures.
//!
//! [`Plan`], [`Point`] and the types in them are stored as they are, so the names of their fields are a part of these
//! formats. Later versions only added fields, and a field that an earlier version lacks is `None` or has a default.

use super::candidate::STOCK;
use super::metric::FurtherMetric;
use super::plan::Plan;
use super::point::{Point, Results};
use crate::hm::calls::Calls;
use crate::plugin::name::without_prefix;
use crate::system::files::{self, At};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// The versions that are written.
const MANIFEST_FORMAT: u32 = 7;
const RESULTS_FORMAT: u32 = 5;
const POINT_FORMAT: u32 = 4;
const FIGURE_FORMAT: u32 = 1;

#[derive(Serialize)]
struct Manifest<'a> {
    format: u32,
    #[serde(flatten)]
    plan: &'a Plan,
}

#[derive(Serialize, Deserialize)]
struct CachedPoint {
    format: u32,
    key: String,
    point: Point,
}

/// Of a further metric.
#[derive(Serialize, Deserialize)]
struct CachedFigure {
    format: u32,
    /// The field must be there, even if it is null.
    #[serde(deserialize_with = "Option::deserialize")]
    figure: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct StoredResults {
    format: u32,
    points: Results,
}

pub fn write_manifest(path: &Path, plan: &Plan) -> Result<()> {
    files::write_json(path, &Manifest { format: MANIFEST_FORMAT, plan })
}

pub fn read_manifest(path: &Path) -> Result<Plan> {
    let plan: Plan = files::read_json(path, MANIFEST_FORMAT)?;
    check(&plan).at(path)?;
    Ok(plan)
}

/// What the rest of the program relies on, and a file that was edited may lack.
fn check(plan: &Plan) -> Result<()> {
    let has_anchor = plan.transforms.first().is_some_and(|first| first.name == STOCK || plan.merged.is_some());
    ensure!(
        has_anchor && !plan.setups.is_empty() && !plan.qps.0.is_empty(),
        "it lacks the sequences, the QPs or the anchor"
    );
    // HM would load whatever such a name or hash leads to.
    for transform in &plan.transforms {
        let is_sound = match &transform.plugin {
            Some(plugin) => plugin.sha256.len() == 64 && plugin.sha256.bytes().all(|byte| byte.is_ascii_hexdigit()),
            None => without_prefix(&transform.name).is_none(),
        };
        ensure!(is_sound, "it lacks the hash of {}", transform.name);
    }
    for setup in &plan.setups {
        ensure!(setup.step > 0 && setup.clip.frames > 0, "it has a sequence without frames");
        ensure!(
            plan.transforms_under(setup).first() == Some(&plan.anchor()),
            "it lacks the anchor under {}",
            setup.config
        );
        setup.clip.format.checked()?;
        setup.coded.checked()?;
    }
    plan.metrics.iter().try_for_each(FurtherMetric::check)
}

/// Version 1 names no build in a point. There it is `usual_build`, that of the manifest or of the key.
fn with_build(mut point: Point, usual_build: &str) -> Point {
    if point.build.is_empty() {
        point.build = usual_build.into();
    }
    point
}

/// The point, if it was stored under this key.
pub fn read_entry(path: &Path, key: &str, usual_build: &str) -> Option<Point> {
    let cached: CachedPoint = files::read_json(path, POINT_FORMAT).ok()?;
    (cached.key == key).then(|| with_build(cached.point, usual_build))
}

pub fn write_entry(path: &Path, key: &str, point: &Point) -> Result<()> {
    files::write_json(path, &CachedPoint { format: POINT_FORMAT, key: key.into(), point: point.clone() })
}

pub fn read_figure(path: &Path) -> Result<Option<f64>> {
    Ok(files::read_json::<CachedFigure>(path, FIGURE_FORMAT)?.figure)
}

pub fn write_figure(path: &Path, figure: Option<f64>) -> Result<()> {
    files::write_json(path, &CachedFigure { format: FIGURE_FORMAT, figure })
}

pub fn read_results(path: &Path, usual_build: &str) -> Result<Results> {
    let stored: StoredResults = files::read_json(path, RESULTS_FORMAT)?;
    let mut calls = stored.points.values().filter_map(|point| point.calls.as_ref());
    ensure!(calls.all(Calls::is_consistent), "{}: it has more replaced calls than calls", path.display());
    Ok(stored.points.into_iter().map(|(name, point)| (name, with_build(point, usual_build))).collect())
}

pub fn write_results(path: &Path, results: &Results) -> Result<()> {
    files::write_json(path, &StoredResults { format: RESULTS_FORMAT, points: results.clone() })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A field that is renamed, added or dropped changes the text, and then needs a new version.
    #[test]
    fn the_latest_formats_are_written_back_byte_for_byte() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("stored.json");
        let rewritten = |text: &str, rewrite: &dyn Fn() -> Result<()>| {
            files::write(&path, text).unwrap();
            rewrite().unwrap();
            assert_eq!(files::read_lossy(&path).unwrap(), text);
        };
        rewritten(include_str!("manifest-7.json"), &|| write_manifest(&path, &read_manifest(&path)?));
        rewritten(include_str!("results-5.json"), &|| write_results(&path, &read_results(&path, "")?));
    }
}
