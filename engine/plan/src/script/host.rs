//! The compiled code that formulas and scripts may call.

use crate::math;
use crate::plugin::{Function, Plugins};
use pasquill_base::{Fault, Raise, Span, names, notice};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub type NativeCode = dyn Fn(&[f64]) -> f64 + Send + Sync;

/// A function that an embedder registered.
pub struct Native {
    pub name: String,
    pub arguments: usize,
    pub code: Box<NativeCode>,
}

impl Native {
    pub fn call(&self, arguments: &[f64]) -> f64 {
        if arguments.iter().any(|x| x.is_nan()) { f64::NAN } else { math::finite((self.code)(arguments)) }
    }
}

#[derive(Clone)]
pub struct Host {
    pub plugins: Plugins,
    pub natives: Vec<Arc<Native>>,
    /// Once it is set, every script ends at its next call.
    pub is_called_off: Arc<AtomicBool>,
}

impl Host {
    pub fn native(&self, name: &str, arguments: usize) -> Option<&Arc<Native>> {
        self.natives.iter().rev().find(|native| native.name == name && native.arguments == arguments)
    }

    /// The plugin function that `plugin::name(...)` calls with this many arguments.
    pub fn callable(
        &self,
        plugin: &str,
        name: &str,
        count: usize,
        at: &Span,
    ) -> Result<Arc<Function>, Fault> {
        let function = self.plugins.find(plugin, name).map_err(|error| error.fault().clone().at(at))?;
        if !function.per_row || function.outputs.len() > 1 {
            let fault = at.fault(notice!(plugin_not_scalar, plugin, name));
            return Err(fault.with_help(notice!(call_from_plugin_step)));
        }
        if count != function.inputs.len() + function.parameters.len() {
            let arguments = names::listed(function.inputs.iter().chain(&function.parameters));
            return Err(at.fault(notice!(plugin_arguments, plugin, name, arguments)));
        }
        Ok(function)
    }
}
