//! The terminal in Chinese.

use crate::support::*;

fn folder() -> Folder {
    Folder::with("in.csv", csv(&weather(500, 1)) + "nonsense,1,1,1,1\n")
}

/// Whether it has three English words in a row.
fn has_english(text: &str) -> bool {
    let is_word = |word: &&str| word.len() > 1 && word.chars().all(|c| c.is_ascii_lowercase());
    text.split(' ').collect::<Vec<_>>().windows(3).any(|run| run.iter().all(is_word))
}

#[test]
fn summaries_and_warnings_are_chinese() {
    let folder = folder();
    for command in [
        format!("run in.csv {BEIJING} --stack-height 50 --out out"),
        format!("compare in.csv {BEIJING} --scheme gb3840 --scheme grey-cluster"),
        "estimate @/examples/yangzhou.toml".to_owned(),
        "inspect in.csv".to_owned(),
    ] {
        assert!(has_english(&folder.run(&command).ok().out), "{command}");
        let ran = folder.run(&format!("{command} --lang zh")).ok();
        let text = format!("{}{}", ran.out, ran.err);
        assert_eq!(text.lines().filter(|line| has_english(line)).collect::<Vec<_>>(), [""; 0], "{command}");
    }
    let ran = folder.run(&format!("run in.csv {BEIJING} --lang zh"));
    has(&ran.out, &["\n记录          读取 501 条，有效 500 条，剔除 1 条\n"]);
    has(&ran.err, &["警告："]);
    has(&folder.run("inspect in.csv --lang zh").out, &["时间列：time", "wind_speed（文件注明）"]);
}

#[test]
fn an_error_keeps_its_place_and_the_names_that_are_to_be_typed() {
    let folder = folder();
    folder.write("mine.toml", "format = 1\nkind = \"index\"\n\n[formula]\nvalue = \"wind_sped\"\n");
    let expected =
        ["错误：未知名称 `wind_sped`", "mine.toml:5", "提示：是否应为 `wind_speed`？", "共 1 处错误"];
    folder.run("check mine.toml --lang zh").refused(&expected);
    folder.run("run in.csv --scheme gb3840 --lang zh").refused(&["提示：请用 --lat、--lon"]);
    folder.run("--lang zh run absent.csv").refused(&["错误：无法读取 absent.csv"]);
}

#[test]
fn a_misspelt_flag_and_a_parsers_cause_are_chinese() {
    let folder = Folder::with("slip.toml", "format = 1\ntitle = \"A\n");
    for (flags, words) in [
        ("--schme gb3840", "是否应为 `--scheme`"),
        ("--lat north", "--lat 不能为 `north`：应为数字"),
        ("--sectors 8 --sectors 16", "--sectors 只能给出一次"),
    ] {
        let ran = folder.run(&format!("run in.csv {flags} --lang zh"));
        assert_eq!(ran.code, Some(2));
        has(&ran.err, &[words]);
    }
    folder.run("check slip.toml --lang zh").refused(&["字符串缺少结尾", "slip.toml:2"]);
}

#[test]
fn the_environment_chooses_the_language_unless_a_flag_does_and_the_json_stays() {
    let folder = folder();
    let in_chinese = |command: &str| Ran::of(folder.command(command).env("PASQUILL_LANG", "zh")).ok().out;
    let run = format!("run in.csv {BEIJING}");
    has(&in_chinese(&format!("{run} --out out")), &["稳定度"]);
    has(&folder.read("out/report.html"), &["污染气象特征分析"]);
    assert_eq!(in_chinese(&format!("{run} --lang en")), folder.run(&run).out);
    assert_eq!(in_chinese(&format!("{run} --json")), folder.run(&format!("{run} --json")).out);
    has(&in_chinese("run --help"), &["用法: pasquill run", "站址:", "纬度，北纬为正"]);
    has(&folder.run("calibrate --help --lang zh").ok().out, &["用浓度率定污染指数的阈值"]);
}

#[test]
fn a_language_that_there_is_not_leaves_the_terminal_in_english_and_says_so() {
    let ran = folder().run(&format!("run in.csv {BEIJING} --lang zh_CN")).ok();
    has(&ran.err, &["the terminal stays in English", "zh_CN"]);
}

/// The cells of the workbook's sheet, as text.
fn sheet(folder: &Folder, name: &str) -> Vec<Vec<String>> {
    use calamine::Reader;
    let mut book: calamine::Xlsx<_> = calamine::open_workbook(folder.path("out/tables.xlsx")).unwrap();
    let range = book.worksheet_range(name).unwrap();
    range.rows().map(|row| row.iter().map(ToString::to_string).collect()).collect()
}

/// Noon on the first of each month, overcast, with a north wind of as many m/s as the month's number; and a second
/// record in July from the east.
fn months(count: usize) -> Folder {
    let mut lines: Vec<String> =
        (1..=count).map(|month| format!("2021-{month:02}-01 12:00,360,{month},10,10")).collect();
    lines.push("2021-07-02 12:00,90,2,10,10".into());
    let folder = Folder::with("in.csv", table("time,wind_dir,wind_speed,total_cloud,low_cloud", lines));
    folder.run(&format!("run in.csv {BEIJING} --lang zh --out out")).ok();
    folder
}

#[test]
fn the_joint_table_has_every_row_for_the_year_and_each_season() {
    let folder = months(12);
    // Nine classes of five speeds and a sum, and the sum of all.
    for (name, title) in [("联合频率", "全年"), ("联合频率 春季", "春季"), ("联合频率 冬季", "冬季")]
    {
        let rows = sheet(&folder, name);
        assert!(rows[0][0].starts_with(title), "{}", rows[0][0]);
        assert_eq!(rows[2..].iter().take_while(|row| !row[0].is_empty()).count(), 9 * 6 + 1);
    }
    // Of summer's four records, three are from the north at 6 m/s or more, and one from the east at 2.
    let summer = sheet(&folder, "联合频率 夏季");
    let row = |speed: &str| summer.iter().find(|row| row[0] == "D" && row[1] == speed).unwrap();
    assert_eq!([&row("≥6")[2], &row("2–3")[6], &row("<2")[19]], ["75", "25", "0"]);
}

#[test]
fn pollution_coefficients_are_given_by_month_and_season() {
    let folder = months(12);
    let station = folder.station(&format!("in.csv {BEIJING}"));
    let classic = &station["indices"]["coefficient-classic"];
    // Frequency in percent over mean speed.
    near(classic["by_month"][3][0].clone(), 100.0 / 4.0, 1e-9);
    near(classic["by_month"][6][4].clone(), 50.0 / 2.0, 1e-9);
    near(classic["by_season"]["summer"][0].clone(), 75.0 / 7.0, 1e-9);
    let rows = sheet(&folder, "污染系数 1");
    let periods: Vec<&str> = rows[2..19].iter().map(|row| row[0].as_str()).collect();
    assert_eq!(periods[11..], ["12月", "春季", "夏季", "秋季", "冬季", "全年"]);
    assert_eq!(rows[5][1], "25");
}

#[test]
fn part_of_a_year_is_not_called_a_year_and_keeps_its_rows() {
    let rows = sheet(&months(3), "风频");
    assert_eq!(rows[13][..2], ["12月", ""]);
    assert_eq!(rows[18][..2], ["全时段", "75"]);
}

#[test]
fn findings_call_methods_by_their_titles() {
    let folder =
        Folder::with("in.csv", "时间,风向,10m风速,总云[10分制],低云量\n2024-06-21 12:00,180,1.5,0,0\n");
    let station =
        folder.station("in.csv --lat 39°48′ --lon 116度28分12秒 --utc-offset 8 --lang zh --out out");
    near(station["site"]["latitude"].clone(), 39.8, 1e-12);
    near(station["site"]["longitude"].clone(), 116.47, 1e-12);
    let page = folder.read("out/report.html");
    has(
        &page,
        &[
            "（修订的帕斯奎尔稳定度分级法（GB/T 3840-91））",
            "<li>罗氏（Nozaki）法混合层厚度：缺少",
            "--region",
        ],
    );
    let findings = page.split("计算方法与资料来源</h2>").next().unwrap();
    for name in ["gb3840", "nozaki", "pollution-index：", "ventilation："] {
        assert!(!findings.contains(name), "{name}");
    }
}

#[test]
fn every_shipped_title_source_and_range_has_its_chinese() {
    let read =
        |path: &str| std::fs::read_to_string(root().join(path)).unwrap().parse::<toml::Table>().unwrap();
    let chinese = read("schemes/words/zh.toml");
    let mut texts = Vec::new();
    for entry in Folder::new().json("list").as_array().unwrap() {
        let path = entry["path"].as_str().unwrap();
        if entry["kind"] == "words" {
            continue;
        }
        texts.push(entry["title"].as_str().unwrap().to_owned());
        // No report shows where a file format is from.
        if entry["kind"] != "source" && path.ends_with(".toml") {
            let definition = read(path);
            texts.extend(
                ["source", "valid"].iter().filter_map(|key| definition.get(*key)?.as_str()).map(String::from),
            );
        }
    }
    assert!(texts.len() > 100);
    texts.retain(|text| chinese["messages"].get(text).is_none());
    assert_eq!(texts, [""; 0]);
}
