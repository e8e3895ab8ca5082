//! Exact sums, so that a mean does not depend on the order of its terms.

use serde::{Deserialize, Serialize};

/// Exponents are grouped in bins of this many, each summed as a whole number. That leaves
/// room in 128 bits for 2³⁴ terms.
const BIN: i32 = 40;
/// The exponent at the foot of the bin that is kept inline, which holds about 10⁻⁶ to 2·10⁶.
const USUAL: i32 = -72;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sum {
    count: u64,
    usual: i128,
    /// Other bins, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    others: Vec<(i32, i128)>,
}

impl Sum {
    /// Adds a finite number.
    #[inline]
    pub fn add(&mut self, x: f64) {
        self.count += 1;
        let bits = x.to_bits();
        let exponent = (bits >> 52 & 0x7ff) as i32;
        let size = (bits & ((1 << 52) - 1) | u64::from(exponent != 0) << 52) as i64;
        let mantissa = i128::from(if x < 0.0 { -size } else { size });
        let shift = exponent.max(1) - 1075 - USUAL;
        if (0..BIN).contains(&shift) | (size == 0) {
            self.usual = self.usual.wrapping_add(mantissa << (shift & 63));
        } else {
            self.add_to_bin(shift.div_euclid(BIN), mantissa << shift.rem_euclid(BIN));
        }
    }

    #[cold]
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
