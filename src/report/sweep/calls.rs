//! The columns with the encoder's calls, and with the plugins' counters.

use super::curves::Curve;
use crate::hm::calls::{Calls, Tally};
use crate::render::table::Builder;
use crate::sweep::point::Point;
use crate::sweep::qp::{Qp, Qps};
use mrdct_core::transform::SIZES;
use std::collections::BTreeSet;

/// A row's curve, and those of its points that the row sums.
type Summed<'a> = (&'a Curve<'a>, Vec<&'a Point>);

/// `None` without points, or if any has no counts.
fn total(points: &[&Point], count: impl Fn(&Calls) -> f64) -> Option<f64> {
    let total: Option<f64> = points.iter().map(|point| point.calls.as_ref().map(&count)).sum();
    total.filter(|_| !points.is_empty())
}

/// `key` names one direction, and `tally` has its calls.
fn with_direction<'a, T>(
    mut table: Builder<'a, T>,
    key: &str,
    tally: fn(&Calls) -> Tally,
    summed: &impl Fn(&'a T) -> Summed<'a>,
) -> Builder<'a, T> {
    for (place, size) in SIZES.into_iter().enumerate() {
        let blocks = |row: &'a T| total(&summed(row).1, |calls| tally(calls).sizes[place] as f64);
        table = table.number(&format!("{key}_{size}"), &format!("{size}x{size}"), 0, blocks);
    }
    table.number(&format!("{key}_dst"), "DST", 0, |row| total(&summed(row).1, |calls| tally(calls).dst as f64))
}

fn with_forward_calls<'a, T>(table: Builder<'a, T>, summed: &impl Fn(&'a T) -> Summed<'a>) -> Builder<'a, T> {
    let replaced = |calls: &Calls| calls.replaced_forward.sizes.iter().sum::<u64>() as f64;
    let table = with_direction(table, "forward", |calls| calls.forward, summed);
    table.number("forward_replaced", "Replaced", 0, |row| total(&summed(row).1, replaced))
}

fn with_counters<'a, T>(
    mut table: Builder<'a, T>,
    setups: &[Vec<Curve>],
    summed: &impl Fn(&'a T) -> Summed<'a>,
) -> Builder<'a, T> {
    let points = setups.iter().flatten().flat_map(|curve| curve.points.values());
    let names: BTreeSet<&String> =
        points.flat_map(|point| &point.calls).flat_map(|calls| calls.counters.keys()).collect();
    for name in names {
        let amount = |calls: &Calls| calls.counters.get(name).map_or(0.0, |counter| counter.total as f64);
        table = table.number(&format!("count_{name}"), name, 0, |row| {
            let (curve, points) = summed(row);
            total(&points, amount).filter(|_| curve.has_counter(name))
        });
    }
    table
}

/// For `points.csv`.
pub fn of_each_point<'a>(
    table: Builder<'a, (&'a Curve<'a>, Qp, &'a Point)>,
    setups: &[Vec<Curve>],
) -> Builder<'a, (&'a Curve<'a>, Qp, &'a Point)> {
    let summed = |&(curve, _, point): &'a (&'a Curve<'a>, Qp, &'a Point)| (curve, vec![point]);
    let table = with_forward_calls(table, &summed);
    with_counters(with_direction(table, "inverse", |calls| calls.inverse, &summed), setups, &summed)
}

/// For the page: the forward calls and the counters, summed over `qps`.
pub fn of_each_curve<'a>(
    table: Builder<'a, &'a Curve<'a>>,
    setups: &[Vec<Curve>],
    qps: &Qps,
) -> Builder<'a, &'a Curve<'a>> {
    let summed = |&curve: &'a &'a Curve<'a>| {
        let points: Option<Vec<&Point>> = qps.0.iter().map(|qp| curve.points.get(qp).copied()).collect();
        (curve, points.unwrap_or_default())
    };
    with_counters(with_forward_calls(table, &summed), setups, &summed)
}
