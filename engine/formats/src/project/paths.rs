//! The keys of a project that hold paths.

use super::spec::Project;

/// Whether what names a definition is its path.
fn is_path(name: &str) -> bool {
    let lower = name.to_lowercase();
    lower.ends_with(".toml") || lower.ends_with(".rhai") || name.contains(['/', '\\'])
}

impl Project {
    /// Its files of data. A dash, which is standard input, is none.
    pub(super) fn data_paths(&mut self) -> impl Iterator<Item = &mut String> {
        let single = [&mut self.stations, &mut self.join, &mut self.twice_daily, &mut self.surface]
            .into_iter()
            .flatten();
        self.files.0.iter_mut().chain(&mut self.soundings.0).chain(single).filter(|path| *path != "-")
    }

    pub(super) fn change_paths(&mut self, change: impl Fn(&str) -> String) {
        for path in self.data_paths() {
            *path = change(path);
        }
        let single = [
            &mut self.source,
            &mut self.scheme,
            &mut self.region,
            &mut self.mixing_height,
            &mut self.model,
            &mut self.lang,
        ];
        let definitions = single.into_iter().flatten().chain(&mut self.index.0).chain(&mut self.export.0);
        for path in definitions.filter(|name| is_path(name)).chain(&mut self.pack.0) {
            *path = change(path);
        }
        self.sha256 = self.sha256.drain(..).map(|(path, hash)| (change(&path), hash)).collect();
    }
}
