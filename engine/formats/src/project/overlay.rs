//! Laying the command line's flags over a project.

use super::spec::Project;
use super::values::Texts;
use indexmap::IndexMap;

trait Key {
    /// Takes the newer value, if one is given. A list is replaced whole, and a table by key.
    fn give_way_to(&mut self, newer: Self);
}

impl<T> Key for Option<T> {
    fn give_way_to(&mut self, newer: Self) {
        *self = newer.or(self.take());
    }
}

impl Key for bool {
    fn give_way_to(&mut self, newer: Self) {
        *self |= newer;
    }
}

impl<T> Key for Vec<T> {
    fn give_way_to(&mut self, newer: Self) {
        if !newer.is_empty() {
            *self = newer;
        }
    }
}

impl Key for Texts {
    fn give_way_to(&mut self, newer: Self) {
        self.0.give_way_to(newer.0);
    }
}

impl<T> Key for IndexMap<String, T> {
    fn give_way_to(&mut self, newer: Self) {
        self.retain(|key, _| !newer.contains_key(key));
        self.extend(newer);
    }
}

impl Project {
    /// The parameters that its keys other than `set` stand for.
    fn parameters_given(&self) -> Vec<&'static str> {
        let given = [
            ("latitude", self.lat.is_some()),
            ("longitude", self.lon.is_some()),
            ("utc_offset", self.utc_offset.is_some()),
            ("wind_height", self.wind_height.is_some()),
            ("roughness_length", self.roughness_length.is_some()),
            ("station_elevation", self.elevation.is_some()),
            ("calm", self.calm.is_some()),
            ("land_use", self.land_use.is_some()),
            ("sectors", self.sectors.is_some()),
            ("speed_edges", !self.speed_edges.is_empty()),
            ("share_directions", self.share_directions),
        ];
        given.into_iter().filter(|(_, is_given)| *is_given).map(|(name, _)| name).collect()
    }

    /// Drops the keys that these flags rule out.
    fn make_room_for(&mut self, flags: &Project) {
        // Within a project `set` outranks the keys that are short for it, but it must not outrank their flags.
        let given = flags.parameters_given();
        self.set.retain(|name, _| !given.contains(&name.as_str()));
        if flags.out.is_some() {
            self.explain = None;
        }
        if flags.surface.is_some() {
            self.land_use = None;
        }
        if flags.land_use.is_some() {
            self.surface = None;
        }
        if flags.explain.is_some() {
            self.out = None;
        }
    }

    pub fn overlay(&mut self, flags: Project) {
        self.make_room_for(&flags);
        self.pack.0.extend(flags.pack.0);
        self.files.give_way_to(flags.files);
        self.station_name.give_way_to(flags.station_name);
        self.station_number.give_way_to(flags.station_number);
        self.lat.give_way_to(flags.lat);
        self.lon.give_way_to(flags.lon);
        self.utc_offset.give_way_to(flags.utc_offset);
        self.wind_height.give_way_to(flags.wind_height);
        self.roughness_length.give_way_to(flags.roughness_length);
        self.elevation.give_way_to(flags.elevation);
        self.from.give_way_to(flags.from);
        self.to.give_way_to(flags.to);
        self.date_order.give_way_to(flags.date_order);
        self.time_zone.give_way_to(flags.time_zone);
        self.missing.give_way_to(flags.missing);
        self.ignore.give_way_to(flags.ignore);
        self.strict.give_way_to(flags.strict);
        self.keep_going.give_way_to(flags.keep_going);
        self.source.give_way_to(flags.source);
        self.stations.give_way_to(flags.stations);
        self.join.give_way_to(flags.join);
        self.soundings.give_way_to(flags.soundings);
        self.twice_daily.give_way_to(flags.twice_daily);
        self.surface.give_way_to(flags.surface);
        self.land_use.give_way_to(flags.land_use);
        self.scheme.give_way_to(flags.scheme);
        self.region.give_way_to(flags.region);
        self.mixing_height.give_way_to(flags.mixing_height);
        self.index.give_way_to(flags.index);
        self.calm.give_way_to(flags.calm);
        self.sectors.give_way_to(flags.sectors);
        self.speed_edges.give_way_to(flags.speed_edges);
        self.share_directions.give_way_to(flags.share_directions);
        self.stack_height.give_way_to(flags.stack_height);
        self.distances.give_way_to(flags.distances);
        self.model.give_way_to(flags.model);
        self.export.give_way_to(flags.export);
        self.fill_hours.give_way_to(flags.fill_hours);
        self.surface_station.give_way_to(flags.surface_station);
        self.upper_air_station.give_way_to(flags.upper_air_station);
        self.out.give_way_to(flags.out);
        self.lang.give_way_to(flags.lang);
        self.png.give_way_to(flags.png);
        self.docx.give_way_to(flags.docx);
        self.json.give_way_to(flags.json);
        self.explain.give_way_to(flags.explain);
        self.column.give_way_to(flags.column);
        self.unit.give_way_to(flags.unit);
        self.set.give_way_to(flags.set);
    }
}
