//! The structs of `pasquill_plugin.h`, which documents each field. Plugin authors need only [`plugin!`](crate::plugin).
#![allow(missing_docs, unsafe_code, clippy::exhaustive_structs)]

use std::ffi::c_char;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::slice;

pub const VERSION: u32 = 1;
pub const PER_ROW: u32 = 0;
pub const WHOLE: u32 = 1;
pub(crate) const REASON_BITS: u64 = 0x7ff8_0000_0000_0100;

#[repr(C)]
pub struct Input {
    pub values: *const f64,
    pub length: usize,
}

#[repr(C)]
pub struct Output {
    pub values: *mut f64,
    pub length: usize,
}

#[repr(C)]
pub struct Call {
    pub size: u32,
    pub inputs: *const Input,
    pub input_count: usize,
    pub parameters: *const Input,
    pub parameter_count: usize,
    pub outputs: *const Output,
    pub output_count: usize,
    pub error: *mut c_char,
    pub error_capacity: usize,
}

#[repr(C)]
pub struct Function {
    pub size: u32,
    pub shape: u32,
    pub name: *const c_char,
    pub inputs: *const c_char,
    pub parameters: *const c_char,
    pub outputs: *const c_char,
    pub reasons: *const c_char,
    pub call: Option<unsafe extern "C" fn(*const Call) -> i32>,
}

#[repr(C)]
pub struct Plugin {
    pub abi_version: u32,
    pub size: u32,
    pub name: *const c_char,
    pub version: *const c_char,
    pub functions: *const *const Function,
    pub function_count: usize,
}

/// The index of the reason that a missing result names, if it names one.
pub fn reason_of(value: f64) -> Option<usize> {
    let bits = value.to_bits();
    (bits & !0xff == REASON_BITS).then_some((bits & 0xff) as usize)
}

/// Runs a safe function for the host, and turns its error or panic into a status and a message.
///
/// # Safety
/// `call` and all it points to must be as `pasquill_plugin.h` describes, with no null pointer.
pub unsafe fn dispatch(call: *const Call, run: fn(&mut crate::Call<'_>) -> crate::Result) -> i32 {
    // SAFETY: the host keeps the call and its columns alive, and outputs overlap nothing.
    let (raw, mut safe) = unsafe {
        let raw = &*call;
        let columns = |list: *const Input, count| {
            let list = slice::from_raw_parts(list, count);
            list.iter().map(|c| slice::from_raw_parts(c.values, c.length)).collect()
        };
        let outputs = slice::from_raw_parts(raw.outputs, raw.output_count);
        let safe = crate::Call {
            inputs: columns(raw.inputs, raw.input_count),
            parameters: columns(raw.parameters, raw.parameter_count),
            outputs: outputs.iter().map(|c| slice::from_raw_parts_mut(c.values, c.length)).collect(),
        };
        (raw, safe)
    };
    let message = match catch_unwind(AssertUnwindSafe(|| run(&mut safe))) {
        Ok(Ok(())) => return 0,
        Ok(Err(message)) => message,
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            format!("it panicked: {}", text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message"))
        }
    };
    if let Some(room) = raw.error_capacity.checked_sub(1) {
        let length = message.floor_char_boundary(room);
        // SAFETY: the buffer holds `error_capacity` bytes, which is more than `length`.
        unsafe {
            raw.error.cast::<u8>().copy_from_nonoverlapping(message.as_ptr(), length);
            raw.error.add(length).write(0);
        }
    }
    1
}
