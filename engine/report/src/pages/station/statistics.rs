//! The statistics that definitions declare: a chart and a table for each that has groups, and one table for the rest.

use crate::chart::{self, Axes, ChartLine, LegendKey, Petals};
use crate::document::{Chart, ChartSize, ReportTable, Section};
use crate::entry::TableEntry;
use crate::language::Language;
use crate::pages::parts::{HOURS, counted_reasons, harmless_stem, pair, table, words};
use crate::pages::roses::single_parts;
use pasquill::findings::{Grouping, Station, Statistic, Take};
use pasquill_base::short;

pub fn statistics_section(station: &Station, language: &Language) -> Section {
    let mut section = Section::new(language.word("statistics"));
    let mut overall =
        table(language, "overall_statistics", &["statistic"], &words(language, &["value", "rests_on"]));
    let mut charts = Vec::new();
    let mut tables = Vec::new();
    let mut lost = Vec::new();
    for (position, (name, statistic)) in station.statistics.iter().enumerate() {
        let value = entries(statistic, &[statistic.overall]).remove(0);
        overall.add_row(&title(statistic, language), [value, TableEntry::count(statistic.count)]);
        let stem = format!("statistic-{}-{}", position + 1, harmless_stem(name));
        if statistic.by == Grouping::SeasonAndHour {
            charts.extend(course_chart(&stem, statistic, language));
            tables.push(course_table(name, statistic, language));
        } else if statistic.by != Grouping::All && statistic.count > 0 {
            charts.extend(chart_of(&stem, statistic, station.sectors.len(), language));
            tables.push(groups_table(name, statistic, language));
        }
        for reason in counted_reasons(language, &statistic.missing) {
            lost.push(pair(language, name, &reason));
        }
    }
    section.add_table(overall);
    section.add_charts(charts);
    for table in tables {
        section.add_table(table);
    }
    section.add_list(language.word("without_value"), lost);
    section
}

fn measure(statistic: &Statistic, language: &Language) -> String {
    match statistic.take {
        Take::Sum => language.word("take_sum"),
        Take::Min => language.word("take_min"),
        Take::Max => language.word("take_max"),
        Take::Percentile => language.say("take_percentile", &[&short(statistic.percent.unwrap_or_default())]),
        Take::Share => language.word("take_share"),
        Take::Days => language.word("take_days"),
        _ => language.word("take_mean"),
    }
}

fn measure_with_unit(statistic: &Statistic, language: &Language) -> String {
    match &statistic.unit {
        Some(unit) => format!("{}, {unit}", measure(statistic, language)),
        None => measure(statistic, language),
    }
}

fn title(statistic: &Statistic, language: &Language) -> String {
    format!("{} ({})", language.message(&statistic.title), measure_with_unit(statistic, language))
}

/// The key of the word for its groups.
fn heading(statistic: &Statistic) -> &'static str {
    match statistic.by {
        Grouping::Sector => "wind_from",
        Grouping::Class => "class",
        Grouping::Hour | Grouping::SeasonAndHour => "hour",
        Grouping::Quarter => "quarter",
        Grouping::Label => "group",
        Grouping::Season => "season",
        Grouping::Year => "year",
        _ => "month",
    }
}

fn group_names(statistic: &Statistic, language: &Language) -> Vec<String> {
    match statistic.by {
        Grouping::Month => language.months(),
        Grouping::Sector | Grouping::Season | Grouping::Label => {
            statistic.groups.iter().map(|name| language.message(name)).collect()
        }
        _ => statistic.groups.clone(),
    }
}

fn entries(statistic: &Statistic, values: &[Option<f64>]) -> Vec<TableEntry> {
    if statistic.take == Take::Days { TableEntry::numbers(values, 0) } else { TableEntry::alike(values) }
}

fn named_table(
    name: &str,
    statistic: &Statistic,
    heading: &str,
    columns: &[String],
    language: &Language,
) -> ReportTable {
    let mut table = table(language, "overall_statistics", &[heading], columns);
    table.id = "statistic";
    table.sheet = name.to_owned();
    table.title = title(statistic, language);
    table
}

/// The seasons of a statistic by season and hour, whose groups are named such as `winter 14`.
fn seasons<'s>(statistic: &'s Statistic, language: &Language) -> Vec<ChartLine<'s>> {
    let mut seasons = Vec::new();
    for (groups, values) in statistic.groups.chunks(HOURS).zip(statistic.values.chunks(HOURS)) {
        let (name, _) = groups[0].rsplit_once(' ').unwrap_or_default();
        seasons.push(ChartLine { name: language.message(name), values });
    }
    seasons
}

fn course_table(name: &str, statistic: &Statistic, language: &Language) -> ReportTable {
    let seasons: Vec<String> = seasons(statistic, language).into_iter().map(|season| season.name).collect();
    let mut table = named_table(name, statistic, "hour", &seasons, language);
    let values = entries(statistic, &statistic.values);
    for hour in 0..HOURS {
        if statistic.values.iter().skip(hour).step_by(HOURS).any(Option::is_some) {
            table.add_row(&format!("{hour:02}:00"), values.iter().skip(hour).step_by(HOURS).cloned());
        }
    }
    table
}

fn axes(stem: &str, statistic: &Statistic, places: Vec<String>, language: &Language) -> Axes {
    Axes {
        name: stem.to_owned(),
        title: language.message(&statistic.title),
        places,
        across: language.word(heading(statistic)),
        up: measure_with_unit(statistic, language),
        notes: Vec::from_iter(
            statistic.at_least.map(|least| language.say("line_to_reach", &[&short(least)])),
        ),
    }
}

fn course_chart(stem: &str, statistic: &Statistic, language: &Language) -> Option<Chart> {
    let hours = (0..HOURS).map(|hour| hour.to_string()).collect();
    chart::lines(&axes(stem, statistic, hours, language), &seasons(statistic, language))
}

fn groups_table(name: &str, statistic: &Statistic, language: &Language) -> ReportTable {
    let counted = language.word(if statistic.take == Take::Days { "days_with_value" } else { "records" });
    let mut columns = vec![measure_with_unit(statistic, language), counted];
    columns.extend(statistic.at_least.map(|least| language.say("reaches", &[&short(least)])));
    let mut table = named_table(name, statistic, heading(statistic), &columns, language);
    let values = entries(statistic, &statistic.values);
    for (place, (group, value)) in group_names(statistic, language).iter().zip(values).enumerate() {
        let count = statistic.counts[place].0;
        let mut row = vec![value, TableEntry::number(count, usize::from(count.fract() != 0.0))];
        if let Some(least) = statistic.at_least {
            let verdict =
                |value: f64| language.word(if value >= least { "does_reach" } else { "falls_short" });
            row.push(TableEntry::optional_text(statistic.values[place].map(verdict)));
        }
        table.add_row(group, row);
    }
    table
}

/// A rose by sector, a line by hour or where values are negative, and otherwise bars. Labels are too long for an axis.
fn chart_of(stem: &str, statistic: &Statistic, sectors: usize, language: &Language) -> Option<Chart> {
    let key = LegendKey { name: String::new(), colour: chart::INDEX_COLOUR };
    if statistic.by == Grouping::Label || statistic.values.iter().flatten().all(|value| *value == 0.0) {
        return None;
    }
    if statistic.by == Grouping::Sector {
        let petals =
            Petals { parts: &single_parts(&statistic.values[..sectors]), keys: &[key], reach: 0.0, unit: "" };
        return Some(chart::rose(
            stem,
            &title(statistic, language),
            &petals,
            &[language.word("wind_from")],
            ChartSize::Full,
        ));
    }
    let mut axes = axes(stem, statistic, group_names(statistic, language), language);
    if statistic.by == Grouping::Hour || statistic.values.iter().flatten().any(|value| *value < 0.0) {
        axes.notes.clear();
        return chart::lines(&axes, &[ChartLine::unnamed(&statistic.values)]);
    }
    let bars: Vec<Vec<f64>> = single_parts(&statistic.values);
    let heights: Vec<f64> = bars.iter().map(|parts| parts.iter().sum()).collect();
    Some(chart::bars_against(&axes, &heights, &vec![key; heights.len()], statistic.at_least))
}
