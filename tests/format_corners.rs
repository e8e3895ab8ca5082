//! Corners of the formats, from their documents and from real files. The values are made up.

use crate::support::*;

const SITE: &str = "SITE 40 -90 -6";

fn read(arguments: &str) -> Read {
    Read::of(&format!("~/formats/{arguments}"))
}

#[test]
fn epas_mixing_heights_may_have_a_code_a_header_and_a_last_day_twice() {
    for form in ["", "-header", "-repeated-day"] {
        read(&format!("day.csv {SITE} --twice-daily ~/formats/epa-mixing-heights{form}.txt"))
            .has(&[("morning_height", "400 400 400"), ("afternoon_height", "1500 1500 1500")]);
    }
}

#[test]
fn a_humidity_that_a_sheet_shows_as_percent_is_read_as_that() {
    let sheet = read(&format!("humidity-as-percent.xlsx {SITE}"));
    sheet
        .has(&[("relative_humidity", "52 52 52 52")])
        .warns(&["never above 0.52", "--unit relative_humidity"]);
    near(sheet.station["mixing_height"]["mean"].clone(), 936.0, 0.5);
    let text = read(&format!("humidity-as-percent.csv {SITE}"));
    assert_eq!(text.is_sure().cells("dew_point"), sheet.cells("dew_point"));
}

#[test]
fn typical_years_have_their_own_codes_and_intervals() {
    read("epw-cwec-ceiling.epw").has(&[("ceiling", "600 22000 22000")]);
    read("epw-half-hours.epw")
        .has(&[("time", "2001-06-01 10:30 2001-06-01 11:00 2001-06-01 11:30 2001-06-01 12:00")]);
    read("tmy3-undefined-direction.csv").calm_and_variable(0, 2);
}

#[test]
fn ghcnh_gives_what_isd_does() {
    read("ghcnh-cavok.psv").has(&[("stability", "D F F")]);
    read("ghcnh-by-year.psv").gives(3, 3, 4.1, "2021-06-01 12:00");
    for file in ["ghcnh-synop.psv", "isd-synop.txt"] {
        let synop = read(file);
        synop.has(&[("low_cloud", "10 10 10"), ("precipitation", "12 3 0")]);
        assert_eq!(synop.station["scheme"], "gb3840");
    }
}

#[test]
fn isds_groups_are_read_as_its_document_has_them() {
    read("isd-wnd-last.csv").gives(3, 3, 4.1, "2021-06-01 12:00");
    read("isd-discrete-layers.txt").has(&[
        ("low_cloud", "10 10"),
        ("ceiling", "1200 1200"),
        ("stability", "D D"),
    ]);
    let rain = read("isd-rain-groups.txt");
    rain.has(&[("precipitation", "1 - 30")]);
    assert_eq!(rain.station["records"]["read"], 4);
    // A summation layer's state counts, and a single layer's oktas.
    read("isd-summation-oktas.txt").has(&[("total_cloud", "9 9 6")]);
}

#[test]
fn a_sources_formulas_take_the_runs_settings() {
    read("isd-synop.txt --set low_cloud_base=500").has(&[("low_cloud", "0 0 0")]);
}

#[test]
fn rp5s_summer_time_shows_in_its_hours_and_is_undone() {
    let site = "SITE 48.7 15.4 1";
    read(&format!("rp5-summer-time.csv {site}")).warns(&[
        "summer time",
        "3 of 3 reports",
        "--time-zone Europe/Berlin",
    ]);
    let right = read(&format!("rp5-summer-time-right.csv {site}"));
    let undone = read(&format!("rp5-summer-time.csv {site} --time-zone Europe/Vienna"));
    undone.has(&[("time", &right.cells("time")), ("stability", &right.cells("stability"))]).is_sure();
    has(&undone.cells("stability"), &["E B"]);
}

#[test]
fn a_sheets_errors_merged_cells_and_drift_lose_no_row() {
    for (file, reason) in
        [("error-in-time", "unreadable time"), ("error-in-first-column", "unreadable station")]
    {
        let records = read(&format!("{file}.xlsx {SITE}")).station["records"].take();
        assert_eq!([&records["read"], &records["dropped"][reason]], [6, 3]);
    }
    let saved = "time,wind_speed\n2021-06-01 01:00,2\n#REF!,2\n########,2\n# a comment\n";
    assert_eq!(Read::of_text(saved, "").station["records"]["read"], 3);
    read(&format!("merged-station.xlsx {SITE}")).gives(4, 4, 2.0, "2021-06-01 01:00");
    let filled = read(&format!("filled-down-times.xlsx {SITE} --export isc"));
    assert_eq!(filled.file("isc.met").lines().count(), 1 + 24);
    read(&format!("formula-without-value.xlsx {SITE}")).warns(&["4 formulas", "save it"]);
}

#[test]
fn old_cards_metric_reports_and_chinese_names_are_read() {
    read(&format!("cd144-1960.txt {SITE}")).has(&[("wind_dir", "0 45 90 180 270")]);
    read(&format!("iem-metric-and-trend.txt {SITE}"))
        .has(&[("precipitation", "2.5 0"), ("stability", "D -")]);
    read(&format!("gbk-names.zip {SITE}")).notes(&["说明.txt"]);
    // PCRAMMET takes a blank ceiling as unlimited, which is a guess.
    read(&format!("scram-blank-ceiling.txt {SITE} --scheme turner-pcrammet"))
        .has(&[("dropped", "- missing ceiling")]);
}

#[test]
fn wyomings_present_page_is_a_sounding() {
    let read = read(&format!(
        "day.csv {SITE} --soundings ~/formats/wyoming-current.html --mixing-height dry-adiabat"
    ));
    assert_eq!(read.station["mixing_height"]["records"], 3);
}

#[test]
fn an_isc_file_of_a_utc_year_begins_in_that_year() {
    let folder = Folder::new();
    let lines = (0..30).map(|hour| {
        format!(
            "1983 01 {:02} {:02}   200   100 10100   270    41     0     0 -9999\n",
            1 + hour / 24,
            hour % 24
        )
    });
    folder.write("longer", lines.collect::<String>());
    for read in [
        read(&format!("isd-lite-new-year.txt {SITE} --export isc")),
        Read::within(folder, &format!("longer {SITE} --export isc")),
    ] {
        let file = read.notes(&["leaves out the 7 records", "--from"]).file("isc.met");
        assert!(file.starts_with(" 99999     83  99999     83\n83 1 1 1"), "{file}");
    }
}
