//! The operations of formulas and scripts. Columns and the interpreter both use these, so they agree.
//! NaN is missing, and it propagates.

use pasquill_base::missing;

/// From here on, every `f64` is whole.
const WHOLE_FROM: f64 = (1_u64 << 52) as f64;

#[inline(always)]
pub fn finite(x: f64) -> f64 {
    if x.abs() < f64::INFINITY { x } else { f64::NAN }
}

/// The nearest whole number to one from 0 to 2³², in a form that vectorises as a cast does not.
#[inline(always)]
pub fn index(x: f64) -> u32 {
    (x + WHOLE_FROM).to_bits() as u32
}

/// Replaces each index with the value there. One past the end gives a missing value.
#[inline(always)]
pub fn look_up(values: &[f64], indices: &mut [f64]) {
    for at in indices {
        *at = values.get(index(*at) as usize).copied().unwrap_or(f64::NAN);
    }
}

/// Chooses between two columns' values by their bits. With a plain `if`, the compiler reads only the
/// chosen value, which does not vectorise.
#[derive(Clone, Copy)]
pub struct Blend(u64);

impl Blend {
    #[inline(always)]
    pub fn opaque() -> Blend {
        Blend(std::hint::black_box(u64::MAX))
    }

    #[inline(always)]
    pub fn choose(self, condition: bool, a: f64, b: f64) -> f64 {
        f64::from_bits(b.to_bits() ^ (a.to_bits() ^ b.to_bits()) & if condition { self.0 } else { 0 })
    }
}

/// The one value of a column that has no other.
#[inline(always)]
pub fn uniform(values: &[f64]) -> Option<f64> {
    let first = *values.first()?;
    (values.last() == Some(&first) && values.iter().fold(true, |same, x| same & (*x == first)))
        .then_some(first)
}

/// `result`, unless `a` or `b` is missing.
#[inline(always)]
fn known(a: f64, b: f64, result: f64) -> f64 {
    if a.is_nan() | b.is_nan() { f64::NAN } else { result }
}

#[inline(always)]
fn truth(a: f64, b: f64, holds: bool) -> f64 {
    known(a, b, if holds { 1.0 } else { 0.0 })
}

/// Rounds halves away from zero, as `f64::round` does, in a form that vectorises without SSE4.
#[inline(always)]
fn round(x: f64) -> f64 {
    let size = x.abs();
    let even = (size + WHOLE_FROM) - WHOLE_FROM;
    let rounded = if size - even == 0.5 { even + 1.0 } else { even };
    if size < WHOLE_FROM { rounded.copysign(x) } else { x }
}

/// Rounds to a whole number of parts, of which `scale` make 1.
#[inline(always)]
pub fn round_to(x: f64, scale: f64) -> f64 {
    finite(round(x * scale) / scale)
}

macro_rules! operations {
    ($kind:ident, $arguments:tt, $($variant:ident [$($name:literal),*] => $body:expr,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $kind { $($variant),+ }

        impl $kind {
            /// What formulas and scripts call each operation. Some are the engine's own, and have no name.
            pub const NAMED: &[(&str, $kind)] = &[$($(($name, $kind::$variant),)*)+];

            pub fn named(name: &str) -> Option<Self> {
                Self::NAMED.iter().find(|(known, _)| *known == name).map(|(_, operation)| *operation)
            }
        }

        operations!(@apply $kind, $arguments, $($variant => $body,)+);
    };
    (@apply $kind:ident, ($a:ident), $($variant:ident => $body:expr,)+) => {
        impl $kind {
            pub fn apply(self, $a: f64) -> f64 {
                match self { $($kind::$variant => $body),+ }
            }

            #[inline(always)]
            pub fn over(self, a: &[f64], out: &mut [f64]) {
                match self { $($kind::$variant => for (out, &$a) in out.iter_mut().zip(a) { *out = $body }),+ }
            }
        }
    };
    (@apply $kind:ident, ($a:ident, $b:ident), $($variant:ident => $body:expr,)+) => {
        impl $kind {
            pub fn apply(self, $a: f64, $b: f64) -> f64 {
                match self { $($kind::$variant => $body),+ }
            }

            #[inline(always)]
            pub fn over(self, a: &[f64], b: &[f64], out: &mut [f64]) {
                match self { $($kind::$variant => for ((out, &$a), &$b) in out.iter_mut().zip(a).zip(b) { *out = $body }),+ }
            }
        }
    };
}

operations! {
    Unary, (x),
    Negate ["-"] => -x,
    Plus ["+", "to_float"] => x,
    Abs ["abs"] => x.abs(),
    Sign ["sign"] => if x == 0.0 { 0.0 } else { x.signum() },
    Round ["round"] => round(x),
    Floor ["floor"] => x.floor(),
    Ceiling ["ceil", "ceiling"] => x.ceil(),
    Truncate ["int", "to_int"] => x.trunc(),
    Fraction ["fraction"] => x.fract(),
    Sqrt ["sqrt"] => x.sqrt(),
    Exp ["exp"] => finite(x.exp()),
    Ln ["ln"] => finite(x.ln()),
    Log10 ["log10"] => finite(x.log10()),
    Sin ["sin"] => x.sin(),
    Cos ["cos"] => x.cos(),
    Tan ["tan"] => x.tan(),
    Asin ["asin"] => x.asin(),
    Acos ["acos"] => x.acos(),
    Atan ["atan"] => x.atan(),
    Sinh ["sinh"] => finite(x.sinh()),
    Cosh ["cosh"] => finite(x.cosh()),
    Tanh ["tanh"] => x.tanh(),
    Radians ["radians", "to_radians"] => x.to_radians(),
    Degrees ["degrees", "to_degrees"] => x.to_degrees(),
    Not [] => 1.0 - x,
    IsMissing [] => if x.is_nan() { 1.0 } else { 0.0 },
    Finite [] => finite(x),
}

operations! {
    Binary, (a, b),
    Add ["+"] => a + b,
    Subtract ["-"] => a - b,
    Multiply ["*"] => a * b,
    Divide ["/"] => finite(a / b),
    Remainder ["%"] => a % b,
    Power ["**", "pow"] => known(a, b, finite(if b == 2.0 { a * a } else { (a + 0.0).powf(b) })),
    Min ["min"] => known(a, b, if a < b { a } else { b }),
    Max ["max"] => known(a, b, if a > b { a } else { b }),
    // Adding zero drops the sign of -0, which the interpreter's whole numbers do not have.
    Atan2 ["atan", "atan2"] => (a + 0.0).atan2(b + 0.0),
    Hypot ["hypot"] => known(a, b, a.hypot(b)),
    Log ["log"] => finite(finite(a.ln()) / finite(b.ln())),
    RoundTo ["round"] => known(a, b, round_to(a, 10_f64.powi(b as i32))),
    Less ["<"] => truth(a, b, a < b),
    AtMost ["<="] => truth(a, b, a <= b),
    Greater [">"] => truth(a, b, a > b),
    AtLeast [">="] => truth(a, b, a >= b),
    Equal ["=="] => truth(a, b, a == b),
    Unequal ["!="] => truth(a, b, a != b),
    Coalesce [] => if a.is_nan() { b } else { a },
    // `a`, provided that `b` is there.
    Given [] => if b.is_nan() { b } else { a },
    // `a`, unless `b` was supplied and is wrong.
    UnlessBad [] => if missing::is_bad(b) { b } else { a },
    // `a`, which is impossible above `b`.
    NotAbove [] => if a > b { missing::IMPOSSIBLE } else { a },
    // `a`, unless `b` is true. A wrong `a` stays wrong.
    Unless [] => if b == 1.0 && !missing::is_bad(a) { f64::NAN } else { a },
    // `a`, provided that `b` is true.
    Require [] => if b == 1.0 { a } else { f64::NAN },
}

impl Binary {
    pub fn compares(self) -> bool {
        matches!(
            self,
            Binary::Less
                | Binary::AtMost
                | Binary::Greater
                | Binary::AtLeast
                | Binary::Equal
                | Binary::Unequal
        )
    }
}

/// Whether a function of this name and number of arguments is built in.
pub fn is_built_in(name: &str, arguments: usize) -> bool {
    match arguments {
        0 => matches!(name, "PI" | "E" | "missing"),
        1 => Unary::named(name).is_some() || name == "!",
        2 => Binary::named(name).is_some(),
        3 => matches!(name, "clamp" | "min" | "max"),
        _ => arguments <= MOST_ARGUMENTS && matches!(name, "min" | "max"),
    }
}

/// How many arguments `min` and `max` take.
pub const MOST_ARGUMENTS: usize = 10;

pub fn function_names() -> impl Iterator<Item = &'static str> {
    let names = Unary::NAMED.iter().map(|(name, _)| *name).chain(Binary::NAMED.iter().map(|(name, _)| *name));
    names.filter(|name| name.starts_with(char::is_alphabetic)).chain(["clamp", "PI", "E", "missing"])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_round_away_from_zero_and_nothing_short_of_one_does() {
        let large = 4_503_599_627_370_497.0;
        let values = [0.5, -0.5, 1.5, 2.5, -2.5, 0.499_999_999_999_999_94, large, -7.2];
        assert_eq!(values.map(round), [1.0, -1.0, 2.0, 3.0, -3.0, 0.0, large, -7.0]);
    }

    #[test]
    fn a_missing_operand_gives_a_missing_result() {
        for (name, operation) in Binary::NAMED {
            for other in [0.0, 1.0, f64::INFINITY] {
                assert!(
                    operation.apply(f64::NAN, other).is_nan() && operation.apply(other, f64::NAN).is_nan(),
                    "{name}"
                );
            }
        }
    }
}
