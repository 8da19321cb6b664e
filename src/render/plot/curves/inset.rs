//! The magnified part of a plot: what it shows, and where it stands.

use super::{Plot, Point};
use crate::render::plot::axis::{Axis, Scale};
use plotters::prelude::Ranged;
use std::ops::Range;

/// Two curves coincide if they are closer than this share of the y axis.
const CLOSE: f64 = 0.025;
/// Of the inset's height, the gap between the outermost of those curves takes this share, if their markers allow it.
const GAP_SHARE: f64 = 0.35;
/// An inset that was not asked for shows at most this share of the y axis, or it would magnify too little.
const WIDEST_UNASKED: f64 = 0.25;
/// The sides of an inset as shares of the plot's. It takes the largest that covers no curve.
const SIDES: [f64; 4] = [0.44, 0.4, 0.36, 0.32];
const MOST_TICKS: f64 = 4.5;
/// The size of its text, as a share of the plot's.
pub const TEXT_SCALE: f64 = 0.87;
/// In pixels: the room for the labels below it, and its distance from the plot's edge.
const LABEL_HEIGHT: f64 = 22.0;
const EDGE: f64 = 8.0;

/// What to magnify. Both lists have an entry for each series of the plot.
pub struct Zoom {
    /// The points that the inset holds, unless that would hide the gap. They are all empty if the user named no range.
    pub spans: Vec<Vec<Point>>,
    /// The points that it holds in any case.
    pub centres: Vec<Option<Point>>,
    /// Otherwise there is an inset only where curves coincide.
    pub is_asked_for: bool,
}

pub struct Inset {
    pub axes: [Axis; 2],
    /// Its lower left corner and its sides, as shares of the plot's axes.
    pub corner: Point,
    pub side: f64,
    pub is_narrowed: bool,
}

/// A rectangle on the axes.
#[derive(Clone, Copy)]
struct Window {
    centre: Point,
    width: f64,
    height: f64,
}

impl Window {
    fn around(places: impl Iterator<Item = Point>) -> Option<Window> {
        let corners = places.map(|place| (place, place));
        let (low, high) = corners
            .reduce(|(low, high), (p, _)| ((low.0.min(p.0), low.1.min(p.1)), (high.0.max(p.0), high.1.max(p.1))))?;
        Some(Window {
            centre: ((low.0 + high.0) / 2.0, (low.1 + high.1) / 2.0),
            width: high.0 - low.0,
            height: high.1 - low.1,
        })
    }

    /// Grown to at least `height`, with room for the markers, and to at least the proportions of the plot.
    fn grown(self, height: f64, axes: &[Axis; 2]) -> Window {
        let height = height.max(1.5 * self.height);
        Window { height, width: (height * axes[0].length() / axes[1].length()).max(1.5 * self.width), ..self }
    }

    fn padded(self) -> Window {
        Window { width: 1.12 * self.width, height: 1.12 * self.height, ..self }
    }

    fn ranges(self) -> [Range<f64>; 2] {
        [(self.centre.0, self.width), (self.centre.1, self.height)]
            .map(|(middle, side)| middle - side / 2.0..middle + side / 2.0)
    }
}

/// The height of a curve at `x`, on the straight line between its two nearest points.
fn height_at(curve: &[Point], x: f64) -> Option<f64> {
    let distance = |pair: &&[Point]| (x - pair[0].0).abs() + (x - pair[1].0).abs() - (pair[0].0 - pair[1].0).abs();
    let nearest =
        curve.windows(2).filter(|pair| pair[0].0 != pair[1].0).min_by(|a, b| distance(a).total_cmp(&distance(b)));
    match nearest {
        Some([from, to]) => Some(from.1 + (to.1 - from.1) * (x - from.0) / (to.0 - from.0)),
        _ => Some(curve.first()?.1),
    }
}

/// The largest group of curves that coincide at `x` without being equal, and the gap between its outermost.
fn coinciding(curves: &[Vec<Point>], x: f64, close: f64) -> Option<(Vec<usize>, f64)> {
    let mut heights: Vec<(usize, f64)> =
        curves.iter().enumerate().filter_map(|(index, curve)| Some((index, height_at(curve, x)?))).collect();
    heights.sort_by(|a, b| a.1.total_cmp(&b.1));
    let gap = |group: &[(usize, f64)]| group[group.len() - 1].1 - group[0].1;
    let groups = heights.chunk_by(|lower, upper| upper.1 - lower.1 < close);
    let group = groups.filter(|group| gap(group) > 1e-4 * close).max_by_key(|group| group.len())?;
    Some((group.iter().map(|(index, _)| *index).collect(), gap(group)))
}

/// What the inset shows, and whether that is less than the zoom's span.
fn window(plot: &Plot, curves: &[Vec<Point>], zoom: &Zoom, axes: &[Axis; 2]) -> Option<(Window, bool)> {
    let around = |points: Vec<&Point>| Window::around(points.into_iter().map(|point| plot.place(point)));
    let centres_of = |members: &[usize]| around(members.iter().flat_map(|&index| &zoom.centres[index]).collect());
    let span_of = |members: &[usize]| {
        let span = around(members.iter().flat_map(|&index| &zoom.spans[index]).collect());
        span.filter(|span| span.width > 0.0 && span.height > 0.0).map(Window::padded)
    };
    let x = plot.place(zoom.centres.iter().flatten().next()?).0;
    let group = coinciding(curves, x, CLOSE * axes[1].length());
    let Some((members, centres, gap)) =
        group.and_then(|(members, gap)| Some((members.clone(), centres_of(&members)?, gap)))
    else {
        let all: Vec<usize> = (0..curves.len()).collect();
        let whole = span_of(&all).or_else(|| Some(centres_of(&all)?.grown(axes[1].length() / 10.0, axes)));
        return whole.filter(|_| zoom.is_asked_for).map(|whole| (whole, false));
    };
    let narrow = centres.grown(gap / GAP_SHARE, axes);
    match span_of(&members) {
        // Half of the usual gap is still clear.
        Some(span) if span.height < 2.0 * narrow.height => Some((span, false)),
        Some(_) => Some((narrow, true)),
        None => (zoom.is_asked_for || narrow.height < WIDEST_UNASKED * axes[1].length()).then_some((narrow, false)),
    }
}

/// Points along the curves, as shares of the axes.
fn traces(curves: &[Vec<Point>], axes: &[Axis; 2]) -> Vec<Point> {
    const STEPS: u32 = 16;
    let mut traces = Vec::new();
    for curve in curves {
        let shares: Vec<Point> = curve.iter().map(|&(x, y)| (axes[0].share(x), axes[1].share(y))).collect();
        for (from, to) in shares.iter().zip(shares.iter().skip(1).chain(shares.last())) {
            let along = (0..STEPS).map(|step| f64::from(step) / f64::from(STEPS));
            traces.extend(along.map(|t| (from.0 + t * (to.0 - from.0), from.1 + t * (to.1 - from.1))));
        }
    }
    traces
}

impl Inset {
    /// `size` has the lengths of the plot's `axes`, in pixels.
    pub fn new(plot: &Plot, zoom: &Zoom, axes: &[Axis; 2], size: [i32; 2]) -> Option<Inset> {
        let placed = |points: &[Point]| points.iter().map(|point| plot.place(point)).collect();
        let curves: Vec<Vec<Point>> = plot.series.iter().map(|series| placed(&series.points)).collect();
        let (window, is_narrowed) = window(plot, &curves, zoom, axes)?;
        let [x, y] = window.ranges();
        let y = Axis::spanning(y, Scale::Linear, MOST_TICKS);

        let [across, up] = size.map(f64::from);
        let labels = ((TEXT_SCALE * y.widest_label() + EDGE) / across, LABEL_HEIGHT / up);
        let edge = (EDGE / across, EDGE / up);
        let traces = traces(&curves, axes);
        let covered = |&(corner, side): &(Point, f64)| {
            let xs = corner.0 - labels.0 - edge.0..corner.0 + side + edge.0;
            let ys = corner.1 - labels.1 - edge.1..corner.1 + side + edge.1;
            traces.iter().filter(|(x, y)| xs.contains(x) && ys.contains(y)).count()
        };
        let places = SIDES.into_iter().flat_map(|side| {
            let (left, right) = (edge.0 + labels.0, 1.0 - side - 2.0 * edge.0);
            let (low, high) = (labels.1 + edge.1 / 2.0, 1.0 - side - edge.1);
            [(right, low), (left, high), (right, high), (left, low)].map(|corner| (corner, side))
        });
        let (corner, side) = places.min_by_key(covered)?;
        let x = Axis::spanning(x, plot.x.1, MOST_TICKS).thinned(side * across / TEXT_SCALE);
        Some(Inset { axes: [x, y], corner, side, is_narrowed })
    }

    /// The lower left and the upper right corner of what it shows, as shares of the plot's `axes`.
    pub fn source(&self, axes: &[Axis; 2]) -> [Point; 2] {
        let [x, y] = self.axes.each_ref().map(Axis::range);
        let share = |x: f64, y: f64| (axes[0].share(x).clamp(0.0, 1.0), axes[1].share(y).clamp(0.0, 1.0));
        [share(x.start, y.start), share(x.end, y.end)]
    }

    /// The shortest line from what it shows to its frame, likewise.
    pub fn pointer(&self, axes: &[Axis; 2]) -> [Point; 2] {
        let [low, high] = self.source(axes);
        let (left, bottom) = self.corner;
        let to = (
            ((low.0 + high.0) / 2.0).clamp(left, left + self.side),
            ((low.1 + high.1) / 2.0).clamp(bottom, bottom + self.side),
        );
        // A line to the left or the lower side would cross the labels, so it goes to a corner.
        let to = match to {
            (x, _) if x == left => (left, bottom + self.side),
            (_, y) if y == bottom => (left + self.side, bottom),
            other => other,
        };
        [(to.0.clamp(low.0, high.0), to.1.clamp(low.1, high.1)), to]
    }
}
