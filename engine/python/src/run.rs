//! The results of a run.

use crate::call::{detached, json};
use crate::table;
use pasquill::findings::Station;
use pasquill_jobs::{self as jobs, Output};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;
use std::sync::Arc;

pub fn output(folder: PathBuf, language: String) -> Output {
    let mut output = Output::new(folder);
    output.language = language;

    output
}

#[pyclass(frozen)]
pub struct Run {
    pub run: jobs::Run,
    pub engine: Arc<pasquill::Engine>,
}

/// What a map shows of a station, which is a small part of its findings.
fn figures(station: &Station) -> serde_json::Value {
    let wind = station.wind.as_ref().map(|wind| {
        serde_json::json!({
            "records": wind.year.records, "calm": wind.year.calm, "mean_speed": wind.year.mean_speed,
            "frequency": wind.year.frequency, "weibull": wind.weibull,
        })
    });
    serde_json::json!({
        "station": station.station, "site": station.site, "scheme": station.scheme, "sectors": station.sectors,
        "used": station.records.used, "dropped": station.records.dropped, "wind": wind,
        "classes": station.stability.as_ref().map(|stability| &stability.counts),
        "mixing_height": station.mixing_height.as_ref().map(|height| height.mean),
        "indices": station.indices, "statistics": station.statistics,
        "skipped": station.skipped, "warnings": station.warnings, "notes": station.notes,
    })
}

#[pymethods]
impl Run {
    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        detached(py, || json(&self.run))
    }

    fn figures(&self, py: Python<'_>) -> PyResult<String> {
        detached(py, || json(&Vec::from_iter(self.run.stations().iter().map(figures))))
    }

    /// Each one's name and message.
    fn failures(&self) -> Vec<(&str, &str)> {
        self.run.failures().iter().map(|failure| (failure.name.as_str(), failure.message.as_str())).collect()
    }

    fn stations(&self) -> Vec<Option<&str>> {
        self.run.stations().iter().map(|station| station.station.as_deref()).collect()
    }

    fn text(&self) -> String {
        let language = pasquill_report::Language::plain(pasquill_base::Caller::Python);
        pasquill_report::terminal::run(&language, self.run.stations(), self.run.provenance())
    }

    fn html(&self, py: Python<'_>, language: &str) -> PyResult<String> {
        detached(py, || self.run.html(&self.engine, language))
    }

    fn write(
        &self,
        py: Python<'_>,
        folder: PathBuf,
        language: String,
        png: bool,
        docx: bool,
    ) -> PyResult<()> {
        let mut output = output(folder, language);
        output.png = png;
        output.docx = docx;
        detached(py, || self.run.write(&self.engine, &output))
    }

    fn store(&self) -> String {
        self.run.store()
    }

    /// Each station's columns.
    fn records<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        self.run.records().iter().map(|records| table::lists(py, records)).collect()
    }

    fn buffers<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        self.run.records().iter().map(|records| table::buffers(py, records)).collect()
    }
}
