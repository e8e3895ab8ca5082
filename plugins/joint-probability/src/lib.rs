//! Joint frequency tables of direction, speed and class: counted, or estimated from their margins.

mod counted;
mod estimated;

use counted::{count, sector};
use estimated::{allocate, fit_margins, tilt};

pasquill_plugin_api::plugin! {
    entry pasquill_joint_probability_entry, name "joint-probability";
    PER_ROW sector(wind_dir, wind_speed; sectors, calm) -> (sector);
    WHOLE count(sector, wind_speed, class; speed_edges, classes) -> (counts);
    WHOLE allocate(speed_share, class_share, bins_allowed) -> (table, repair);
    WHOLE fit_margins(seed, sector_share, speed_share, class_share) -> (table);
    WHOLE tilt(share, speed; mean, deviation) -> (share);
}
