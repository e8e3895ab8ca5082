//! Missing values are NaN. A reader says why through the NaN's payload, which copying preserves.

const fn marked(code: u64) -> f64 {
    f64::from_bits(0x7ff8_0000_0000_0200 | code)
}

/// A value outside its quantity's range.
pub const IMPOSSIBLE: f64 = marked(0);
/// Text where a number belongs.
pub const UNREADABLE: f64 = marked(1);
/// A value that its source flags as wrong.
pub const FLAGGED: f64 = marked(2);
/// Cloud that the observer could not see.
pub const OBSCURED: f64 = marked(4);

/// Whether `value` is this kind of missing value.
pub fn is(value: f64, kind: f64) -> bool {
    value.to_bits() == kind.to_bits()
}

/// Whether a value was supplied and is wrong, as against absent.
pub fn is_bad(value: f64) -> bool {
    value.to_bits() & !3 == IMPOSSIBLE.to_bits()
}
