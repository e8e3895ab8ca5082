//! Why a result is missing. It is traced back only for the rows that have none, so it costs the others nothing.

use super::graph::{Graph, Id, Op};
use super::program::Block;
use super::window::Window;
use crate::math::Binary;
use crate::{missing, plugins, sounding};

/// The operation where a value first went missing, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reason {
    id: u32,
    how: How,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum How {
    Plain,
    Impossible,
    Unreadable,
    Flagged,
    Obscured,
    NoSounding,
    Declared(u8),
}

impl Block<'_> {
    /// Why the value of `id` is missing in this row of the block.
    pub fn reason(&self, mut id: Id, row: usize) -> Reason {
        let value = |id: Id| self.get(id)[row];
        loop {
            let operation = &self.program.graph.operations[id];
            let arguments = &operation.arguments;
            let first_missing = |ids: &[Id]| ids.iter().copied().find(|id| value(*id).is_nan());
            let cause = match &operation.op {
                Op::Select if !value(arguments[0]).is_nan() => {
                    Some(arguments[if value(arguments[0]) != 0.0 { 1 } else { 2 }])
                }
                Op::Binary(Binary::UnlessBad) if missing::is_bad(value(arguments[1])) => Some(arguments[1]),
                Op::Binary(Binary::Require) if value(arguments[1]) == 0.0 => None,
                Op::Table(grid) => {
                    let strict = arguments
                        .iter()
                        .zip(&grid.axes)
                        .find(|(id, axis)| !axis.takes_missing && value(**id).is_nan());
                    strict.map(|(id, _)| *id).or_else(|| first_missing(arguments))
                }
                Op::Window(Window::Day { offset, .. }) if *offset != 0 => None,
                _ => first_missing(arguments),
            };
            if let Some(cause) = cause {
                id = cause;
                continue;
            }
            let how = match (&operation.op, value(id)) {
                (Op::Input { .. }, x) if missing::is(x, missing::IMPOSSIBLE) => How::Impossible,
                (Op::Input { .. }, x) if missing::is(x, missing::UNREADABLE) => How::Unreadable,
                (Op::Input { .. }, x) if missing::is(x, missing::FLAGGED) => How::Flagged,
                (Op::Input { .. }, x) if missing::is(x, missing::OBSCURED) => How::Obscured,
                (Op::Plugin(call), x) => match (&call.soundings, arguments.last()) {
                    (Some((all, within)), Some(time))
                        if sounding::nearest(all, value(*time), *within).is_none() =>
                    {
                        How::NoSounding
                    }
                    _ => plugins::reason_of(x).map_or(How::Plain, |index| How::Declared(index as u8)),
                },
                _ => How::Plain,
            };
            return Reason { id: id as u32, how };
        }
    }
}

impl Reason {
    pub fn text(self, graph: &Graph) -> String {
        let operation = &graph.operations[self.id as usize];
        let name = &operation.name;
        match (&operation.op, self.how) {
            (_, How::Impossible) => format!("impossible {name}"),
            (_, How::Unreadable) => format!("{name} is not a number"),
            (_, How::Flagged) => format!("{name} is flagged as wrong"),
            (_, How::Obscured) => "sky obscured".into(),
            (_, How::NoSounding) => "no sounding".into(),
            (Op::Plugin(call), How::Declared(index)) if usize::from(index) < call.function.reasons.len() => {
                call.function.reasons[usize::from(index)].clone()
            }
            (Op::Input { .. } | Op::Constant(_), _) => format!("missing {name}"),
            (Op::Binary(Binary::NotAbove | Binary::Require), _) => name.to_string(),
            (Op::Window(Window::Sum { .. }), _) => format!("a gap within {name}"),
            (Op::Window(_), _) => format!("no {name} for the day"),
            _ => format!("{name} is not a finite number"),
        }
    }
}
