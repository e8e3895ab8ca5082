//! Write a pasquill plugin in safe Rust. Build the crate as a `cdylib`; the entry
//! is the library's name followed by `_entry`.
//!
//! ```
//! use pasquill_plugin_api::{Call, Result, plugin};
//!
//! fn scaled(call: &mut Call) -> Result {
//!     let factor = call.number(0)?;
//!     call.map_rows(|[speed]| factor * speed)
//! }
//!
//! plugin! {
//!     entry my_plugin_entry, name "my-plugin";
//!     PER_ROW scaled(wind_speed; factor) -> (scaled);
//! }
//! assert!(!my_plugin_entry().is_null());
//! ```

#[doc(hidden)]
pub mod abi;

/// Success, or a message for the user that ends the run.
pub type Result<T = ()> = std::result::Result<T, String>;

/// A missing result that names the function's reason of this index, from 0.
pub const fn missing(reason: u8) -> f64 {
    f64::from_bits(abi::REASON_BITS | reason as u64)
}

/// The columns of one call, in the order declared. NaN is missing.
pub struct Call<'a> {
    inputs: Vec<&'a [f64]>,
    parameters: Vec<&'a [f64]>,
    outputs: Vec<&'a mut [f64]>,
}

impl<'a> Call<'a> {
    /// All the input columns.
    ///
    /// # Errors
    /// If the function declares other than `N`.
    pub fn inputs<const N: usize>(&self) -> Result<[&'a [f64]; N]> {
        self.inputs[..].try_into().map_err(|_| format!("expected {N} inputs, got {}", self.inputs.len()))
    }

    /// All the output columns, which start as missing.
    ///
    /// # Errors
    /// If the function declares other than `N`.
    pub fn outputs<const N: usize>(&mut self) -> Result<[&mut [f64]; N]> {
        let all: Vec<&mut [f64]> = self.outputs.iter_mut().map(|column| &mut **column).collect();
        all.try_into().map_err(|all: Vec<_>| format!("expected {N} outputs, got {}", all.len()))
    }

    /// A parameter that is a list.
    ///
    /// # Errors
    /// If there is no such parameter.
    pub fn list(&self, index: usize) -> Result<&'a [f64]> {
        self.parameters.get(index).copied().ok_or_else(|| format!("there is no parameter {}", index + 1))
    }

    /// A parameter that is one number.
    ///
    /// # Errors
    /// If there is no such parameter, or it is not one finite number.
    pub fn number(&self, index: usize) -> Result<f64> {
        match self.list(index)? {
            [value] if value.is_finite() => Ok(*value),
            _ => Err(format!("parameter {} must be one number", index + 1)),
        }
    }

    /// Fills the only output row by row. A row with a missing input stays missing.
    ///
    /// # Errors
    /// If the function declares other than `N` inputs and one output.
    pub fn map_rows<const N: usize>(&mut self, mut f: impl FnMut([f64; N]) -> f64) -> Result {
        let inputs = self.inputs::<N>()?;
        let [output] = self.outputs()?;
        if inputs.iter().any(|column| column.len() != output.len()) {
            return Err("the columns differ in length".into());
        }
        for (row, result) in output.iter_mut().enumerate() {
            let values = inputs.map(|column| column[row]);
            if !values.iter().any(|value| value.is_nan()) {
                *result = f(values);
            }
        }
        Ok(())
    }
}

/// Declares a plugin's entry and functions.
///
/// Each line is `SHAPE function(inputs; parameters) -> (outputs) or "reason", ...;`. The shape is
/// `PER_ROW` or `WHOLE`, and `function` is a `fn(&mut Call) -> Result` in scope. The reasons are
/// what [`missing`] refers to, and may be left out.
#[macro_export]
macro_rules! plugin {
    (entry $entry:ident, name $name:literal;
     $($shape:ident $function:ident($($input:ident),* $(; $($parameter:ident),*)?)
        -> ($($output:ident),+) $(or $($reason:literal),+)?;)+) => {
        /// The plugin's entry point.
        #[unsafe(no_mangle)]
        pub extern "C" fn $entry() -> *const $crate::abi::Plugin {
            const FUNCTIONS: &[*const $crate::abi::Function] = &[$(&$crate::abi::Function {
                size: ::std::mem::size_of::<$crate::abi::Function>() as u32,
                shape: $crate::abi::$shape,
                name: concat!(stringify!($function), "\0").as_ptr().cast(),
                inputs: concat!($(stringify!($input), ",",)* "\0").as_ptr().cast(),
                parameters: concat!($($(stringify!($parameter), ",",)*)? "\0").as_ptr().cast(),
                outputs: concat!($(stringify!($output), ",",)+ "\0").as_ptr().cast(),
                reasons: concat!($($($reason, ";",)+)? "\0").as_ptr().cast(),
                call: Some({
                    unsafe extern "C" fn pasquill_trampoline(call: *const $crate::abi::Call) -> i32 {
                        // SAFETY: only the host calls this, with a call laid out as the ABI says.
                        unsafe { $crate::abi::dispatch(call, $function) }
                    }
                    pasquill_trampoline
                }),
            }),+];
            const PLUGIN: &$crate::abi::Plugin = &$crate::abi::Plugin {
                abi_version: $crate::abi::VERSION,
                size: ::std::mem::size_of::<$crate::abi::Plugin>() as u32,
                name: concat!($name, "\0").as_ptr().cast(),
                version: concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast(),
                functions: FUNCTIONS.as_ptr(),
                function_count: FUNCTIONS.len(),
            };
            PLUGIN
        }
    };
}
