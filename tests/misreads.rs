//! Files that could pass for something they are not: each is read rightly, warned of or refused.

use crate::support::*;

/// The rows of `records.csv`, cut to these columns.
fn read(content: impl AsRef<[u8]>, flags: &str, columns: &str) -> Vec<String> {
    let folder = Folder::with("in", content);
    folder.run(&format!("run in {flags} --out out")).ok();
    let columns: Vec<_> = columns.split(',').map(|name| folder.column("out/records.csv", name)).collect();
    let row = |row: usize| columns.iter().map(|column| column[row].as_str()).collect::<Vec<_>>().join(",");
    (0..columns[0].len()).map(row).collect()
}

fn warned(folder: &Folder, arguments: &str, words: &[&str]) {
    has(&folder.station(arguments)["warnings"].to_string(), words);
}

#[test]
fn layouts_of_spreadsheets_and_loggers_give_the_same_rows() {
    for content in [
        "日期,时,风速,总云量\n2021-06-01,23,2,3\n,24,1.5,10\n",
        "年,月,日,时,风速,总云量\n2021,6,1,23,2,3\n,,2,0,1.5,10\n",
        "时间,,,,风速,云量,\n年,月,日,时,(m/s),总,低\n2021,6,1,23,2,3,0\n2021,6,2,0,1.5,10,0\n",
        "date,time,wind_speed,total_cloud\n2021-06-01,22:00-23:00,2,3\n2021-06-01,23:00-24:00,1.5,10\n",
        "time,wind_speed,total_cloud\n2021-06-01 22:00-23:00,2,3\n2021-06-01 23:00-00:00,1.5,10\n",
        "time,wind_speed,cloud\n2021-06-01 23:00,7.2 km/h,30%\n2021-06-02 00:00,5.4 km/h,100%\n",
        "latitude,longitude,elevation\n39.8,116.5,30\n\ntime,wind_speed,total_cloud\n2021-06-01T23:00,2,3\n2021-06-02T00:00,1.5,10\n",
    ] {
        let rows = read(content, BEIJING, "time,wind_speed,total_cloud");
        assert_eq!(rows, ["2021-06-01 23:00,2,3", "2021-06-02 00:00,1.5,10"], "{content}");
    }
    let clocks = |first: &str| {
        read(format!("date,time,wind_speed\n2021-06-01,{first},2\n2021-06-01,9,2\n"), "", "time")
    };
    assert_eq!(clocks("8.30"), clocks("8.5"));
    assert_eq!(clocks("8.30")[0], "2021-06-01 08:30");
    let offsets = "time,wind_speed\n2021-06-01 01:00-02:00,2\n2021-06-01 02:00-02:00,2\n";
    assert_eq!(read(offsets, "--utc-offset 0", "time"), ["2021-06-01 03:00", "2021-06-01 04:00"]);
}

#[test]
fn values_that_belie_their_unit_are_refused_or_warned_of() {
    let hours = weather(300, 1);
    let file = |header: &str, cells: &dyn Fn(&Hour) -> String| {
        let lines = hours.iter().map(|hour| format!("{},{}", hour.time(), cells(hour)));
        Folder::with("in.csv", table(&format!("time,{header}"), lines))
    };
    let sound = Folder::with("in.csv", csv(&hours)).station(&format!("in.csv {BEIJING}"));
    for (divisor, unit) in [(10.0, "fraction"), (1.0, "tenths")] {
        let folder = file("wind_speed,总云量(%),低云量(%)", &|hour| {
            format!("{},{},{}", hour.speed, hour.total / divisor, hour.low / divisor)
        });
        folder
            .run(&format!("run in.csv {BEIJING}"))
            .refused(&["may not be in percent", "--unit total_cloud="]);
        let settled = format!("in.csv {BEIJING} --unit total_cloud={unit}");
        folder.run(&format!("run {settled}")).refused(&["--unit low_cloud="]);
        assert_eq!(
            folder.station(&format!("{settled} --unit low_cloud={unit}"))["stability"],
            sound["stability"]
        );
    }
    for (north, unit) in [(1.0, "points-from-N"), (0.0, "points-from-NNE")] {
        let folder =
            file("wind_dir,wind_speed", &|hour| format!("{},{}", hour.direction / 22.5 + north, hour.speed));
        folder.run("run in.csv").refused(&["may not be in degrees", unit]);
        let settled = folder.station(&format!("in.csv --unit wind_dir={unit}"));
        assert_eq!(settled["wind"]["frequency"], sound["wind"]["frequency"]);
    }
    let tenths = file("wind_speed", &|hour| format!("{:.0}", hour.speed * 10.0));
    warned(&tenths, "in.csv", &["the mean wind speed is", "--unit wind_speed="]);
}

#[test]
fn positions_keep_their_hemisphere_and_their_station() {
    let file = |header: &str, first: &str, second: &str| {
        Folder::with(
            "in.csv",
            format!("time,wind_speed,{header}\n2021-06-01 12:00,2,{first}\n2021-06-01 13:00,2,{second}\n"),
        )
    };
    for position in ["33.9,70.6", "-33.9,-70.6"] {
        let site = file("Latitude (°S),Longitude (W)", position, position).station("in.csv")["site"].take();
        assert_eq!(numbers(&site), [-33.9, -70.6]);
    }
    file("lat,lon", "40,116", "-33,151").run("run in.csv").refused(&[
        "in.csv",
        "73° apart",
        "station column",
    ]);

    let folder = file("站点编号", "01001", "01002");
    folder.write("sites.csv", "station,latitude,longitude\n1001,70.9,-8.7\n");
    let stations = folder.json("run in.csv --stations sites.csv")["stations"].take();
    assert_eq!(stations[0]["site"]["latitude"], 70.9);
    has(&stations[1]["warnings"].to_string(), &["the station table has no row"]);

    let rp5 = std::fs::read_to_string(root().join("tests/fixtures/surface/rp5-en.csv")).unwrap();
    folder.write("two.csv", format!("{rp5}{}", rp5.replace("WMO_ID=", "WMO_ID=7")));
    folder.run(&format!("run two.csv {BEIJING}")).refused(&["two.csv:12", "separate files"]);
}

#[test]
fn a_mention_of_utc_is_warned_of_until_the_zone_is_given() {
    for (title, is_warned) in
        [("Downloaded at 12 UTC", true), ("Downloaded at 12 UTC+8", false), ("Times in UTC", false)]
    {
        let folder = Folder::with("in.csv", format!("{title}\n{}", csv(&weather(3, 1))));
        let warns = |flags: &str| {
            folder.run(&format!("run in.csv {BEIJING} {flags}")).ok().err.contains("mentions UTC")
        };
        assert_eq!([warns(""), warns("--time-zone local")], [is_warned, false]);
    }
}

#[test]
fn a_hidden_sheet_is_passed_over() {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, direction) in [("old", "270"), ("new", "90")] {
        let sheet =
            book.add_worksheet().set_name(name).unwrap().set_active(name == "new").set_hidden(name == "old");
        sheet
            .write_row_matrix(
                0,
                0,
                [["time", "wind_dir", "wind_speed"], ["2021-06-01 12:00", direction, "2"]],
            )
            .unwrap();
    }
    assert_eq!(read(book.save_to_buffer().unwrap(), "", "wind_dir"), ["90"]);
}

#[test]
fn airport_codes_give_their_cloud() {
    let (asos, columns) = ("station,valid,sknt,skyc1,skyl1,metar\n", "total_cloud,low_cloud,ceiling");
    let cavok =
        format!("{asos}X,2021-06-01 12:00,5,M,M,X 011200Z 09005KT CAVOK\nX,2021-06-01 13:00,5,M,M,X NIL\n");
    assert_eq!(read(cavok, BEIJING, columns), ["0,0,22000", ",,"]);
    let ghcnh =
        "Station_ID|Station_name|Year|Month|Day|Hour|Minute|wind_speed|sky_cover_1|sky_cover_baseht_1\n";
    let oktas = format!("{ghcnh}X|X|2021|6|1|12|0|2|BKN:05|600\nX|X|2021|6|1|13|0|2|BKN:07|600\n");
    assert_eq!(read(oktas, BEIJING, columns), ["6,6,600", "9,9,600"]);

    // CAVOK; an obscured sky with a filler group after it; a speed that is flagged as wrong.
    let isd = "STATION,DATE,WND,CIG,GD1,GD2
X,2021-06-01T12:00:00,\"090,1,N,0020,1\",\"99999,9,9,Y\",,
X,2021-06-01T13:00:00,\"090,1,N,0020,1\",\"99999,9,9,N\",\"5,99,5,+99999,9,9\",\"0,99,5,+99999,9,9\"
X,2021-06-01T14:00:00,\"090,1,N,0410,3\",\"99999,9,9,Y\",,\n";
    assert_eq!(
        read(isd, BEIJING, &format!("{columns},dropped")),
        ["0,0,22000,", ",,,missing total_cloud", "0,0,22000,wind_speed is flagged as wrong"]
    );
}

#[test]
fn soundings_of_another_place_or_unit_are_warned_of() {
    let folder = Folder::with("in.csv", csv(&weather(24, 1)));
    let run = format!("in.csv {BEIJING} --soundings s.csv --mixing-height dry-adiabat");
    let levels = |position: &str, top: u32| {
        format!(
            "time,lat,lon,p,t,height\n2021-01-01 00:00,{position},1000,5,0\n2021-01-01 00:00,{position},700,0,{top}\n"
        )
    };
    folder.write("s.csv", levels("39.9,116.3", 2880));
    assert!(!["far from", "in metres"].iter().any(|words| folder.station(&run).to_string().contains(words)));
    folder.write("s.csv", levels("35.2,-97.4", 288));
    warned(&folder, &run, &["latitude 35.2, longitude -97.4, far from", "0.10 times"]);
}

#[test]
fn plain_rows_read_as_the_general_parser_reads_them() {
    const CELLS: [&str; 12] =
        ["", "-0", "1.", ".5", "NA", "1e1", "-999", "2.25", " 3", "x", "0.1234567", "4,5"];
    let mut random = Random(5);
    let spoil = |hour: &Hour| {
        let mut cells: Vec<String> = hour.line().split(',').map(String::from).collect();
        if random.next() < 0.2 {
            cells[random.below(7)] = CELLS[random.below(CELLS.len())].into();
        }
        cells.join(",")
    };
    let plain = table(HEADER, weather(3000, 5).iter().map(spoil));
    // A quote anywhere in a block, even in a comment, leaves all of it to the general parser.
    let [quick, general] = ["", "#\"x\"\n"].map(|end| {
        let folder = Folder::with("in.csv", format!("{plain}{end}"));
        (folder.station(&format!("in.csv {BEIJING} --out out")), folder.read("out/records.csv"))
    });
    assert!(quick == general);
    assert!(quick.0["records"]["dropped"].as_object().unwrap().len() > 6);
}

#[test]
fn a_mesonet_file_in_a_local_zone_is_not_taken_for_utc() {
    let file = |zone: &str| {
        format!(
            "#DEBUG: Format Typ    -> comma\n#DEBUG: Time Zone     -> {zone}\n\
             station,valid,drct,sknt\nXXX,2021-06-01 17:51,270,8\n"
        )
    };
    for zone in ["UTC", "Etc/UTC"] {
        assert_eq!(read(file(zone), "--utc-offset -6", "time"), ["2021-06-01 12:00"]);
    }
    assert_eq!(read(file("America/Chicago"), "--utc-offset -6", "time"), ["2021-06-01 17:00"]);
    Folder::with("in", file("Central")).run("run in --utc-offset -6").refused(&["Central", "--time-zone"]);
    for zone in ["America/Regina", "Etc/GMT+6"] {
        assert_eq!(read(file(zone), "--utc-offset -6", "time"), ["2021-06-01 18:00"]);
        assert_eq!(read(file(zone), "--utc-offset -6 --time-zone local", "time"), ["2021-06-01 18:00"]);
    }
}

#[test]
fn no_sounding_is_left_out_uncounted() {
    let ascent = |day: u8, ground: &str, above: &str| {
        format!("254 0 {day} JUN 2021\n9 {ground} 30 100\n5 {above} 900 110\n")
    };
    let folder = Folder::with("in", format!("{HEADER}\n2021-06-01 14:00,90,2,0,0,15,0\n"));
    let run = |soundings: String| {
        folder.write("up", soundings);
        folder.run(&format!("run in {BEIJING} --soundings up"))
    };
    run(ascent(1, "1e999", "900")).refused(&["up:2", "not a line of the fsl format"]);
    run(ascent(1, "1000", "1000")).refused(&["up has no sounding"]);
    has(
        &run(ascent(1, "1000", "900") + ascent(2, "1000", "1000").as_str()).ok().out,
        &["1 of 2 soundings are left out"],
    );
}

#[test]
fn a_broken_row_is_counted_however_far_it_is_from_a_sound_one() {
    let comments = format!("#{}\n", "x".repeat(999)).repeat(7000);
    for (header, cells) in [("", ""), (",station,latitude,longitude", ",A,40,116")] {
        let rows = weather(20, 1).into_iter().map(|hour| format!("{}{cells}", hour.line()));
        let folder =
            Folder::with("in", table(&format!("{HEADER}{header}"), rows) + comments.as_str() + "2021-0");
        for flags in ["", "--out out"] {
            let records = folder.station(&format!("in {BEIJING} {flags}"))["records"].take();
            assert_eq!((&records["read"], &records["used"]), (&21.into(), &20.into()));
            assert_eq!(records["first_lines"]["wrong number of cells"][0], "in:7022");
        }
    }
}

#[test]
fn unknown_headers_are_listed_from_under_a_title() {
    let text = "某站地面观测,,\n观测时刻,来风方位,风的大小\n2011-01-01 00:00,90,2\n2011-01-01 01:00,90,3\n";
    Folder::with("in.csv", text).run("run in.csv").refused(&["`观测时刻`", "`风的大小`"]);
}
