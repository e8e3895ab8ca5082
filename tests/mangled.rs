//! Mangled input may be refused, and must never panic or lose count.

use crate::support::*;
use pasquill::climate::Approach;
use pasquill::{Engine, Options};
use pasquill_jobs::{Input, Request, authoring};
use proptest::prelude::*;

const PIECES: [&str; 22] = [
    "\"", ",", ";", "\n", "\r", " ", "-", "9999", "1e308", "nan", "inf", "0", ".", ":", "/", "é", "风", "[",
    "]", "=", "*", "\0",
];

fn files(folders: &[&str]) -> Vec<(String, Vec<u8>)> {
    let entries = folders
        .iter()
        .flat_map(|folder| std::fs::read_dir(root().join(folder)).unwrap().flatten())
        .filter(|entry| entry.path().is_file());
    let mut files: Vec<_> = entries
        .map(|entry| (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap()))
        .collect();
    files.sort();
    files
}

fn mangled(files: Vec<(String, Vec<u8>)>) -> impl Strategy<Value = (String, Vec<u8>)> {
    let edits = prop::collection::vec(
        (
            any::<prop::sample::Index>(),
            0..6_usize,
            prop::option::of(prop::sample::select(&PIECES[..])),
            any::<u8>(),
        ),
        1..5,
    );
    (prop::sample::select(files), edits).prop_map(|((name, mut bytes), edits)| {
        for (place, length, piece, byte) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(
                start..bytes.len().min(start + length),
                piece.map_or(vec![byte], |piece| piece.into()),
            );
        }
        (name, bytes)
    })
}

fn surface() -> Vec<(String, Vec<u8>)> {
    let hours = weather(6, 1);
    let made = [
        csv(&hours).into_bytes(),
        crate::formats::workbook(&hours),
        crate::formats::zip(&[("a.csv", csv(&hours).as_bytes())]),
    ];
    [files(&["tests/fixtures/surface", "tests/fixtures"]), made.map(|bytes| ("table".into(), bytes)).into()]
        .concat()
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn observations((name, bytes) in mangled(surface())) {
        if let Ok(run) = pasquill_jobs::run(&Engine::new(), &Request::new([Input::bytes(&name, bytes)], Options::at(40.0, -90.0, -6.0))) {
            for records in run.stations().iter().map(|station| &station.records) {
                prop_assert_eq!(records.read, records.used + records.dropped.values().sum::<u64>());
            }
        }
    }

    #[test]
    fn soundings((name, bytes) in mangled(files(&["tests/fixtures/soundings"]))) {
        let mut request = Request::new([Input::bytes("in.csv", format!("{HEADER}\n2021-06-01 14:00,90,2,0,0,15,0\n"))], Options::at(39.8, 116.47, 8.0));
        request.soundings.push(Input::bytes(&name, bytes));
        match pasquill_jobs::run(&Engine::new(), &request) {
            Ok(run) => prop_assert!(run.stations()[0].mixing_height_comparison.as_ref().unwrap().sounding_afternoon[12].is_none_or(|height| height >= 0.0)),
            Err(error) => prop_assert!(error.to_string().contains(&name), "{}", error),
        }
    }

    #[test]
    fn definitions((name, bytes) in mangled(files(&["schemes/stability", "schemes/indices", "schemes/mixing-height", "schemes/sources", "engine/jobs/starters", "tests/faults"]))) {
        let (mut engine, name) = (Engine::new(), format!("mine-{name}"));
        engine.add_definition(&name, &String::from_utf8_lossy(&bytes)).unwrap();
        let file = authoring::show(&engine, &name).unwrap();
        if let Err(error) = authoring::test(&engine, &file).and_then(|_| engine.estimate(&name, &Options::default(), Approach::Best)) {
            prop_assert!(error.to_string().starts_with("error: "));
        }
    }
}
