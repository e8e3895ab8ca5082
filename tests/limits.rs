//! Past each limit comes a clear refusal, under a cap on memory. Failures of the machine leave earlier output whole.
#![cfg(target_os = "linux")]

use crate::support::*;
use std::io::Write;

/// Runs with at most 400 MiB of data and a minute of processor time.
fn capped(folder: &Folder, arguments: &str) -> Ran {
    folder.shell(&format!("ulimit -d 400000 -t 60; RAYON_NUM_THREADS=2 pasquill {arguments}"))
}

#[test]
fn oversized_data_are_refused() {
    let folder =
        Folder::with("line.csv", format!("time,wind_speed\n2021-01-01 00:00,1\n{}\n", "9".repeat(3 << 20)));
    folder.write("wide.csv", format!("time,wind_speed{}\n", ",x".repeat(2000)));
    let blank = [
        b"time,wind_speed\n2021-01-01 00:00,1\n".to_vec(),
        [&[b' '; 4095][..], b"\n"].concat().repeat(15_000),
    ]
    .concat();
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(&blank).unwrap();
    folder.write("bomb.gz", packer.finish().unwrap());
    folder.write("bomb.zip", crate::formats::zip(&[("a.csv", &blank)]));
    folder.write(
        "bomb.xlsx",
        crate::formats::zip(&[("xl/workbook.xml", b""), ("xl/sharedStrings.xml", &blank)]),
    );
    folder.write("nested.zip", (0..4).fold(Vec::new(), |inner, _| crate::formats::zip(&[("a.zip", &inner)])));
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, "time").unwrap().write(1_000_000, 16_000, 1).unwrap();
    folder.write("far.xlsx", book.save_to_buffer().unwrap());
    folder.write("in.csv", csv(&weather(5, 1)));
    for (arguments, words) in [
        ("line.csv", "line.csv:3: this line is over the limit"),
        ("wide.csv", "limit of 2000 columns"),
        ("bomb.gz", "expands beyond the limit"),
        ("bomb.zip", "expands beyond the limit"),
        ("bomb.xlsx", "expands beyond the limit"),
        ("nested.zip", "archives within one another"),
        ("far.xlsx", "limit of 2000 columns"),
        (&format!("in.csv {BEIJING} --sectors 100000"), "limit of 360"),
        (&format!("in.csv {BEIJING} --sectors 360 --speed-edges $(seq -s, 1 40)"), "limit of 10000"),
    ] {
        capped(&folder, &format!("run {arguments}")).refused(&[words]);
    }
}

#[test]
fn oversized_definitions_are_refused() {
    let folder = Folder::new();
    (0..40).for_each(|link| {
        folder.write(
            &format!("link{link}.toml"),
            format!("format = 1\nkind = \"index\"\nextends = \"link{}\"", link + 1),
        )
    });
    let chain = |count: usize| {
        (0..count).map(|step| format!("s{step} = \"s{} + 1\"\n", step + 1)).collect::<String>()
    };
    // Row n asks for n flags to be false and the next true: sound, and 2⁶⁰ combinations.
    let staircase: String = (0..=60)
        .map(|row| {
            format!(
                "[{}{row}],",
                (0..60)
                    .map(|flag| ["\"<1\",", "\">=1\",", "\"*\","]
                        [usize::from(flag >= row) + usize::from(flag > row)])
                    .collect::<String>()
            )
        })
        .collect();
    let inputs: Vec<String> = (0..60).map(|flag| format!("x{flag}")).collect();
    for (body, words) in [
        (format!("# {}", "x".repeat(5 << 20)), "limit of 4 MiB"),
        (format!("parameters.x = {}", "[".repeat(100_000)), "t.toml:3"),
        (format!("formula.value = \"{}1{}\"", "(".repeat(5000), ")".repeat(5000)), "beyond the limit of 256"),
        (format!("formula.value = \"1{}\"", " + wind_speed".repeat(100_000)), "beyond the limit of 256"),
        (format!("[formula]\nvalue = \"s0\"\n{}s1500 = \"1\"", chain(1500)), "limit of 200 steps"),
        (format!("[formula]\n{}", chain(3000)), "limit of 2000 steps"),
        (
            format!(
                "{}[table.value]\nby = {inputs:?}\nrows = [{staircase}]",
                inputs.iter().map(|name| format!("quantity.{name} = {{}}\n")).collect::<String>()
            ),
            "limit of 4000000 combinations",
        ),
        ("extends = \"link0\"".into(), "limit of 32 definitions"),
        ("extends = \"t.toml\"".into(), "cycle"),
    ] {
        folder.write("t.toml", format!("format = 1\nkind = \"index\"\n{body}"));
        capped(&folder, "check t.toml").refused(&[words]);
    }
}

#[test]
fn a_large_table_is_proved() {
    let rows: String = (0..200)
        .flat_map(|a| {
            (0..200).map(move |b| format!("[\"[{a},{})\", \"[{b},{})\", {}],\n", a + 1, b + 1, a * b))
        })
        .collect();
    let text = format!(
        "format = 1\nkind = \"index\"\nquantity.x.range = [0, 199.5]\nquantity.y.range = [0, 199.5]\n[table.value]\nby = [\"x\", \"y\"]\nrows = [\n{rows}]"
    );
    let folder = Folder::with("t.toml", &text);
    has(&capped(&folder, "eval t.toml x=150.5 y=3").ok().out, &["value = 450"]);
    folder.write("t.toml", text.replace("[\"[77,78)\", \"[5,6)\", 385],\n", ""));
    capped(&folder, "check t.toml").refused(&["no row for x = 77, y = 5"]);
}

fn listing(folder: &Folder) -> String {
    folder.shell("find . -type f | sort | xargs cksum; find . -type d | sort").ok().out
}

#[test]
fn a_full_disk_a_closed_pipe_and_an_interrupt_leave_earlier_output_whole() {
    let folder = Folder::with("in.csv", csv(&weather(20_000, 2)));
    folder.write("slow.rhai", "fn value(wind_speed) { let sum = 0; for i in 0..100000 { sum += i; } sum }");
    folder.run(&format!("run in.csv {BEIJING} --out out")).ok();
    let before = listing(&folder);
    // A cap on the size of files fails a write as a full disk does.
    folder
        .shell(&format!(
            "trap '' XFSZ; ulimit -f 100; pasquill run in.csv {BEIJING} --scheme pt-yi --out out"
        ))
        .refused(&["cannot write out/records.csv"]);
    folder.shell(&format!("pasquill run in.csv {BEIJING} --json > /dev/full")).refused(&["standard output"]);
    assert!(
        !folder
            .shell(&format!(
                "set -o pipefail; pasquill run in.csv {BEIJING} --sectors 360 --json | head -c 1"
            ))
            .ok()
            .err
            .contains("panicked")
    );

    let mut child =
        folder.command(&format!("run in.csv {BEIJING} --index slow.rhai --out out")).spawn().unwrap();
    while !std::fs::read_dir(folder.path("out"))
        .unwrap()
        .flatten()
        .any(|entry| entry.path().is_dir() && entry.file_name() != "charts")
    {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    folder.shell(&format!("kill -INT {}", child.id())).ok();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(listing(&folder), before);
}
