//! The C API as C calls it.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks, reason = "these calls stand for a C program")]

use pasquill_c::*;
use std::ffi::CStr;
use std::path::Path;
use std::ptr::{null, null_mut};

fn last_error() -> String {
    unsafe { CStr::from_ptr(pasquill_last_error()) }.to_string_lossy().into()
}

#[test]
fn the_header_is_what_the_source_generates() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    let mut header = Vec::new();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(folder.join("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut header);
    let path = folder.join("include/pasquill.h");
    if std::env::var_os("UPDATE_GENERATED").is_some() {
        std::fs::write(&path, &header).unwrap();
    }
    let lines = |text: &str| text.lines().map(String::from).collect::<Vec<_>>();
    let kept = std::fs::read_to_string(path).unwrap();
    assert!(lines(&kept) == lines(str::from_utf8(&header).unwrap()), "run the tests with UPDATE_GENERATED=1");
}

#[test]
fn null_arguments_are_refused() {
    unsafe {
        let statuses = [
            pasquill_engine_new(null_mut()),
            pasquill_engine_add_pack(None, null()),
            pasquill_engine_load_plugin(None, null()),
            pasquill_options_new(0.0, 0.0, 0.0, null_mut()),
            pasquill_options_set(None, null(), null()),
            pasquill_analysis_new(None, None, null(), &mut null_mut()),
            pasquill_evaluate(None, null(), 1, null(), null()),
            pasquill_label(None, null(), 0.0, null_mut(), 0),
            pasquill_summary_new(None, &mut null_mut()),
            pasquill_summary_feed(None, None, null(), 1),
            pasquill_summary_merge(null_mut(), null()),
            pasquill_summary_json(None, None, null_mut()),
        ];
        assert_eq!(statuses, [Status::BadArgument; 12]);
        assert!(last_error().contains("null"));
        pasquill_string_free(null_mut());
    }
}

#[test]
fn summaries_are_fed_and_merged_and_failures_have_messages() {
    unsafe {
        let (mut engine, mut options, mut analysis) = (null_mut(), null_mut(), null_mut());
        assert_eq!(pasquill_engine_new(&mut engine), Status::Ok);
        assert_eq!(pasquill_options_new(39.8, 116.47, 8.0, &mut options), Status::Ok);
        assert_eq!(
            pasquill_options_set(options.as_mut(), c"scheme".as_ptr(), c"gb3840".as_ptr()),
            Status::Ok
        );
        assert_eq!(
            pasquill_analysis_new(
                engine.as_ref(),
                options.as_ref(),
                c"time,wind_speed".as_ptr(),
                &mut analysis
            ),
            Status::Missing
        );
        assert!(analysis.is_null() && last_error().contains("total_cloud"));
        let columns = c"time, wind_speed, total_cloud, low_cloud".as_ptr();
        assert_eq!(
            pasquill_analysis_new(engine.as_ref(), options.as_ref(), columns, &mut analysis),
            Status::Ok
        );

        let [night, noon] = [2.0, 12.0].map(|hour| {
            let (mut summary, row) = (null_mut(), [pasquill_timestamp(2024, 6, 21, hour), 1.0, 0.0, 0.0]);
            assert_eq!(pasquill_summary_new(analysis.as_ref(), &mut summary), Status::Ok);
            let mut columns = row.each_ref().map(std::ptr::from_ref);
            assert_eq!(
                pasquill_summary_feed(analysis.as_ref(), summary.as_mut(), columns.as_ptr(), 1),
                Status::Ok
            );
            columns[2] = null();
            assert_eq!(
                pasquill_summary_feed(analysis.as_ref(), summary.as_mut(), columns.as_ptr(), 1),
                Status::BadArgument
            );
            summary
        });
        assert_eq!(pasquill_summary_merge(night, night), Status::BadArgument);
        assert_eq!(pasquill_summary_merge(night, noon), Status::Ok);
        let mut json = null_mut();
        assert_eq!(pasquill_summary_json(analysis.as_ref(), night.as_ref(), &mut json), Status::Ok);
        let findings: serde_json::Value = serde_json::from_slice(CStr::from_ptr(json).to_bytes()).unwrap();
        assert_eq!([&findings["stability"]["counts"]["A"], &findings["stability"]["counts"]["F"]], [1, 1]);
        assert_eq!(
            pasquill_label(analysis.as_ref(), c"stability".as_ptr(), 1.0, [0; 3].as_mut_ptr(), 3),
            Status::BadArgument
        );
        pasquill_string_free(json);
    }
}
