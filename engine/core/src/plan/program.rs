//! Running a graph over blocks of rows, with no look-up by name and no allocation for a row.

use super::graph::{Calendar, Graph, Id, Op, PluginCall, ScriptCall};
use super::types::Type;
use super::window::Carry;
use crate::error::{Error, Result};
use crate::math::Binary;
use crate::{limits, math, missing, script, sounding, time};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Rows in a block: few enough that a plan's columns stay in the processor's cache.
const BLOCK: usize = 512;
/// Rows that one thread takes at a time.
const TASK: usize = 16 * BLOCK;

#[inline(always)]
fn map(input: &[f64], out: &mut [f64], mut f: impl FnMut(f64) -> f64) {
    for (out, x) in out.iter_mut().zip(input) {
        *out = f(*x);
    }
}

#[inline(always)]
fn pair(inputs: &[&[f64]], out: &mut [f64], f: impl Fn(f64, f64) -> f64) {
    for ((out, a), b) in out.iter_mut().zip(inputs[0]).zip(inputs[1]) {
        *out = f(*a, *b);
    }
}

impl Op {
    /// Whether [`Op::apply`] computes it.
    pub(super) fn is_pure(&self) -> bool {
        matches!(
            self,
            Op::Calendar(_)
                | Op::Unary(_)
                | Op::Binary(_)
                | Op::Select
                | Op::Lookup { .. }
                | Op::Table(_)
                | Op::Curve(_)
        )
    }

    pub(super) fn apply(&self, arguments: &[&[f64]], out: &mut [f64]) {
        math::widely(
            #[inline(always)]
            || self.compute(arguments, out),
        );
    }

    #[inline(always)]
    fn compute(&self, arguments: &[&[f64]], out: &mut [f64]) {
        let blend = math::Blend::new();
        match self {
            Op::Constant(value) => out.fill(*value),
            Op::Unary(operation) => operation.over(arguments[0], out),
            // The number of places is nearly always a constant, and its power of ten would be most of the cost.
            Op::Binary(Binary::RoundTo) if let Some(places) = math::uniform(arguments[1]) => {
                let scale = 10_f64.powi(places as i32);
                map(arguments[0], out, |x| math::round_to(x, scale));
            }
            Op::Binary(Binary::Coalesce) => pair(arguments, out, |a, b| blend.choose(a.is_nan(), b, a)),
            Op::Binary(Binary::Given) => pair(arguments, out, |a, b| blend.choose(b.is_nan(), b, a)),
            Op::Binary(Binary::UnlessBad) => {
                pair(arguments, out, |a, b| blend.choose(missing::is_bad(b), b, a))
            }
            Op::Binary(operation) => operation.over(arguments[0], arguments[1], out),
            Op::Select => {
                for (((out, &condition), &a), &b) in
                    out.iter_mut().zip(arguments[0]).zip(arguments[1]).zip(arguments[2])
                {
                    *out = blend.choose(condition.is_nan(), condition, blend.choose(condition != 0.0, a, b));
                }
            }
            Op::Lookup { first, values } => {
                let (first, none) = (*first, values.len() as f64);
                let place = |x: f64| {
                    if (x >= first) & (x - first < none) & (x.floor() == x) { x - first } else { none }
                };
                if let Some(x) = math::uniform(arguments[0]) {
                    out.fill(values.get(place(x) as usize).copied().unwrap_or(f64::NAN));
                } else {
                    map(arguments[0], out, place);
                    math::look_up(values, out);
                }
            }
            Op::Table(grid) => grid.apply(arguments, out),
            Op::Curve(points) => {
                map(arguments[0], out, |x| if x.is_nan() { x } else { points[0][1] });
                for pair in points.windows(2) {
                    let ([x0, y0], [x1, y1]) = (pair[0], pair[1]);
                    let slope = (y1 - y0) / (x1 - x0);
                    for (out, &x) in out.iter_mut().zip(arguments[0]) {
                        let within = if x > x0 { y0 + (x - x0) * slope } else { *out };
                        *out = if x >= x1 { y1 } else { within };
                    }
                }
            }
            Op::Calendar(Calendar::Hour) => {
                map(arguments[0], out, |time| (time - (time / time::DAY).floor() * time::DAY) / time::HOUR);
            }
            Op::Calendar(field) => {
                let (mut day, mut value) = (0.0..0.0, f64::NAN);
                map(arguments[0], out, |time| {
                    if day.contains(&time) {
                        return value;
                    } else if time.is_nan() {
                        return time;
                    }
                    let (date, midnight) = (time::civil(time).date(), (time / time::DAY).floor() * time::DAY);
                    day = midnight..midnight + time::DAY;
                    value = match field {
                        Calendar::Year => date.year(),
                        Calendar::Month => date.month().into(),
                        Calendar::Day => date.day().into(),
                        Calendar::DayOfYear | Calendar::Hour => date.day_of_year(),
                    }
                    .into();
                    value
                });
            }
            Op::Input { .. } | Op::Script(_) | Op::Plugin(_) | Op::Native(_) | Op::Window(_) => {
                out.fill(f64::NAN)
            }
        }
    }
}

impl ScriptCall {
    fn run(&self, graph: &Graph, columns: &[&[f64]], out: &mut [f64]) -> Result<()> {
        for (row, out) in out.iter_mut().enumerate() {
            *out = f64::NAN;
            if columns.iter().any(|column| column[row].is_nan()) {
                continue;
            }
            let mut values = columns.iter().map(|column| column[row]);
            let argument = |argument: &std::result::Result<Type, rhai::Dynamic>| match argument {
                Ok(kind) => script::to_dynamic(&graph.decode(kind, values.next().unwrap_or(f64::NAN))),
                Err(fixed) => fixed.clone(),
            };
            let result = self.interpreter.call(self.arguments.iter().map(argument).collect())?;
            *out = match (&self.result, script::to_value(&result)) {
                _ if result.is_unit() => f64::NAN,
                (Type::Number(_), Some(crate::Value::Number(number))) => math::finite(number),
                (Type::Number(_) | Type::Bool, Some(crate::Value::Bool(flag))) => flag.into(),
                (Type::Label(labels), value) => {
                    let label = value.as_ref().and_then(|value| graph.labels.get_index_of(value.as_text()?));
                    let wanted =
                        || format!("one of {}", crate::names::listed(graph.label_names(&labels.possible)));
                    label
                        .filter(|label| labels.possible.contains(label))
                        .ok_or_else(|| self.interpreter.wrong_result(&result, &wanted()))?
                        as f64
                }
                (kind, _) => return Err(self.interpreter.wrong_result(&result, kind.name())),
            };
        }
        Ok(())
    }
}

impl PluginCall {
    /// The parameters that a sounding supplies.
    pub const PROFILE: [&str; 3] = ["profile_pressure", "profile_temperature", "profile_height"];

    fn run(&self, arguments: &[&[f64]], out: &mut [f64]) -> Result<()> {
        let mut parameters: Vec<&[f64]> = self.parameters.iter().map(Vec::as_slice).collect();
        let (Some((soundings, within)), Some((times, inputs))) = (&self.soundings, arguments.split_last())
        else {
            return self.call(arguments, &parameters, out);
        };
        let mut start = 0;
        for run in times.chunk_by(|a, b| a == b) {
            let rows = start..start + run.len();
            start = rows.end;
            out[rows.clone()].fill(f64::NAN);
            let Some(sounding) = sounding::nearest(soundings, run[0], *within) else { continue };
            for (name, parameter) in self.function.parameters.iter().zip(&mut parameters) {
                if let Some(index) = Self::PROFILE.iter().position(|profile| profile == name) {
                    *parameter = [&sounding.pressure, &sounding.temperature, &sounding.height][index];
                }
            }
            self.call(
                &inputs.iter().map(|column| &column[rows.clone()]).collect::<Vec<_>>(),
                &parameters,
                &mut out[rows],
            )?;
        }
        Ok(())
    }

    fn call(&self, inputs: &[&[f64]], parameters: &[&[f64]], out: &mut [f64]) -> Result<()> {
        let mut unwanted = vec![vec![0.0; out.len()]; self.function.outputs.len() - 1];
        let mut outputs: Vec<&mut [f64]> = unwanted.iter_mut().map(Vec::as_mut_slice).collect();
        outputs.insert(self.output, out);
        self.function.call(inputs, parameters, &mut outputs)?;
        out.iter_mut().for_each(|x| *x = if x.is_infinite() { f64::NAN } else { *x });
        Ok(())
    }
}

/// The operations that some results need, in order.
pub struct Program<'a> {
    pub(super) graph: &'a Graph,
    order: Vec<Id>,
    /// Where each operation's column lies in the scratch space.
    slots: Vec<usize>,
}

/// The results for some rows.
pub struct Block<'a> {
    pub(super) program: &'a Program<'a>,
    scratch: &'a [f64],
    stride: usize,
    pub rows: Range<usize>,
}

impl Block<'_> {
    /// The column of an operation that the program needs.
    pub fn get(&self, id: Id) -> &[f64] {
        &self.scratch[self.program.slots[id] * self.stride..][..self.rows.len()]
    }
}

/// The columns of the data, and those of the windows worked out so far.
struct Data<'a> {
    inputs: &'a [&'a [f64]],
    windows: Vec<(Id, Vec<f64>)>,
    rows: usize,
}

impl<'a> Program<'a> {
    pub fn new(graph: &'a Graph, roots: impl IntoIterator<Item = Id>) -> Self {
        Program::of(graph, graph.needed(roots, |_| true))
    }

    fn of(graph: &'a Graph, order: Vec<Id>) -> Self {
        let mut slots = vec![usize::MAX; graph.operations.len()];
        order.iter().enumerate().for_each(|(slot, id)| slots[*id] = slot);
        Program { graph, order, slots }
    }

    pub fn ops(&self) -> impl Iterator<Item = &'a Op> {
        self.order.iter().map(|id| &self.graph.operations[*id].op)
    }

    /// Runs over all rows on all threads. Each stretch of rows is folded into its own `T`, and those
    /// are returned in order. `carry` holds what windows remember of earlier rows.
    pub fn run<T: Send>(
        &self,
        inputs: &[&[f64]],
        rows: usize,
        carry: &mut Carry,
        start: impl Fn() -> T + Sync,
        fold: impl Fn(&mut T, &Block) -> Result<()> + Sync,
    ) -> Result<Vec<T>> {
        let mut data = Data { inputs, windows: Vec::new(), rows };
        for &id in &self.order {
            let operation = &self.graph.operations[id];
            let Op::Window(window) = &operation.op else { continue };
            let needed =
                self.graph.needed(operation.arguments.iter().copied(), |op| !matches!(op, Op::Window(_)));
            let columns = Program::of(self.graph, needed).collect(&data, &operation.arguments)?;
            data.windows.push((id, window.run(&operation.name, &columns, carry.of(data.windows.len()))?));
        }
        self.over(&data, start, fold)
    }

    fn collect(&self, data: &Data, ids: &[Id]) -> Result<Vec<Vec<f64>>> {
        let parts = self.over(
            data,
            || vec![Vec::new(); ids.len()],
            |columns, block| {
                columns.iter_mut().zip(ids).for_each(|(column, id)| column.extend_from_slice(block.get(*id)));
                Ok(())
            },
        )?;
        Ok((0..ids.len())
            .map(|index| parts.iter().flat_map(|part| &part[index]).copied().collect())
            .collect())
    }

    fn over<T: Send>(
        &self,
        data: &Data,
        start: impl Fn() -> T + Sync,
        fold: impl Fn(&mut T, &Block) -> Result<()> + Sync,
    ) -> Result<Vec<T>> {
        let interpreted = self.ops().any(|op| matches!(op, Op::Script(_)));
        let task = if interpreted {
            2 * BLOCK
        } else {
            TASK.max(data.rows.div_ceil(rayon::current_num_threads()).next_multiple_of(BLOCK))
        };
        // Columns start on cache lines, and not a whole page apart, where they would evict each other.
        const LINE: usize = 8;
        let stride = BLOCK.min(data.rows).next_multiple_of(LINE) + LINE;
        // Only the earliest failure is reported, whichever thread meets one first.
        let first_failure = AtomicUsize::new(usize::MAX);
        let span = tracing::Span::current();
        let work = |index: usize| {
            let _span = span.enter();
            let mut state = start();
            let mut room = vec![0.0; self.order.len() * stride + LINE];
            let unaligned = room.as_ptr().align_offset(size_of::<[f64; LINE]>()).min(LINE);
            let scratch = &mut room[unaligned..];
            let end = data.rows.min((index + 1) * task);
            for from in (index * task..end)
                .step_by(BLOCK)
                .take_while(|_| index < first_failure.load(Ordering::Relaxed))
            {
                let rows = from..end.min(from + BLOCK);
                self.fill(data, &rows, from == index * task, scratch, stride)
                    .and_then(|()| fold(&mut state, &Block { program: self, scratch, stride, rows }))
                    .inspect_err(|_| _ = first_failure.fetch_min(index, Ordering::Relaxed))?;
            }
            Ok::<T, Error>(state)
        };
        let results: Vec<Result<T>> = match data.rows.div_ceil(task) {
            // One task is not worth starting the threads for.
            1 => vec![work(0)],
            tasks => (0..tasks).into_par_iter().map(work).collect(),
        };
        results.into_iter().collect()
    }

    fn fill(
        &self,
        data: &Data,
        rows: &Range<usize>,
        first: bool,
        scratch: &mut [f64],
        stride: usize,
    ) -> Result<()> {
        for (slot, &id) in self.order.iter().enumerate() {
            let operation = &self.graph.operations[id];
            let (earlier, rest) = scratch.split_at_mut(slot * stride);
            let out = &mut rest[..rows.len()];
            let column = |id: &Id| &earlier[self.slots[*id] * stride..][..rows.len()];
            let all = || operation.arguments.iter().map(column).collect::<Vec<_>>();
            match (&operation.op, &operation.arguments[..]) {
                (Op::Constant(_), _) if !first => {}
                (Op::Input { column, low, high }, _) => {
                    let (values, low, high) = (&data.inputs[*column][rows.clone()], *low, *high);
                    math::widely(
                        #[inline(always)]
                        || map(values, out, |x| if (x < low) | (x > high) { missing::IMPOSSIBLE } else { x }),
                    );
                }
                (Op::Window(_), _) => {
                    data.windows
                        .iter()
                        .filter(|(window, _)| *window == id)
                        .for_each(|(_, values)| out.copy_from_slice(&values[rows.clone()]));
                }
                (Op::Script(call), _) => limits::with_deep_stack(|| call.run(self.graph, &all(), out))?,
                (Op::Plugin(call), _) => call.run(&all(), out)?,
                (Op::Native(native), _) => {
                    let (columns, mut values) = (all(), Vec::new());
                    for (row, out) in out.iter_mut().enumerate() {
                        values.clear();
                        values.extend(columns.iter().map(|column| column[row]));
                        *out = if values.iter().any(|x| x.is_nan()) {
                            f64::NAN
                        } else {
                            math::finite((native.code)(&values))
                        };
                    }
                }
                (op, [a]) => op.apply(&[column(a)], out),
                (op, [a, b]) => op.apply(&[column(a), column(b)], out),
                (op, [a, b, c]) => op.apply(&[column(a), column(b), column(c)], out),
                (op, _) => op.apply(&all(), out),
            }
        }
        Ok(())
    }
}
