//! The order of an estimate's sections.

use super::findings::findings_section;
use super::mixing_height::mixing_height_section;
use super::stability::stability_section;
use super::wind::wind_section;
use crate::document::Report;
use crate::language::Language;
use crate::pages::closing::closing_section;
use crate::pages::dilution::dilution_section;
use crate::pages::indices::pollution_section;
use crate::pages::joint::{JointPercent, map_cells};
use crate::pages::parts::report;
use pasquill::climate::{Estimate, JointFrequency};

pub fn estimate(estimate: &Estimate, language: &Language) -> Report {
    let language =
        language.about(std::slice::from_ref(estimate)).naming(&estimate.methods, &estimate.skipped);
    let language = &language.with_whole_year(true);
    let joint = estimate.joint_frequency.as_ref().map(|table| in_percent(table, &estimate.sectors));
    let calm_percent = estimate.wind.as_ref().map_or(0.0, |wind| wind.calm_percent);
    let mut report = report(language, "estimate_title", estimate.title.clone());
    report.add(findings_section(estimate, language));
    report.add(wind_section(estimate, joint.as_ref(), language));
    report.add(stability_section(estimate, joint.as_ref(), language));
    report.add(mixing_height_section(estimate, language));
    report.add(pollution_section(&estimate.indices, &estimate.sectors, calm_percent, language));
    if let Some(map) = &estimate.dilution {
        report.add(dilution_section(map, language));
    }
    let Estimate { methods, skipped, notes, provenance, .. } = estimate;
    report.add(closing_section(methods, skipped, notes, provenance, language));
    report
}

fn in_percent<'a>(table: &'a JointFrequency, sectors: &'a [String]) -> JointPercent<'a> {
    JointPercent {
        sectors,
        edges: &table.speed_edges,
        classes: &table.classes,
        cells: map_cells(&table.frequencies, |share| 100.0 * share),
        calm: table.calm.iter().map(|share| 100.0 * share).collect(),
        variable: None,
    }
}
