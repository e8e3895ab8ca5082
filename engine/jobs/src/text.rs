//! Results as text for a terminal or a notebook. The wording may change, so it is no part of the API.
#![allow(missing_docs)]

use crate::{Compared, Run};
use indexmap::IndexMap;
use pasquill::climate::Estimate;
use pasquill::findings::{Dilution, Index, MixingComparison, Skipped, Station};
use pasquill::internal::short;
use std::fmt::Write;

/// Indented JSON, with each list of plain values on one line.
pub fn json(value: &impl serde::Serialize) -> serde_json::Result<String> {
    use serde_json::Value;
    fn put(out: &mut String, value: &Value, depth: usize) -> serde_json::Result<()> {
        let (brackets, entries): (_, Vec<(Option<&String>, &Value)>) = match value {
            Value::Object(entries) if !entries.is_empty() => {
                (['{', '}'], entries.iter().map(|(key, value)| (Some(key), value)).collect())
            }
            Value::Array(items)
                if items.iter().any(|item| {
                    item.is_array() || item.is_object() || item.as_str().is_some_and(|text| text.len() > 16)
                }) =>
            {
                (['[', ']'], items.iter().map(|item| (None, item)).collect())
            }
            plain => return serde_json::to_string(plain).map(|text| out.push_str(&text)),
        };
        out.push(brackets[0]);
        for (index, (key, value)) in entries.into_iter().enumerate() {
            out.push_str(if index > 0 { ",\n" } else { "\n" });
            out.extend(std::iter::repeat_n("  ", depth + 1));
            key.iter().for_each(|key| _ = write!(out, "{}: ", Value::from(key.as_str())));
            put(out, value, depth + 1)?;
        }
        out.push('\n');
        out.extend(std::iter::repeat_n("  ", depth));
        out.push(brackets[1]);
        Ok(())
    }
    let mut out = String::new();
    put(&mut out, &serde_json::to_value(value)?, 0)?;
    Ok(out + "\n")
}

#[derive(Default)]
struct Page(String);

impl Page {
    fn line(&mut self, label: &str, text: impl AsRef<str>) {
        // Text from a file must not be able to drive the terminal.
        _ = writeln!(self.0, "{label:<14}{}", text.as_ref().replace(char::is_control, " ").trim_end());
    }

    /// Lines under one label.
    fn lines(&mut self, label: &str, lines: impl IntoIterator<Item = String>) {
        lines
            .into_iter()
            .enumerate()
            .for_each(|(index, line)| self.line(if index == 0 { label } else { "" }, line));
    }

    /// Rows of cells, aligned to the right but for the first.
    fn table(&mut self, label: &str, rows: Vec<Vec<String>>) {
        let width = |column: usize| {
            rows.iter()
                .filter_map(|row| row.get(column))
                .map(|cell| cell.chars().count())
                .max()
                .unwrap_or_default()
        };
        let cell = |(column, cell): (usize, &String)| {
            if column == 0 { format!("{cell:<0$}", width(0)) } else { format!("  {cell:>0$}", width(column)) }
        };
        self.lines(
            label,
            rows.iter().map(|row| row.iter().enumerate().map(cell).collect::<String>()).collect::<Vec<_>>(),
        );
    }

    fn indices(&mut self, indices: &IndexMap<String, Index>, sectors: &[String]) {
        let line = |(name, index): (&String, &Index)| {
            let known = || {
                index.by_sector.iter().zip(sectors).filter_map(|(value, sector)| Some(((*value)?, sector)))
            };
            let (highest, lowest) =
                (known().max_by(|a, b| a.0.total_cmp(&b.0)), known().min_by(|a, b| a.0.total_cmp(&b.0)));
            let shown = |value: f64| short(format!("{value:.2e}").parse().unwrap_or(value));
            highest.zip(lowest).map_or(
                format!("{name}: no value in any sector"),
                |((high, from), (low, other))| {
                    format!(
                        "{name}: highest from {from} ({}), lowest from {other} ({})",
                        shown(high),
                        shown(low)
                    )
                },
            )
        };
        self.lines("Indices", indices.iter().map(line));
    }

    fn dilution(&mut self, map: &Dilution) {
        self.line("Dilution", format!("χ/Q in s/m³ for an effective height of {} m, by direction from the stack (downwind) and distance", short(map.stack_height)));
        let head = ["to".to_owned()]
            .into_iter()
            .chain(map.distances.iter().map(|distance| format!("{} m", short(*distance))))
            .collect();
        let rows = map.downwind_sectors.iter().zip(&map.chi_over_q).map(|(sector, values)| {
            [sector.clone()].into_iter().chain(values.iter().map(|value| format!("{value:.1e}"))).collect()
        });
        self.table("", [head].into_iter().chain(rows).collect());
    }

    fn side_by_side(&mut self, heights: &MixingComparison) {
        let row = |name: String, values: &[Option<f64>]| {
            [name].into_iter().chain(values.iter().map(|value| known(*value, 0))).collect()
        };
        let [morning, afternoon] = heights.hours;
        let head = ["month".to_owned()]
            .into_iter()
            .chain((1..=12).map(|month: u8| month.to_string()))
            .chain(["year".into()])
            .collect();
        let rows = vec![
            head,
            row(format!("{} {morning:02}:00", heights.surface_method), &heights.surface_morning),
            row(format!("{} {afternoon:02}:00", heights.surface_method), &heights.surface_afternoon),
            row(format!("{} {afternoon:02}:00", heights.sounding_method), &heights.sounding_afternoon),
            row("difference, %".into(), &heights.difference_percent),
        ];
        self.table("Side by side", rows);
        self.lines("", heights.missing.iter().map(|(reason, days)| format!("{days} afternoons: {reason}")));
    }

    fn remarks(&mut self, skipped: &[Skipped], notes: &[String]) {
        self.lines("Skipped", skipped.iter().map(|skipped| format!("{}: {}", skipped.name, skipped.reason)));
        self.lines("Notes", notes.iter().cloned());
    }

    fn records(&mut self, station: &Station) {
        let records = &station.records;
        let counted = |(reason, count): (&String, &u64)| {
            let first = records
                .first_lines
                .get(reason)
                .map(|lines| format!(" (first at {})", lines[..lines.len().min(3)].join(", ")));
            format!("{count} {reason}{}", first.unwrap_or_default())
        };
        self.line(
            "Records",
            format!("{} read, {} used, {} dropped", records.read, records.used, records.read - records.used),
        );
        self.lines("  dropped", records.dropped.iter().map(counted));
        self.lines(
            "  bad values",
            records
                .rejected_values
                .iter()
                .filter(|(reason, count)| records.dropped.get(*reason) != Some(count))
                .map(counted),
        );
        if let Some(period) = &station.period {
            self.line(
                "Period",
                format!("{} to {}, recovery {:.1}%", period.from, period.to, 100.0 * period.recovery),
            );
        }
    }

    fn station(&mut self, station: &Station) {
        let site = &station.site;
        let position = site.latitude.zip(site.longitude).map(|(latitude, longitude)| {
            format!("latitude {}, longitude {}", short(latitude), short(longitude))
        });
        let parts: Vec<String> =
            [station.station.clone(), position, site.utc_offset.map(|offset| format!("UTC{offset:+}"))]
                .into_iter()
                .flatten()
                .collect();
        self.lines("Station", (!parts.is_empty()).then(|| parts.join(", ")));
        self.records(station);
        if let Some((scheme, stability)) = station.scheme.as_ref().zip(station.stability.as_ref()) {
            self.line("Scheme", scheme);
            let row = |name: &str, cell: &dyn Fn(&String, u64) -> String| {
                [name.to_owned()]
                    .into_iter()
                    .chain(stability.counts.iter().map(|(class, count)| cell(class, *count)))
                    .collect()
            };
            let percent = |_: &String, count: u64| {
                format!("{:.1}", 100.0 * count as f64 / station.records.used.max(1) as f64)
            };
            self.table(
                "Classes",
                vec![
                    row("", &|class, _| class.clone()),
                    row("records", &|_, count| count.to_string()),
                    row("percent", &percent),
                ],
            );
        }
        if let Some(wind) = &station.wind {
            let mut parts = vec![format!(
                "{} records, {} calm, {} variable, mean {} m/s",
                wind.year.records,
                wind.year.calm,
                wind.year.variable,
                known(wind.year.mean_speed, 2)
            )];
            parts.extend(wind.weibull.map(|fit| format!("Weibull k {:.2}, c {:.2}", fit.k, fit.c)));
            parts.extend(wind.dominant.as_ref().map(|dominant| {
                format!("dominant {} ({:.0}%)", dominant.sectors.join("-"), dominant.percent)
            }));
            self.line("Wind", parts.join("; "));
        }
        if let Some(heights) = &station.mixing_height {
            let region = station.region.as_ref().map(|region| format!(" ({region})")).unwrap_or_default();
            self.line(
                "Mixing height",
                format!(
                    "{}{region}: mean {} m over {} records",
                    heights.method,
                    known(heights.mean, 1),
                    heights.records
                ),
            );
            self.lines(
                "  without one",
                heights
                    .missing
                    .iter()
                    .filter(|(reason, _)| !station.records.dropped.contains_key(*reason))
                    .map(|(reason, count)| format!("{count} {reason}")),
            );
        }
        station.mixing_height_comparison.iter().for_each(|heights| self.side_by_side(heights));
        self.indices(&station.indices, &station.sectors);
        let lost = station
            .indices
            .iter()
            .flat_map(|(name, index)| index.missing.iter().map(move |(reason, count)| (name, reason, count)));
        self.lines(
            "  no value",
            lost.filter(|(_, reason, _)| !station.records.dropped.contains_key(*reason))
                .map(|(name, reason, count)| format!("{name}: {count} {reason}")),
        );
        station.dilution.iter().for_each(|map| self.dilution(map));
        self.remarks(&station.skipped, &station.notes);
    }
}

fn known(value: Option<f64>, decimals: usize) -> String {
    let text = value.map_or("-".into(), |value| format!("{value:.decimals$}"));
    if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
}

pub fn run(run: &Run) -> String {
    let mut page = Page::default();
    page.lines(
        "Read",
        run.provenance().inputs.iter().map(|input| format!("{} ({})", input.name, input.format)),
    );
    for (index, station) in run.stations().iter().enumerate() {
        page.0 += if index > 0 { "\n" } else { "" };
        page.station(station);
    }
    page.0
}

pub fn estimate(estimate: &Estimate) -> String {
    let mut page = Page::default();
    page.line("Climate", &estimate.title);
    page.line(
        "Method",
        format!("{:?}", estimate.method).to_lowercase()
            + estimate
                .scheme
                .as_ref()
                .map(|scheme| format!(", with the tables of {scheme}"))
                .unwrap_or_default()
                .as_str(),
    );
    let periods = estimate
        .stability
        .iter()
        .map(|classes| ("percent".to_owned(), classes))
        .chain(estimate.by_month.iter().map(|(month, classes)| (format!("month {month}"), classes)));
    let mut rows: Vec<Vec<String>> = periods
        .clone()
        .take(1)
        .map(|(_, classes)| [String::new()].into_iter().chain(classes.frequencies.keys().cloned()).collect())
        .collect();
    rows.extend(periods.map(|(name, classes)| {
        [name]
            .into_iter()
            .chain(classes.frequencies.values().map(|share| format!("{:.1}", 100.0 * share)))
            .collect()
    }));
    rows.extend(estimate.stability.iter().map(|classes| {
        ["m/s".to_owned()]
            .into_iter()
            .chain(classes.mean_speed.values().map(|speed| known(*speed, 1)))
            .collect()
    }));
    page.table("Classes", rows);
    if let Some((wind, fit)) = estimate.wind.as_ref().and_then(|wind| Some((wind, wind.weibull?))) {
        page.line(
            "Wind",
            format!(
                "{}Weibull k {:.3}, c {:.3}{}",
                wind.mean_speed.map(|mean| format!("mean {mean:.2} m/s; ")).unwrap_or_default(),
                fit.k,
                fit.c,
                wind.harmonic_mean_speed
                    .map(|mean| format!("; harmonic mean {mean:.2} m/s"))
                    .unwrap_or_default()
            ),
        );
    }
    page.lines(
        "Joint table",
        estimate.joint_frequency.iter().map(|table| {
            format!(
                "{} sectors by {} speeds by {} classes; --json or --out gives it",
                table.frequencies.len(),
                table.speed_edges.len() + 1,
                table.classes.len()
            )
        }),
    );
    page.lines(
        "Mixing height",
        estimate
            .mixing_height
            .iter()
            .map(|heights| format!("{}: mean {} m", heights.method, known(heights.mean, 1))),
    );
    page.indices(&estimate.indices, &estimate.sectors);
    estimate.dilution.iter().for_each(|map| page.dilution(map));
    page.remarks(&estimate.skipped, &estimate.notes);
    page.0
}

pub fn comparison(compared: &Compared) -> String {
    let mut page = Page::default();
    for station in &compared.stations {
        page.lines("Station", station.station.clone());
        page.line(
            "Records",
            format!("{} read, {} with a class from every scheme", station.read, station.records),
        );
        for counted in &station.classifications {
            let row = |(name, counts): (String, &Vec<u64>)| {
                let total = counts.iter().sum::<u64>();
                (total > 0).then(|| {
                    [name]
                        .into_iter()
                        .chain(
                            counts.iter().map(|count| format!("{:.1}", 100.0 * *count as f64 / total as f64)),
                        )
                        .collect()
                })
            };
            let periods = counted.by_period.iter().map(|(name, counts)| (name.clone(), counts));
            let months = counted
                .by_month
                .iter()
                .zip(1..)
                .map(|(counts, month): (_, u8)| (format!("month {month}"), counts));
            let rows = [("all".to_owned(), &counted.counts)]
                .into_iter()
                .chain(periods)
                .chain(months)
                .filter_map(row);
            page.0.push('\n');
            page.table(
                "Percent",
                [[vec![counted.name.clone()], counted.classes.clone()].concat()]
                    .into_iter()
                    .chain(rows)
                    .collect(),
            );
        }
        for pair in &station.agreement {
            let percent = |share: Option<f64>| known(share.map(|share| 100.0 * share), 1);
            page.0.push('\n');
            page.line(
                "Agreement",
                format!(
                    "{} (rows) and {} (columns): {}% the same and {}% within one class, of {} records",
                    pair.first,
                    pair.second,
                    percent(pair.same),
                    percent(pair.within_one),
                    pair.records
                ),
            );
            let rows =
                station.classes(&pair.first).iter().cloned().zip(&pair.matrix).map(|(class, counts)| {
                    [class].into_iter().chain(counts.iter().map(u64::to_string)).collect()
                });
            page.table(
                "",
                [[&[String::new()], station.classes(&pair.second)].concat()]
                    .into_iter()
                    .chain(rows)
                    .collect(),
            );
        }
        page.remarks(&[], &station.notes);
    }
    page.0
}
