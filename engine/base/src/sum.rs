//! Exact sums, so that a mean does not depend on the order of its terms.
//!
//! Every double is a whole number times a power of two. A [`Sum`] adds those whole numbers in 128 bits, apart for
//! each bin of exponents, and rounds only when the total is asked for. Nearly all weather falls in one bin, and
//! for that there is a quick way: a term is split into a coarse and a fine whole number, which can be added up
//! two thousand times in 64 bits before they must be carried into the sum.

use serde::{Deserialize, Serialize};

/// Exponents are grouped in bins of this many, each summed as a whole number. That leaves
/// room in 128 bits for 2³⁴ terms.
const BIN: i32 = 40;
/// The exponent at the foot of the bin that is kept inline, which holds about 10⁻⁶ to 5·10⁵.
const USUAL: i32 = -72;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sum {
    count: u64,
    usual: i128,
    /// The bins of the terms that do not fit it, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    others: Vec<(i32, i128)>,
}

/// A number as two whole ones that can be summed without carrying: its count and its coarse part, then
/// its fine part, in units of the usual bin. Both are zero if it does not fit that bin.
#[derive(Clone, Copy, Default)]
struct Packed([u64; 2]);

impl Packed {
    /// How many can be summed before a part overflows.
    const MOST: usize = 2047;
    const COUNT_SHIFT: u32 = 52;

    /// This has no branch, so that packing a column vectorises.
    #[inline(always)]
    fn new(value: f64) -> Packed {
        // Adding 1.5·2ⁿ rounds to units of 2ⁿ⁻⁵², and leaves the number of units in the low bits.
        const COARSE: f64 = 1.5 * (1_u64 << 31) as f64;
        const FINE: f64 = 1.5 / (1 << 20) as f64;
        const LARGEST: f64 = (1 << 19) as f64;
        let units = |sum: f64, bias: f64| sum.to_bits().wrapping_sub(bias.to_bits());
        let coarse = value + COARSE;
        let rest = value - (coarse - COARSE);
        let fine = rest + FINE;
        let keep = if (value.abs() < LARGEST) & (fine - FINE == rest) { u64::MAX } else { 0 };
        Packed([
            units(coarse, COARSE).wrapping_add(1 << Packed::COUNT_SHIFT) & keep,
            units(fine, FINE) & keep,
        ])
    }
}

/// A column, ready to be added to sums.
#[derive(Default)]
pub struct Terms {
    packed: Vec<Packed>,
    /// The rows and values that are finite and could not be packed.
    unusual: Vec<(usize, f64)>,
}

impl Terms {
    #[inline(always)]
    pub fn of(&mut self, values: &[f64]) -> &Terms {
        self.packed.resize(values.len(), Packed::default());
        let is_unusual = |packed: &Packed, value: f64| (packed.0[0] == 0) & value.is_finite();
        let mut any = false;
        for (packed, value) in self.packed.iter_mut().zip(values) {
            *packed = Packed::new(*value);
            any |= is_unusual(packed, *value);
        }
        self.unusual.clear();
        if any {
            let rows = values.iter().copied().enumerate();
            self.unusual.extend(rows.filter(|(row, value)| is_unusual(&self.packed[*row], *value)));
        }
        self
    }
}

/// Sums by group, which take short columns quickly.
pub struct Sums {
    sums: Vec<Sum>,
    /// What has not been carried into `sums` yet, and of how many rows.
    pending: Vec<Packed>,
    rows: usize,
}

impl Sums {
    pub fn new(groups: usize) -> Sums {
        Sums { sums: vec![Sum::default(); groups], pending: vec![Packed::default(); groups], rows: 0 }
    }

    /// Adds each term to the sum of its row's group. Rows of no such group are passed over.
    #[inline(always)]
    pub fn add(&mut self, groups: &[u32], terms: &Terms) {
        for (groups, packed) in groups.chunks(Packed::MOST).zip(terms.packed.chunks(Packed::MOST)) {
            if self.rows + groups.len() > Packed::MOST {
                self.carry();
            }
            self.rows += groups.len();
            let pending = &mut self.pending[..];
            for (group, Packed([coarse, fine])) in groups.iter().zip(packed) {
                if let Some(Packed(sum)) = pending.get_mut(*group as usize) {
                    *sum = [sum[0].wrapping_add(*coarse), sum[1].wrapping_add(*fine)];
                }
            }
        }
        for (row, value) in &terms.unusual {
            if let Some(sum) = self.sums.get_mut(groups[*row] as usize) {
                sum.add_unusual(*value);
            }
        }
    }

    fn carry(&mut self) {
        for (sum, pending) in
            self.sums.iter_mut().zip(&mut self.pending).filter(|(_, pending)| pending.0[0] != 0)
        {
            sum.add_packed(std::mem::take(pending));
        }
        self.rows = 0;
    }

    pub fn finish(mut self) -> Vec<Sum> {
        self.carry();
        self.sums
    }
}

/// A sum or a mean of decimals must reach a table's edge as it would on paper, where 0.1 + 0.2 is 0.3. So one of an
/// everyday size is rounded to about thirteen digits.
pub fn on_paper(x: f64) -> f64 {
    const EVERYDAY: std::ops::Range<f64> = 1e-6..1e12;
    const DIGITS: i32 = 13;
    if !EVERYDAY.contains(&x.abs()) {
        return x;
    }
    let scale = 10_f64.powi(DIGITS - x.abs().log10().ceil() as i32);
    (x * scale).round() / scale
}

impl Sum {
    /// Adds a finite number.
    pub fn add(&mut self, x: f64) {
        match Packed::new(x) {
            Packed([0, _]) => self.add_unusual(x),
            packed => self.add_packed(packed),
        }
    }

    fn add_packed(&mut self, Packed([both, fine]): Packed) {
        let count = both.wrapping_add(1 << (Packed::COUNT_SHIFT - 1)) >> Packed::COUNT_SHIFT;
        let coarse = both.wrapping_sub(count << Packed::COUNT_SHIFT) as i64;
        self.count += count;
        self.usual = self.usual.wrapping_add((i128::from(coarse) << 51) + i128::from(fine as i64));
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
        for (bin, amount) in &other.others {
            self.add_to_bin(*bin, *amount);
        }
    }

    pub fn of<'a>(parts: impl IntoIterator<Item = &'a Sum>) -> Sum {
        let mut all = Sum::default();
        for part in parts {
            all.merge(part);
        }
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
    use super::{Sums, Terms};
    use std::iter::repeat_n;

    #[test]
    fn terms_of_every_size_cancel_exactly() {
        let sizes = (-300..300).map(|power| 1.234_567_890_123_456_7 * 1.9_f64.powi(power));
        let terms = sizes.chain(repeat_n(524_288_f64.next_down(), 5000)).chain(repeat_n(2.384e-7, 5000));
        for kept in [0.1, -2.5e-7, 3e-300, 524_287.999_999_9, 524_288.0, -7e20] {
            let all: Vec<f64> =
                terms.clone().chain([kept, f64::NAN]).chain(terms.clone().map(|x| -x)).collect();
            let mut sums = Sums::new(1);
            sums.add(&vec![0; all.len()], Terms::default().of(&all));
            let sum = &sums.finish()[0];
            assert_eq!((sum.total(), sum.count()), (kept, all.len() as u64 - 1));
        }
    }
}
