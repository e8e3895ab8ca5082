//! The units of declared quantities and of tables' inputs.

use crate::support::*;

fn one_column(header: &str, value: &str) -> String {
    format!("time,wind_dir,wind_speed,{header}\n2024-01-01 02:00,90,1,{value}\n")
}

fn declared(unit: &str) -> String {
    format!("quantity.pm25.unit = \"{unit}\"\nformula.value = \"pm25\"")
}

#[test]
fn a_declared_quantity_is_converted_from_its_headers_unit() {
    let read = Read::of("~/authoring/net-kw.csv --scheme ~/authoring/net.toml");
    read.has(&[("net_radiation", "-60"), ("stability", "G")]);
    let column = &read.station["columns"][3];
    assert_eq!([&column["unit"], &column["unit_basis"]], ["kW/m2", "file"]);
    Read::of("~/authoring/net-kw.csv --scheme ~/authoring/net.toml --unit net_radiation=W/m2")
        .has(&[("stability", "D")]);
}

#[test]
fn the_unit_may_stand_anywhere_that_a_known_quantitys_may() {
    let body = declared("µg/m³");
    for (header, flags, value) in [
        ("PM2.5 (mg/m3)", "", "35"),
        ("PM2.5（毫克/立方米）", "", "35"),
        ("PM2.5 [ug/m3]", "", "0.035"),
        ("PM2.5 (3 m) (mg/m3)", "", "35"),
        ("PM2.5 (3 m)", "", "0.035"),
        ("PM2.5", "--unit pm25=mg/m3", "35"),
        ("fine (mg/m3)", "--column pm25=fine", "35"),
        ("fine (ppm)", "--column pm25=fine --unit pm25=mg/m3", "35"),
    ] {
        assert_eq!(Read::indexed(&body, one_column(header, "0.035"), flags).cells("x"), value, "{header}");
    }
    let with_row = one_column("PM2.5\n,deg,m/s,mg/m3", "0.035");
    Read::indexed(&body, with_row, "").has(&[("x", "35")]);
    Read::indexed(&body, one_column("PM2.5 (mg/m3)", "<0.004"), "").has(&[("x", "2")]);
}

#[test]
fn a_unit_that_cannot_be_converted_is_refused() {
    for (header, unit) in [("PM2.5 (ppm)", "µg/m³"), ("PM2.5 (grains)", "µg/m³"), ("PM2.5 (°C)", "K")] {
        let folder = Folder::with("in.csv", one_column(header, "1"));
        folder.write("x.toml", index(&declared(unit)));
        folder.run("run in.csv --index x.toml").refused(&["in.csv:1", header, "cannot be converted"]);
        folder.run(&format!("run in.csv --index x.toml --unit pm25={unit}")).ok();
    }
    let folder = Folder::with("in.csv", one_column("PM2.5", "1"));
    folder.write("x.toml", index(&declared("mg/m³")));
    folder.write("y.toml", index(&declared("µg/m³")));
    folder.run("run in.csv --index x.toml --index y.toml").refused(&["in mg/m³, and another in µg/m³"]);
}

#[test]
fn seven_knots_is_seven_knots() {
    let knots = std::fs::read(root().join("tests/faults/authoring/knots.csv")).unwrap();
    let body = "[table.value]\nby = [\"wind_speed\"]\nunits.wind_speed = \"knots\"\nrows = [[\"<7\", 0], [7, 1], [\">7\", 2]]";
    Read::indexed(body, knots, "").has(&[("x", "1")]);
    Read::indexed(body, winds_at(&[(1, "3.59"), (2, "3.6011"), (3, "3.61")]), "").has(&[("x", "0 1 2")]);
    let check = |body: &str| Folder::with("x.toml", index(body)).run("check x.toml");
    check(&body.replace("knots", "oktas")).refused(&["is in m/s", "`oktas`"]);
    check(&body.replace("units.wind_speed", "units.wind_sped")).refused(&["did you mean `wind_speed`"]);
    check(&body.replace("[7, 1], ", "")).refused(&["no row for wind_speed = 7"]);
    has(
        &check("quantity.wind_speed.unit = \"knots\"\nformula.value = \"wind_speed\"").ok().err,
        &["always in m/s"],
    );
}

#[test]
fn a_table_in_oktas_is_proved_in_whole_oktas() {
    let body = "[table.value]\nby = [\"total_cloud\"]\nunits.total_cloud = \"oktas\"\nrows = [[\"[0,5]\", 5], [6, 6], [\"[7,8]\", 7]]";
    let rows = [6, 7, 8, 9].map(|tenths| format!("2024-01-01 0{tenths}:00,90,1,{tenths}"));
    Read::indexed(body, table("time,wind_dir,wind_speed,total_cloud (tenths)", rows), BEIJING)
        .has(&[("x", "5 6 6 7")]);
}

#[test]
fn a_unit_for_one_of_several_files_warns_of_another_that_states_its_own() {
    let folder = Folder::with("stated.csv", "time,wind_dir,wind_speed(m/s)\n2021-01-01 00:00,90,2\n");
    folder.write("bare.csv", "time,wind_dir,wind_speed\n2021-01-01 01:00,90,7.2\n");
    let warnings = |arguments: &str| folder.run(&format!("run {arguments}")).ok().err;
    has(
        &warnings("stated.csv bare.csv --unit wind_speed=km/h"),
        &["is said to be in m/s, but is read as km/h"],
    );
    for arguments in ["stated.csv bare.csv --unit wind_speed=m/s", "stated.csv --unit wind_speed=km/h"] {
        assert!(!warnings(arguments).contains("is said to be in"), "{arguments}");
    }
}
