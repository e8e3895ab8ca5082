//! The report, its charts and the workbook. `tools` looks at them in a browser.

use crate::support::*;
use calamine::{Data, Reader};

fn sheet(folder: &Folder, name: &str) -> Vec<Vec<Data>> {
    let mut book: calamine::Xlsx<_> = calamine::open_workbook(folder.path("out/tables.xlsx")).unwrap();
    book.worksheet_range(name).unwrap().rows().map(<[Data]>::to_vec).collect()
}

fn charts(folder: &Folder) -> Vec<String> {
    std::fs::read_dir(folder.path("out/charts"))
        .unwrap()
        .map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap())
        .collect()
}

#[test]
fn the_workbook_holds_the_summarys_numbers_as_numbers() {
    let folder = Folder::new();
    let station = folder.station(&format!("@/examples/greensboro-tmy3.csv {GREENSBORO} --out out"));
    let row = |name: &str, label: &str| -> Vec<f64> {
        let row = sheet(&folder, name).into_iter().rfind(|row| row[0] == Data::String(label.into())).unwrap();
        row.iter()
            .filter_map(|cell| if let Data::Float(number) = cell { Some(*number) } else { None })
            .collect()
    };
    assert_eq!(row("Wind frequency", "Whole period")[..16], numbers(&station["wind"]["frequency"]));
    assert_eq!(row("Class means", "Records"), numbers(&station["stability"]["counts"]));
    let heights = row("Mixing height by month", "Nozaki's mixing height from surface observations");
    assert_eq!(heights[..12], numbers(&station["mixing_height"]["by_month"]));
    near(row("Joint frequency", "All")[4], sum(&station["joint_frequency"]["counts"][4]) / 87.6, 1e-9);
    let mut parts =
        zip::ZipArchive::new(std::fs::File::open(folder.path("out/tables.xlsx")).unwrap()).unwrap();
    has(
        &std::io::read_to_string(parts.by_name("xl/worksheets/sheet4.xml").unwrap()).unwrap(),
        &["state=\"frozen\""],
    );
}

#[test]
fn an_east_wind_has_a_petal_that_points_east() {
    let folder = Folder::with(
        "in.csv",
        csv(&weather(48, 1).into_iter().map(|hour| Hour { direction: 90.0, ..hour }).collect::<Vec<_>>()),
    );
    folder.run(&format!("run in.csv {BEIJING} --out out")).ok();
    let text = folder.read("out/charts/wind-rose-year.svg");
    let svg = roxmltree::Document::parse(&text).unwrap();
    let place = |node: roxmltree::Node, names: [&str; 2]| {
        names.map(|name| node.attribute(name).unwrap().parse::<f64>().unwrap())
    };
    let [x, y] = place(svg.descendants().find(|node| node.has_tag_name("circle")).unwrap(), ["cx", "cy"]);
    assert!(
        place(
            svg.descendants().find(|node| node.has_tag_name("text") && node.text() == Some("E")).unwrap(),
            ["x", "y"]
        )[0] > x + 100.0
    );
    let petals: Vec<&str> = svg
        .descendants()
        .filter(|node| node.has_attribute("data-sector"))
        .map(|node| node.attribute("d").unwrap())
        .collect();
    assert_eq!(petals.len(), 5);
    for path in petals {
        let corners: Vec<f64> =
            path.split(['M', 'L', 'A', ' ']).skip(1).take(4).map(|number| number.parse().unwrap()).collect();
        assert!(corners.chunks(2).all(|corner| corner[0] - x > 4.0 * (corner[1] - y).abs()), "{path}");
    }
    has(&folder.read("out/report.html"), &["frequency over speed</th><td>E</td><td>W</td>"]);
}

#[test]
fn users_text_stays_text() {
    for name in ["<script>alert(1)</script>", "=1+1", "../../北京 \"站\""] {
        let line = |hour: &Hour| format!("\"{}\",{}", name.replace('"', "\"\""), hour.line());
        let folder = Folder::with(
            "in.csv",
            table(
                &format!("station,{HEADER}"),
                weather(30, 2).iter().flat_map(|hour| [line(hour), format!("other,{}", hour.line())]),
            ),
        );
        folder.write("mine.rhai", format!("//! {name}\nfn value(wind_speed) {{ wind_speed }}"));
        folder.run(&format!("run in.csv {BEIJING} --index mine.rhai --out all")).ok();
        assert_eq!(std::fs::read_dir(folder.path("all/stations")).unwrap().count(), 2);
        assert!(!folder.read("all/report.html").contains("<script"));

        folder.write("in.csv", table(&format!("station,{HEADER}"), weather(30, 2).iter().map(line)));
        folder.run(&format!("run in.csv {BEIJING} --index mine.rhai --out out")).ok();
        assert!(!folder.read("out/report.html").contains("<script"));
        assert!(charts(&folder).iter().any(|svg| {
            roxmltree::Document::parse(svg).unwrap().descendants().any(|node| node.text() == Some(name))
        }));
        assert!(sheet(&folder, "Indices")[1].contains(&Data::String(name.into())));
        for file in ["out/records.csv", "out/joint_frequency.csv"] {
            assert_eq!(folder.column(file, "station")[0], name.replace('=', "'="));
            assert_eq!(folder.read(file).starts_with('\u{feff}'), !name.is_ascii());
        }
    }
}

#[test]
fn thin_data_give_a_sensible_report() {
    let hours = weather(100, 3);
    let calm: Vec<Hour> = hours.iter().map(|hour| Hour { speed: 0.0, ..*hour }).collect();
    let cloudless = table(
        "time,wind_dir,wind_speed",
        hours.iter().map(|hour| format!("{},{},{}", hour.time(), hour.direction, hour.speed)),
    );
    for (content, words) in [
        (csv(&calm), "there is no wind rose"),
        (csv(&hours[..1]), "1 read, 1 used"),
        (cloudless, "no classes"),
    ] {
        let folder = Folder::with("in.csv", content);
        folder.run(&format!("run in.csv {BEIJING} --out out")).ok();
        let page = folder.read("out/report.html");
        has(&page, &[words]);
        assert!(
            !["NaN", "inf", "missing%", "<tbody>\n</tbody>"].iter().any(|fault| page.contains(fault)),
            "{words}"
        );
        for svg in charts(&folder) {
            assert!(
                ["data-sector", "<polyline", "<rect x"].iter().any(|mark| svg.contains(mark))
                    && (!svg.contains("<circle") || svg.contains("data-sector"))
            );
        }
    }
}

#[test]
fn a_class_has_one_colour_in_any_scheme_and_they_darken_in_order() {
    let folder = Folder::with("in.csv", csv(&weather(100, 4)));
    let colours = |scheme: &str| {
        folder.run(&format!("run in.csv {BEIJING} --scheme {scheme} --out out")).ok();
        let text = folder.read("out/charts/class-by-month.svg");
        let svg = roxmltree::Document::parse(&text).unwrap();
        let keys = svg.descendants().filter(|node| {
            node.attribute("height") == Some("10.0") && node.attribute("width") == Some("10.0")
        });
        keys.map(|key| {
            (
                key.next_sibling_element().unwrap().text().unwrap().to_owned(),
                key.attribute("fill").unwrap().to_owned(),
            )
        })
        .collect::<Vec<_>>()
    };
    let (nine, three) = (colours("gb3840"), colours("@/examples/pack/three-class.toml"));
    assert!(three.len() == 3 && three.iter().all(|key| nine.contains(key)));
    let grey = |colour: &String| {
        [(1, 0.299), (3, 0.587), (5, 0.114)]
            .iter()
            .map(|(at, weight)| f64::from(u8::from_str_radix(&colour[*at..at + 2], 16).unwrap()) * weight)
            .sum::<f64>()
    };
    assert!(nine.windows(2).all(|pair| grey(&pair[0].1) > grey(&pair[1].1) + 10.0));
}

/// The runs of English words in a page's text, before its table of methods.
pub fn english_in(page: &str) -> Vec<String> {
    let body = page.split("</style>").nth(1).unwrap();
    let texts = body.split('<').filter_map(|part| part.split_once('>')).map(|(_, text)| text);
    let is_word = |word: &&str| word.len() > 1 && word.chars().all(|c| c.is_ascii_lowercase());
    texts
        .filter(|text| text.split(' ').collect::<Vec<_>>().windows(3).any(|run| run.iter().all(is_word)))
        .map(String::from)
        .collect()
}

#[test]
fn the_chinese_report_is_in_chinese() {
    let words = |language: &str| {
        std::fs::read_to_string(root().join(format!("schemes/words/{language}.toml")))
            .unwrap()
            .parse::<toml::Table>()
            .unwrap()["words"]
            .as_table()
            .unwrap()
            .keys()
            .cloned()
            .collect::<Vec<_>>()
    };
    assert_eq!(words("zh"), words("en"));
    let faulty: Vec<Hour> = weather(3000, 5)
        .into_iter()
        .filter(|hour| hour.index % 24 != 3)
        .map(|hour| Hour { low: hour.total, direction: 90.0, speed: hour.speed - 0.2, ..hour })
        .collect();
    let folder = Folder::with("in.csv", csv(&faulty));
    for command in [
        format!("run in.csv {BEIJING} --region cn-north --wind-height 20"),
        format!("compare in.csv {BEIJING} --scheme gb3840 --scheme pt-yi"),
        "estimate @/examples/yangzhou.toml".into(),
        "estimate @/examples/xu-example.toml".into(),
    ] {
        folder.run(&format!("{command} --lang zh --out out")).ok();
        assert_eq!(english_in(&folder.read("out/report.html")), [""; 0], "{command}");
    }
    assert_eq!(sheet(&folder, "联合频率")[1][0], Data::String("稳定度".into()));
}
