//! Turning a summary's counts into findings.

use super::analysis::Analysis;
use super::quality::Quality;
use super::state::Summary;
use super::statistics::{Counted, Found};
use super::warnings::{self, Evidence};
use crate::compass::TENS;
use crate::findings::{Period, Skipped, Station, Worded};
use crate::letters::letters;
use crate::plugins::PluginCalls;
use crate::region;
use crate::setup::Setup;
use pasquill_base::reading::{Basis, Column, Reading};
use pasquill_base::{Glossary, Remarks, Result, SiteField, names, notice, short, time};

impl Analysis {
    /// The findings for all that a summary holds.
    ///
    /// # Errors
    /// If the summary is another analysis's, or a script or a plugin fails.
    pub fn finish(&self, summary: &Summary) -> Result<Station> {
        self.answer(findings(self, summary, None))
    }

    /// The findings that need no records.
    fn outline(&self) -> Result<Station> {
        let design = &self.design;
        let sectors = design.layout.compass.reported;
        let site = self.setup.site();
        let mut station = Station {
            site,
            scheme: self.setup.scheme().map(|scheme| scheme.name().to_owned()),
            pasquill_letters: letters(&self.setup),
            region: self.setup.context().region.as_ref().map(|region| region.name().to_owned()),
            sectors: (0..sectors).map(|sector| names::sector_name(sector, sectors)).collect(),
            seasons: self.setup.seasons()?,
            methods: design.methods.clone(),
            glossary: Glossary::new(self.setup.caller()),
            ..Station::default()
        };
        for item in &design.skipped {
            let reason = station.glossary.word(&item.why);
            station.skipped.push(Skipped { name: item.name.clone(), reason, title: item.title.clone() });
        }
        Ok(station)
    }
}

/// `of_reading` is what was said as the records were read, if they came from files.
pub fn findings(analysis: &Analysis, summary: &Summary, of_reading: Option<&Remarks>) -> Result<Station> {
    analysis.ensure_own(summary)?;
    let design = &*analysis.design;
    let contents = &summary.0;
    let station = analysis.outline()?;
    let counted = Counted {
        layout: &design.layout,
        tallies: &contents.tallies,
        seasons: station.seasons.clone(),
        thresholds: &design.thresholds,
        indices: &analysis.indices,
        plugins: PluginCalls::new(analysis.setup.catalog()),
    };
    let mut found = Found { station, remarks: design.remarks.clone() };
    for statistic in &design.statistics {
        statistic.finish(&counted, &mut found)?;
    }
    let Found { mut station, remarks: of_methods } = found;
    station.period = period(&contents.quality, station.records.used);

    let evidence = Evidence { counted: &counted, quality: &contents.quality, station: &station };
    let mut remarks = Remarks::default();
    if let Some(of_reading) = of_reading {
        remarks.warnings.extend(warnings::of_losses(&evidence));
        remarks.absorb(of_reading.clone());
    }
    remarks.warnings.extend(warnings::of_data(&evidence));
    remarks.absorb(of_methods);
    remarks.notes.extend(region::overlaps(&station.seasons));
    let compass = &design.layout.compass;
    if compass.shares_directions() && compass.counted == TENS {
        remarks.note(notice!(directions_shared));
    } else if compass.shares_directions() {
        remarks.note(notice!(points_shared, degrees = short(360.0 / compass.counted as f64)));
    }
    station.set_remarks(&remarks);
    station.site_basis = remarks.reading.site.clone();
    station.columns = columns_at(&remarks.reading, &analysis.setup);
    station.clock = remarks.reading.clock();
    for (reason, lines) in remarks.first_lines {
        let reason = station.glossary.word(&reason);
        let records = &mut station.records;
        if records.dropped.contains_key(&reason) || records.rejected_values.contains_key(&reason) {
            records.first_lines.insert(reason, lines);
        }
    }
    Ok(station)
}

/// How the columns were read, with the height that the methods take the wind to be at.
pub fn columns_at(reading: &Reading, setup: &Setup) -> Vec<Column> {
    let mut columns = reading.columns();
    let height = setup.effective_site().wind_height;
    let basis = reading.site.get(SiteField::WindHeight.name()).copied().unwrap_or_default();
    for column in columns.iter_mut().filter(|column| column.quantity == "wind_speed") {
        if column.height.is_none() || basis == Basis::User {
            column.height = height;
            column.height_basis = Some(basis);
        }
    }
    columns
}

fn period(quality: &Quality, used: u64) -> Option<Period> {
    let first = quality.spans.first()?.first;
    let last = quality.last_time()?;
    let interval = quality.commonest_step();
    let expected = interval.map_or(1, |interval| ((last - first) / interval) as u64 + 1).max(used);
    Some(Period {
        from: time::format(first),
        to: time::format(last),
        interval_minutes: interval.map(|seconds| seconds / 60.0),
        expected,
        recovery: used as f64 / expected as f64,
    })
}
