//! A decision table as a dense grid, and the proof that exactly one cell covers each point.
//!
//! Every condition is a set of half-open intervals. Their ends cut each input into segments, and
//! each cell of the table paints a box of the grid that the segments make.

use super::types::Domain;
use crate::error::Span;
use std::ops::Range;

/// From the first number up to but not including the second.
pub type Interval = (f64, f64);

#[derive(Debug)]
pub struct Axis {
    edges: Vec<f64>,
    /// Whether a last segment stands for a missing value, which only `*` matches.
    pub takes_missing: bool,
    /// The lowest and highest value that can occur in each segment, if any can.
    pub live: Vec<Option<(f64, f64)>>,
    stride: usize,
}

impl Axis {
    /// `conditions` are those on this input, where `None` is `*`.
    pub fn new<'a>(domain: &Domain, conditions: impl Iterator<Item = &'a Option<Vec<Interval>>>) -> Axis {
        let (mut edges, mut takes_missing) = (Vec::new(), false);
        for condition in conditions {
            takes_missing |= condition.is_none();
            edges.extend(
                condition
                    .iter()
                    .flatten()
                    .flat_map(|(from, to)| [from + 0.0, to + 0.0])
                    .filter(|edge| edge.is_finite()),
            );
        }
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let live = |segment: usize| {
            let from = segment.checked_sub(1).map_or(f64::NEG_INFINITY, |before| edges[before]);
            let to = edges.get(segment).map_or(f64::INFINITY, |edge| edge.next_down());
            let (low, high) = match &domain.values {
                Some(values) => {
                    let inside =
                        &values[values.partition_point(|v| *v < from)..values.partition_point(|v| *v <= to)];
                    (*inside.first()?, *inside.last()?)
                }
                None if domain.whole || domain.rounded => {
                    (from.ceil().max(domain.low.round()), to.floor().min(domain.high.round()))
                }
                None => (from.max(domain.low), to.min(domain.high)),
            };
            (low <= high).then_some((low, high))
        };
        Axis { live: (0..=edges.len()).map(live).collect(), edges, takes_missing, stride: 1 }
    }

    pub fn edges(&self) -> &[f64] {
        &self.edges
    }

    pub fn len(&self) -> usize {
        self.live.len() + usize::from(self.takes_missing)
    }

    fn segment(&self, x: f64) -> usize {
        self.edges.partition_point(|edge| *edge <= x)
    }

    fn covered(&self, condition: &Option<Vec<Interval>>) -> Vec<usize> {
        let Some(intervals) = condition else { return (0..self.len()).collect() };
        let end = |to: f64| if to == f64::INFINITY { self.live.len() } else { self.segment(to) };
        let mut segments: Vec<usize> =
            intervals.iter().flat_map(|(from, to)| self.segment(*from)..end(*to)).collect();
        segments.sort_unstable();
        segments.dedup();
        segments
    }
}

/// One result of a table, and the conditions that lead to it.
#[derive(Debug)]
pub struct Cell {
    pub conditions: Vec<usize>,
    pub result: f64,
    pub at: Span,
}

/// Where a table is unsound. A point is a segment of each axis.
pub enum Flaw {
    Overlap {
        point: Vec<usize>,
        first: usize,
        second: usize,
    },
    /// `beside` is an axis, the segments of it that are not covered, and a cell that borders on them.
    Gap {
        point: Vec<usize>,
        beside: Option<(usize, Range<usize>, usize)>,
    },
}

#[derive(Debug)]
pub struct Grid {
    pub axes: Vec<Axis>,
    pub cells: Vec<Cell>,
    owners: Vec<u32>,
    results: Vec<f64>,
}

const UNOWNED: u32 = u32::MAX;
const MOST_FLAWS: usize = 12;

/// Visits each point of a box until `visit` says to stop. Says whether it got through.
fn each_point(sides: &[Vec<usize>], mut visit: impl FnMut(&[usize]) -> bool) -> bool {
    let Some(mut point) = sides.iter().map(|side| side.first().copied()).collect::<Option<Vec<_>>>() else {
        return true;
    };
    let mut places = vec![0; sides.len()];
    'points: while visit(&point) {
        for axis in (0..sides.len()).rev() {
            places[axis] = (places[axis] + 1) % sides[axis].len();
            point[axis] = sides[axis][places[axis]];
            if places[axis] != 0 {
                continue 'points;
            }
        }
        return true;
    }
    false
}

impl Grid {
    /// Paints the cells, whose conditions index `conditions`. Each pair in `ordered` is two axes
    /// of which the first cannot exceed the second, so that no row need cover the points where it does.
    pub fn new(
        mut axes: Vec<Axis>,
        cells: Vec<Cell>,
        conditions: &[Option<Vec<Interval>>],
        ordered: &[(usize, usize)],
    ) -> (Grid, Vec<Flaw>) {
        let mut size = 1;
        for axis in axes.iter_mut().rev() {
            axis.stride = size;
            size *= axis.len();
        }
        let mut grid = Grid { axes, cells, owners: Vec::new(), results: Vec::new() };
        let can_occur = |point: &[usize]| {
            let bounds = |axis: usize| grid.axes[axis].live.get(point[axis]).copied().flatten();
            (0..point.len()).all(|axis| bounds(axis).is_some())
                && ordered.iter().all(|(a, b)| bounds(*a).zip(bounds(*b)).is_some_and(|(a, b)| a.0 <= b.1))
        };
        let mut owners = vec![UNOWNED; size];
        let mut flaws = Vec::new();
        for (second, cell) in grid.cells.iter().enumerate() {
            // Segments that cannot occur are left out, or rows that differ only there could repaint the grid without end.
            let side = |(axis, condition): (&Axis, &usize)| {
                axis.covered(&conditions[*condition])
                    .into_iter()
                    .filter(|segment| axis.live.get(*segment) != Some(&None))
                    .collect()
            };
            let mut clashed = false;
            each_point(&grid.axes.iter().zip(&cell.conditions).map(side).collect::<Vec<_>>(), |point| {
                let owner = &mut owners[grid.index(point)];
                if *owner == UNOWNED {
                    *owner = second as u32;
                } else if !clashed && can_occur(point) {
                    clashed = true;
                    flaws.push(Flaw::Overlap { point: point.to_vec(), first: *owner as usize, second });
                }
                true
            });
            if flaws.len() >= MOST_FLAWS {
                return (grid, flaws);
            }
        }
        let mut reported = vec![false; size];
        let whole: Vec<Vec<usize>> = grid
            .axes
            .iter()
            .map(|axis| (0..axis.live.len()).filter(|s| axis.live[*s].is_some()).collect())
            .collect();
        each_point(&whole, |point| {
            if owners[grid.index(point)] != UNOWNED || reported[grid.index(point)] || !can_occur(point) {
                return true;
            }
            // One missing row leaves a whole box bare, and is one fault.
            let mut bare: Vec<Vec<usize>> = point.iter().map(|segment| vec![*segment]).collect();
            for axis in (0..point.len()).rev() {
                let mut slab = bare.clone();
                for &next in whole[axis].iter().filter(|next| **next > point[axis]) {
                    slab[axis] = vec![next];
                    if !each_point(&slab, |point| owners[grid.index(point)] == UNOWNED) {
                        break;
                    }
                    bare[axis].push(next);
                }
            }
            each_point(&bare, |point| {
                reported[grid.index(point)] = true;
                true
            });
            let beside = |axis: usize| {
                let run = point[axis]..bare[axis].last()? + 1;
                let neighbours = [
                    whole[axis].iter().find(|s| **s >= run.end),
                    whole[axis].iter().rfind(|s| **s < run.start),
                ];
                let owner_at = |segment: &usize| {
                    owners[grid.index(point) - point[axis] * grid.axes[axis].stride
                        + segment * grid.axes[axis].stride]
                };
                Some((
                    axis,
                    run,
                    neighbours.into_iter().flatten().map(owner_at).find(|owner| *owner != UNOWNED)? as usize,
                ))
            };
            flaws.push(Flaw::Gap { point: point.to_vec(), beside: (0..point.len()).find_map(beside) });
            flaws.len() < MOST_FLAWS
        });
        grid.results = owners
            .iter()
            .map(|owner| grid.cells.get(*owner as usize).map_or(f64::NAN, |cell| cell.result))
            .collect();
        grid.owners = owners;
        (grid, flaws)
    }

    fn index(&self, point: &[usize]) -> usize {
        point.iter().zip(&self.axes).map(|(segment, axis)| segment * axis.stride).sum()
    }

    /// The cell that these inputs match.
    pub fn locate(&self, inputs: &[f64]) -> Option<&Cell> {
        let segment = |(axis, x): (&Axis, &f64)| {
            if x.is_nan() { axis.takes_missing.then_some(axis.live.len()) } else { Some(axis.segment(*x)) }
        };
        let point: Vec<usize> = self.axes.iter().zip(inputs).map(segment).collect::<Option<_>>()?;
        self.cells.get(self.owners[self.index(&point)] as usize)
    }

    #[inline(always)]
    pub fn apply(&self, inputs: &[&[f64]], out: &mut [f64]) {
        // Counting the edges passed has no branch and vectorises. Searching wins only with many edges.
        const SEARCH_FROM: usize = 32;
        out.fill(0.0);
        for (axis, input) in self.axes.iter().zip(inputs) {
            let stride = axis.stride as f64;
            let missing =
                if axis.takes_missing { stride * axis.live.len() as f64 } else { self.results.len() as f64 };
            let mut counted = &axis.edges[..];
            if counted.len() >= SEARCH_FROM {
                out.iter_mut().zip(*input).for_each(|(index, x)| *index += stride * axis.segment(*x) as f64);
                counted = &[];
            }
            for from in (0..counted.len().max(1)).step_by(4) {
                let edges = [0, 1, 2, 3].map(|at| counted.get(from + at).copied().unwrap_or(f64::NAN));
                let missing = if from == 0 { missing } else { 0.0 };
                for (index, &x) in out.iter_mut().zip(*input) {
                    let passed = |at: usize| if x >= edges[at] { stride } else { 0.0 };
                    *index += (passed(0) + passed(1))
                        + (passed(2) + passed(3))
                        + if x.is_nan() { missing } else { 0.0 };
                }
            }
        }
        crate::math::look_up(&self.results, out);
    }
}
