//! The plugin ABI, from the host's side.

use crate::support::*;

const FIRST_PARTY: [&str; 3] = ["pasquill_weibull", "pasquill_joint_probability", "pasquill_mixing_height"];

#[test]
fn loaded_libraries_give_what_the_linked_ones_do() {
    let folder = Folder::with("in.csv", csv(&weather(1000, 1)));
    std::fs::create_dir(folder.path("lib")).unwrap();
    let copies = FIRST_PARTY.map(library).map(|path| format!("lib/{}", path.file_name().unwrap().display()));
    FIRST_PARTY
        .iter()
        .zip(&copies)
        .for_each(|(name, copy)| _ = std::fs::copy(library(name), folder.path(copy)).unwrap());
    let arguments = format!("run in.csv {BEIJING}");
    let linked = folder.json(&arguments);
    let by_flag = folder.json(&format!("{arguments} --plugin {}", copies.join(" --plugin ")));
    let by_path: serde_json::Value = serde_json::from_str(
        &Ran::of(folder.command(&format!("{arguments} --json")).env("PASQUILL_PLUGIN_PATH", "lib")).ok().out,
    )
    .unwrap();
    for (run, origin) in [(&linked, "linked"), (&by_flag, "loaded"), (&by_path, "loaded")] {
        assert_eq!(run["stations"], linked["stations"]);
        assert_eq!(
            run["provenance"]["plugins"]
                .as_array()
                .unwrap()
                .iter()
                .map(|plugin| &plugin["origin"])
                .collect::<Vec<_>>(),
            [origin; 3]
        );
    }
}

#[test]
fn a_rust_plugin_is_called_from_a_definition_and_its_failure_is_an_error() {
    let (folder, plugin) = (Folder::new(), library("wind_power"));
    let with_plugin = |arguments: &str| Ran::of(folder.command(arguments).arg("--plugin").arg(&plugin));
    has(&with_plugin("test @/examples/plugin-rust").ok().out, &["1 ok, 0 wrong"]);
    with_plugin("eval @/examples/plugin-rust/wind-power.toml wind_speed=4 air_density=0")
        .refused(&["plugin `wind-power`", "above zero"]);
    // Lying in the working directory is not enough to be loaded.
    std::fs::copy(&plugin, folder.path(plugin.file_name().unwrap().to_str().unwrap())).unwrap();
    Ran::of(folder.command("test @/examples/plugin-rust").env("PASQUILL_PLUGIN_PATH", ""))
        .refused(&["no plugin `wind-power`", "--plugin"]);
}

#[test]
fn a_file_that_is_no_plugin_is_refused_by_name() {
    let folder = Folder::with("libtext.so", "words");
    std::fs::copy(library("wind_power"), folder.path("librenamed.so")).unwrap();
    folder.run("list --plugin libtext.so").refused(&["libtext.so is not a usable pasquill plugin"]);
    folder.run("list --plugin librenamed.so").refused(&["librenamed.so", "renamed_entry"]);
}

/// Builds a plugin from Rust source. The compiler is all that these tests may count on.
fn build(folder: &Folder, name: &str, source: &str) -> String {
    folder.write(&format!("{name}.rs"), source);
    let rustc = |arguments: &[&str]| {
        Ran::of(
            std::process::Command::new("rustc")
                .args(["--edition=2024", "-L."])
                .args(arguments)
                .env("CARGO_PKG_VERSION", "1")
                .current_dir(folder.path("")),
        )
        .ok()
    };
    rustc(&[
        "--crate-type=rlib",
        "--crate-name=api",
        root().join("engine/plugin-api/src/lib.rs").to_str().unwrap(),
    ]);
    rustc(&["--crate-type=cdylib", "--extern=api", &format!("{name}.rs")]);
    library(name).file_name().unwrap().display().to_string()
}

#[test]
fn another_abi_version_is_refused_and_a_panic_is_an_error() {
    let folder =
        Folder::with("boom.toml", "format = 1\nkind = \"index\"\nplugin.value.call = \"boom.burst\"");
    let future = build(
        &folder,
        "future",
        "#[unsafe(no_mangle)] extern \"C\" fn future_entry() -> &'static [u32; 2] { &[2, 8] }",
    );
    folder.run(&format!("list --plugin {future}")).refused(&[&future, "ABI version 2"]);
    let source = "fn burst(_: &mut api::Call) -> api::Result { panic!(\"out of cheese\") }\napi::plugin! { entry boom_entry, name \"boom\"; PER_ROW burst(wind_speed) -> (x); }";
    folder
        .run(&format!("eval boom.toml wind_speed=1 --plugin {}", build(&folder, "boom", source)))
        .refused(&["error: plugin `boom`, function `burst`: it panicked: out of cheese"]);
}
