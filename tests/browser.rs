//! The workbench's page, used in Chromium.

use crate::served::{Served, repeated};
use crate::support::*;
use crate::webdriver::{Browser, ENTER, TAB};
use serde_json::json;

/// Ten clear noons of June, with a wind of 5.4 km/h whose unit the header does not give. That is class A, and 5.4 m/s
/// would be C.
fn workbook() -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet().set_name("逐时资料").unwrap();
    sheet.write_row(0, 0, ["时间", "风向", "风速", "总云量", "低云量"]).unwrap();
    for row in 1..=10 {
        sheet.write_row(row, 0, [&format!("2024-06-{} 12:00", 10 + row), "东北"]).unwrap();
        sheet.write_row(row, 2, [5.4, 0.0, 0.0]).unwrap();
    }
    book.save_to_buffer().unwrap()
}

fn go_to(browser: &Browser, step: &str) {
    browser.click(&format!("nav a[href='#{step}']"));
    browser.shows(&format!("main > .{step} > *"), "");
}

fn give_beijing(browser: &Browser) {
    go_to(browser, "site");
    browser.fill("#lat", "39°48′");
    browser.fill("#lon", "116.47");
    browser.fill("#utc-offset", "8");
}

/// Selects the first such text in the editor, and types over it.
fn retype(browser: &Browser, old: &str, new: &str) {
    const SELECT: &str = "const area = document.getElementById('text');
        const start = area.value.indexOf(arguments[0]);
        area.focus();
        area.setSelectionRange(start, start + arguments[0].length);
        return start;";
    assert_ne!(browser.script(SELECT, json!([old])), -1);
    browser.press(new);
}

#[test]
#[ignore = "needs chromium"]
fn a_chinese_workbook_and_an_edited_scheme_become_a_project_that_repeats() {
    let served = Served::new();
    let browser = Browser::open(&served.address, "zh-CN");
    browser.shows("nav", "站址");
    browser.drop_file("北京 2024.xlsx", &workbook());
    browser.click("select[aria-label='风速: 单位'] option[value='km/h']");
    browser.shows(".columns td", "1.5");
    give_beijing(&browser);
    browser.click("#scheme option[value='gb3840']");
    go_to(&browser, "hour");
    browser.shows(".grid mark", "A");

    go_to(&browser, "editor");
    browser.shows("#faults .sound", "");
    retype(&browser, "[2,3)", "[2.5,3)");
    browser.shows(".lines .faulty em", "wind_speed = 2");
    go_to(&browser, "report");
    browser.shows(".problem", "gb3840.toml");
    go_to(&browser, "editor");
    retype(&browser, "[2.5,3)", "[2,3)");
    retype(&browser, "\"<2\",    \"A\"", "\"<2\", \"B\"");
    browser.shows("#results:not(.stale) .pair mark", "B");

    go_to(&browser, "report");
    browser.click("#folder");
    let (folder, summary) = repeated(&browser.downloaded("pasquill.zip"));
    near(summary["stations"][0]["wind"]["mean_speed"].clone(), 1.5, 1e-9);
    assert_eq!(folder.column("again/records.csv", "stability"), ["B"; 10]);
    assert!(folder.path("report.docx").is_file());
    has(&folder.read("report.html"), &["污染气象特征分析"]);
}

#[test]
#[ignore = "needs chromium"]
fn markup_in_a_name_stays_text() {
    const MARKUP: &str = "<script>document.title=1<img src=x onerror=alert(1)>";
    let served = Served::new();
    let browser = Browser::open(&served.address, "en");
    let has_no_markup = || {
        const COUNT: &str = "const pages = [document, ...[...document.querySelectorAll('iframe')].map((frame) => frame.contentDocument)];
            return pages.flatMap((page) => [...page.body.querySelectorAll('script, img')]).length";
        assert_eq!(browser.script(COUNT, json!([])), 0);
    };
    let text = format!(
        "station,time,wind_dir,wind_speed,total_cloud,low_cloud,{MARKUP}\n{MARKUP},2024-06-21 12:00,90,1,0,0,1\n"
    );
    browser.drop_file(&format!("{MARKUP}.csv"), text.as_bytes());
    for place in ["h2", ".line", ".columns td"] {
        browser.shows(place, MARKUP);
    }
    has_no_markup();
    give_beijing(&browser);
    for (step, place) in [("hour", ".verdict"), ("editor", "#results")] {
        go_to(&browser, step);
        browser.shows(place, if step == "hour" { MARKUP } else { "No figure differs" });
        has_no_markup();
    }
    go_to(&browser, "report");
    has_no_markup();
    let report = served.get("out/report.html").ok().text();
    has(&report, &["&lt;script&gt;document.title"]);
    assert!(!report.contains("<script") && !report.contains("<img"));
}

#[test]
#[ignore = "needs chromium"]
fn the_keyboard_alone_takes_the_example_to_word() {
    let served = Served::new();
    let browser = Browser::open(&served.address, "en");
    let activate = |selector: &str| {
        browser.shows(selector, "");
        let is_reached = (0..100).any(|_| {
            browser.press(TAB);
            browser.script("return document.activeElement.matches(arguments[0])", json!([selector])) == true
        });
        assert!(is_reached, "{selector}");
        browser.press(ENTER);
    };
    activate("#example");
    browser.shows(".line", "8760 records");
    activate("main a[href='#site']");
    activate("main a[href='#report']");
    activate("#word");
    assert!(browser.downloaded("report.docx").starts_with(b"PK"));
}

#[test]
#[ignore = "needs chromium"]
fn a_dropped_copy_does_not_pass_for_the_standard() {
    let served = Served::new();
    let browser = Browser::open(&served.address, "en");
    browser.shows("#choose", "");
    browser.drop_file("noons.xlsx", &workbook());
    browser.shows(".columns", "");
    browser.drop_file("gb3840.toml", Folder::new().run("show gb3840").ok().out.as_bytes());
    browser.shows(".sound", "gb3840.toml");
    give_beijing(&browser);
    go_to(&browser, "report");
    has(&served.get("out/report.html").ok().text(), &["GB/T 3840-91 (edited)"]);
}

#[test]
#[ignore = "needs chromium"]
fn a_unit_lasts_as_long_as_its_file() {
    let served = Served::new();
    let browser = Browser::open(&served.address, "en");
    browser.shows("#choose", "");
    browser.drop_file("a.xlsx", &workbook());
    browser.click("select[aria-label='风速: Unit'] option[value='0.1 m/s']");
    browser.shows(".columns td", "0.54");
    // A new tab has nothing of this one's own.
    browser.script("sessionStorage.clear(); document.body.replaceChildren(); location.reload()", json!([]));
    browser.shows(".columns td", "0.54");
    browser.drop_file("b.csv", winds_at(&[(0, "7.7"), (1, "7.7")]).as_bytes());
    browser.shows(".columns td", "0.77");
    browser.click("button[aria-label='Remove a.xlsx']");
    browser.shows(".columns td", "7.7");
}
