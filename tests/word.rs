//! The report for Word, read back from its XML.

use crate::support::*;
use roxmltree::{Document, Node};
use serde_json::Value;

fn part(folder: &Folder, name: &str) -> String {
    let mut parts =
        zip::ZipArchive::new(std::fs::File::open(folder.path("out/report.docx")).unwrap()).unwrap();
    std::io::read_to_string(parts.by_name(name).unwrap()).unwrap()
}

fn all<'a>(node: Node<'a, 'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.descendants().filter(move |inner| inner.tag_name().name() == name)
}

fn text(node: Node) -> String {
    all(node, "t").filter_map(|run| run.text()).collect()
}

fn attribute<'a>(node: Node<'a, 'a>, name: &str) -> &'a str {
    node.attributes().find(|attribute| attribute.name() == name).unwrap().value()
}

fn in_style(document: &Document, style: &str) -> Vec<String> {
    let marks = all(document.root(), "pStyle").filter(|mark| attribute(*mark, "val") == style);
    marks.map(|mark| text(mark.parent().unwrap().parent().unwrap())).collect()
}

/// The rows under the caption that ends so, without the header.
fn rows_under(document: &Document, title: &str) -> Vec<Vec<String>> {
    let is_it = |table: &Node| text(table.prev_sibling_element().unwrap()).ends_with(title);
    let table = all(document.root(), "tbl").find(is_it).unwrap_or_else(|| panic!("no table {title}"));
    all(table, "tr").skip(1).map(|row| all(row, "tc").map(text).collect()).collect()
}

/// Each value is shown to the nearest of its last digit.
#[track_caller]
fn shows(cells: &[String], values: &[f64]) {
    assert!(cells.len() >= values.len() && !values.is_empty());
    for (cell, value) in cells.iter().zip(values) {
        let decimals = cell.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        near(cell.parse::<f64>().unwrap(), *value, 0.5001 / 10_f64.powi(decimals as i32));
    }
}

fn shows_joint(rows: &[Vec<String>], table: &Value, records: f64) {
    let sectors = table["counts"].as_array().unwrap();
    let bins = sectors[0].as_array().unwrap().len();
    let classes = table["calm"].as_array().unwrap().len();
    assert_eq!(rows.len(), classes * (bins + 1) + 1);
    for class in 0..classes {
        for bin in 0..bins {
            let percent = |sector: &Value| 100.0 * sector[bin][class].as_f64().unwrap() / records;
            shows(&rows[class * (bins + 1) + bin][2..], &Vec::from_iter(sectors.iter().map(percent)));
        }
    }
}

#[test]
#[ignore = "needs fonts"]
fn its_tables_hold_the_summarys_numbers() {
    let folder = Folder::new();
    let station = folder.station(&format!("@/examples/greensboro-tmy3.csv {GREENSBORO} --docx --out out"));
    let body = part(&folder, "word/document.xml");
    let document = Document::parse(&body).unwrap();

    let frequencies = rows_under(&document, "Wind frequency by direction (%)");
    let coefficients = rows_under(&document, "frequency over speed: By month, season and direction");
    for month in 0..12 {
        shows(&frequencies[month][1..], &numbers(&station["wind"]["by_month"][month]["frequency"]));
        shows(
            &coefficients[month][1..],
            &numbers(&station["indices"]["coefficient-classic"]["by_month"][month]),
        );
    }
    shows(&frequencies[16][1..], &numbers(&station["wind"]["frequency"]));
    shows(&rows_under(&document, "Means by class")[0][1..], &numbers(&station["stability"]["counts"]));
    let heights = rows_under(&document, "Mean mixing height by month (m)");
    shows(&heights[0][1..], &numbers(&station["mixing_height"]["by_month"]));

    let joint = &station["joint_frequency"];
    let title = "Joint frequency of direction, speed and class (%)";
    shows_joint(&rows_under(&document, &format!("Whole period: {title}")), joint, 8760.0);
    let seasons = joint["by_season"].as_object().unwrap();
    assert_eq!(seasons.len(), 4);
    for (name, season) in seasons {
        let records = sum(&station["stability"]["by_season"][name]);
        shows_joint(&rows_under(&document, &format!("{name}: {title}")), season, records);
    }
}

#[test]
#[ignore = "needs Chinese fonts"]
fn it_is_an_a4_chapter_with_headings_numbered_captions_and_users_text_as_text() {
    const NAME: &str = "<script>&amp;</w:t>\"北京";
    let folder = Folder::with("in.csv", csv(&weather(2000, 1)));
    let mut command = folder.command(&format!("run in.csv {BEIJING} --lang zh --docx --out out"));
    Ran::of(command.args(["--station-name", NAME])).ok();
    let body = part(&folder, "word/document.xml");
    let document = Document::parse(&body).unwrap();
    assert!(in_style(&document, "Subtitle")[0].starts_with(NAME));
    assert_eq!(in_style(&document, "Heading1")[..2], ["主要结论", "温度与风速的月变化"]);
    has(&part(&folder, "word/styles.xml"), &["heading 1", r#"w:eastAsia="宋体""#, r#"w:eastAsia="黑体""#]);
    let page = all(document.root(), "pgSz").next().unwrap();
    assert_eq!([attribute(page, "w"), attribute(page, "h")], ["11906", "16838"]);

    let captions = in_style(&document, "Caption");
    for label in ["表", "图"] {
        let own: Vec<&String> = captions.iter().filter(|caption| caption.starts_with(label)).collect();
        assert!(own.len() > 8);
        assert_eq!(body.matches(&format!("SEQ {label} ")).count(), own.len());
        for (index, caption) in own.iter().enumerate() {
            assert!(caption.starts_with(&format!("{label} {} ", index + 1)), "{caption}");
        }
    }
    for table in all(document.root(), "tbl") {
        let lines = all(table, "tblBorders").next().unwrap().children().filter(Node::is_element);
        assert_eq!(Vec::from_iter(lines.map(|line| line.tag_name().name())), ["top", "bottom"]);
        assert_eq!(all(table, "tblHeader").count(), 1);
    }
    let pictures: Vec<&str> =
        all(document.root(), "docPr").map(|picture| attribute(picture, "descr")).collect();
    assert_eq!(pictures.len(), std::fs::read_dir(folder.path("out/charts")).unwrap().count());
    assert_eq!(pictures[0], "年平均温度的月变化");
}
