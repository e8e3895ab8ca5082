//! Exact sums, so that a mean does not depend on the order of its terms.

use serde::{Deserialize, Serialize};

/// Exponents are grouped in bins of this many, each summed as a whole number. That leaves
/// room in 128 bits for 2³⁴ terms.
const BIN: i32 = 40;
/// The exponent at the foot of the bin that is kept inline, which holds about 10⁻⁶ to 10⁶.
const USUAL: i32 = -72;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sum {
    count: u64,
    usual: i128,
    /// The bins of the terms that do not fit it, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    others: Vec<(i32, i128)>,
}

/// A number, ready to be added to sums.
#[derive(Clone, Copy)]
pub struct Term {
    /// It in units of the usual bin is `coarse`·2⁵¹ + `fine`. If it does not fit that bin, `coarse` is
    /// [`Term::UNUSUAL`] and `fine` holds its bits.
    coarse: i64,
    fine: i64,
}

impl Term {
    const UNUSUAL: i64 = i64::MIN;

    /// This has no branch, so that making a column of terms vectorises.
    #[inline(always)]
    pub fn new(value: f64) -> Term {
        // Adding 1.5·2ⁿ rounds to units of 2ⁿ⁻⁵², and leaves the number of units in the low bits.
        const COARSE: f64 = 1.5 * (1_u64 << 31) as f64;
        const FINE: f64 = 1.5 / (1 << 20) as f64;
        const LARGEST: f64 = (1 << 20) as f64;
        let units = |sum: f64, bias: f64| sum.to_bits().wrapping_sub(bias.to_bits()) as i64;
        let coarse = value + COARSE;
        let rest = value - (coarse - COARSE);
        let fine = rest + FINE;
        let fits = (value.abs() < LARGEST) & (fine - FINE == rest);
        Term {
            coarse: if fits { units(coarse, COARSE) } else { Term::UNUSUAL },
            fine: if fits { units(fine, FINE) } else { value.to_bits() as i64 },
        }
    }
}

impl Sum {
    /// Adds a number, unless it is not finite.
    #[inline(always)]
    pub fn add(&mut self, Term { coarse, fine }: Term) {
        if coarse != Term::UNUSUAL {
            self.count += 1;
            self.usual = self.usual.wrapping_add((i128::from(coarse) << 51) + i128::from(fine));
        } else if f64::from_bits(fine as u64).is_finite() {
            self.add_unusual(f64::from_bits(fine as u64));
        }
    }

    #[cold]
    fn add_unusual(&mut self, x: f64) {
        self.count += 1;
        let bits = x.to_bits();
        let exponent = (bits >> 52 & 0x7ff) as i32;
        let size = (bits & ((1 << 52) - 1) | u64::from(exponent != 0) << 52) as i64;
        let mantissa = i128::from(if x < 0.0 { -size } else { size });
        let shift = exponent.max(1) - 1075 - USUAL;
        self.add_to_bin(shift.div_euclid(BIN), mantissa << shift.rem_euclid(BIN));
    }

    fn add_to_bin(&mut self, bin: i32, amount: i128) {
        match self.others.binary_search_by_key(&bin, |(bin, _)| *bin) {
            Ok(index) => self.others[index].1 = self.others[index].1.wrapping_add(amount),
            Err(index) => self.others.insert(index, (bin, amount)),
        }
    }

    pub fn merge(&mut self, other: &Sum) {
        self.count = self.count.wrapping_add(other.count);
        self.usual = self.usual.wrapping_add(other.usual);
        other.others.iter().for_each(|(bin, amount)| self.add_to_bin(*bin, *amount));
    }

    pub fn of<'a>(parts: impl IntoIterator<Item = &'a Sum>) -> Sum {
        let mut all = Sum::default();
        parts.into_iter().for_each(|part| all.merge(part));
        all
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn total(&self) -> f64 {
        // Two half-sized powers, since one would underflow for the smallest bins.
        let value = |(bin, amount): &(i32, i128)| {
            *amount as f64
                * 2_f64.powi(bin.saturating_mul(BIN / 2) + USUAL / 2)
                * 2_f64.powi(bin.saturating_mul(BIN / 2) + USUAL / 2)
        };
        self.others.iter().chain([&(0, self.usual)]).map(value).sum()
    }

    pub fn mean(&self) -> Option<f64> {
        Some(self.total() / self.count as f64).filter(|mean| mean.is_finite())
    }
}

#[cfg(test)]
mod tests {
    use super::{Sum, Term};

    #[test]
    fn terms_of_every_size_cancel_exactly() {
        let terms = (-300..300).map(|power| 1.234_567_890_123_456_7 * 1.9_f64.powi(power));
        for kept in [0.1, -2.5e-7, 3e-300, 1_048_575.999_999_9, 1_048_576.0, -7e20] {
            let mut sum = Sum::default();
            let all = terms.clone().chain([kept, f64::NAN]).chain(terms.clone().map(|x| -x));
            all.for_each(|x| sum.add(Term::new(x)));
            assert_eq!((sum.total(), sum.count()), (kept, 1201));
        }
    }
}
