//! Where good-looking data would mislead. The thresholds are parameters of `schemes/common/quality.toml`.

use super::quality::{Quality, Share, Year};
use super::tally::{HOURS, MONTHS, Tally};
use crate::findings::{Period, Rose, Site};
use crate::settings::Settings;
use crate::{Result, time};

fn percent([of, count]: Share) -> f64 {
    100.0 * count as f64 / of as f64
}

pub struct Evidence<'a> {
    pub settings: &'a Settings,
    pub quality: &'a Quality,
    pub tally: &'a Tally,
    pub site: &'a Site,
    pub period: Option<&'a Period>,
    pub wind: Option<&'a Rose>,
    /// Whether directions are counted plainly into sectors that tens of degrees do not fill evenly.
    pub uneven_sectors: bool,
}

impl Evidence<'_> {
    pub fn warnings(&self) -> Result<Vec<String>> {
        Ok([self.cloud()?, self.wind()?, self.position()?, self.sampling()?].concat())
    }

    fn cloud(&self) -> Result<Vec<String>> {
        let enough = self.settings.number("fewest_records_to_judge")? as u64;
        let in_years = |share: fn(&Year) -> Share, limit: f64| {
            let years: Vec<_> = self
                .quality
                .years
                .iter()
                .filter(|(_, year)| share(year)[0] >= enough && percent(share(year)) >= limit)
                .collect();
            let all = years
                .iter()
                .fold([0, 0], |[of, count], (_, year)| [of + share(year)[0], count + share(year)[1]]);
            (!years.is_empty()).then(|| {
                (percent(all), years.iter().map(|(year, _)| year.to_string()).collect::<Vec<_>>().join(", "))
            })
        };
        let obscured = in_years(|year| year.obscured_at_night, self.settings.number("obscured_night_percent")?).map(|(share, years)| {
            format!("the sky is reported as obscured in {share:.0}% of night cloud reports in {years}, which means not observed: they get no class, so stable classes are under-counted")
        });
        let repeated = in_years(|year| year.low_equals_total, self.settings.number("low_equals_total_percent")?).map(|(share, years)| {
            format!("low cloud only repeats total cloud in {share:.0}% of cloudy records in {years}: class D is over-counted by schemes that use low cloud")
        });
        let persistence = self.quality.cloud_persistence();
        let noise = (self.quality.cloud_pairs[0] >= enough && persistence < self.settings.number("least_cloud_correlation")?).then(|| {
            format!("total cloud looks like noise: its correlation from one record to the next is {persistence:.2}, so classes that use it are unreliable")
        });
        Ok([obscured, repeated, noise].into_iter().flatten().collect())
    }

    fn wind(&self) -> Result<Vec<String>> {
        let (records, hours) = (self.settings.number("stuck_records")?, self.settings.number("stuck_hours")?);
        let mut warnings = Vec::new();
        for (instrument, runs, unit) in
            [("vane", &self.quality.direction, "°"), ("anemometer", &self.quality.speed, " m/s")]
        {
            let run = runs.longest();
            if run.records as f64 >= records && run.to - run.from >= hours * time::HOUR {
                let (value, from, to) =
                    (crate::value::short(run.value), time::format(run.from), time::format(run.to));
                warnings.push(format!("the {instrument} may be stuck: it reads {value}{unit} for {} records from {from} to {to}", run.records));
            }
        }
        let (enough, most) =
            (self.settings.number("fewest_records_to_judge")?, self.settings.number("most_mean_speed")?);
        let mean = self.wind.filter(|wind| wind.records as f64 >= enough).and_then(|wind| wind.mean_speed);
        warnings.extend(mean.filter(|mean| *mean > most).map(|mean| {
            format!("the mean wind speed is {mean:.1} m/s: if the column is in another unit, give --unit wind_speed=UNIT")
        }));
        let tens = self.quality.directions_in_tens;
        if self.uneven_sectors
            && tens[0] as f64 >= self.settings.number("fewest_records_to_judge")?
            && percent(tens) >= self.settings.number("directions_in_tens_percent")?
        {
            warnings.push(format!(
                "{:.0}% of directions are in tens of degrees, which favours N, E, S and W when counted in sectors; --share-directions removes that bias",
                percent(tens)
            ));
        }
        Ok(warnings)
    }

    fn position(&self) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        let Site { latitude, longitude, utc_offset, .. } = *self.site;
        let ahead_of_sun =
            |longitude: f64, offset: f64| (offset - longitude / 15.0 + 12.0).rem_euclid(24.0) - 12.0;
        let limit = self.settings.number("zone_hours_from_sun")?;
        let mut shift = 0.0;
        if let Some((longitude, offset)) = longitude.zip(utc_offset) {
            shift = ahead_of_sun(longitude, offset);
            let fits = |other: f64| ahead_of_sun(other, offset).abs() <= limit;
            if !fits(longitude) {
                let cause = match latitude {
                    _ if offset == 0.0 => "that is right only if the times are in UTC",
                    Some(latitude) if fits(latitude) && longitude.abs() <= 90.0 => {
                        "latitude and longitude may be swapped"
                    }
                    _ if fits(-longitude) => "a sign may be wrong, since east is positive for both",
                    _ => "check the zone and the position",
                };
                warnings.push(format!("the time zone UTC{offset:+} is {:.1} hours from the sun's at longitude {longitude}: {cause}", shift.abs()));
            }
        }
        let by_hour = (0..HOURS)
            .map(|hour| (hour, super::Sum::of(self.tally.temperature.iter().skip(hour).step_by(HOURS))));
        let days = self.settings.number("fewest_days_to_judge")?;
        let sampled: Vec<_> = by_hour.filter(|(_, sum)| sum.count() as f64 >= days).collect();
        // An hour that is seldom reported may have been reported in one season only.
        let most = sampled.iter().map(|(_, sum)| sum.count()).max().unwrap_or_default();
        let means: Vec<(usize, f64)> = sampled
            .iter()
            .filter(|(_, sum)| 2 * sum.count() >= most)
            .filter_map(|(hour, sum)| Some((*hour, sum.mean()?)))
            .collect();
        let coolest = means.iter().map(|(_, mean)| *mean).fold(f64::INFINITY, f64::min);
        let range = self.settings.number("least_daily_range")?;
        if let Some((hour, _)) = means
            .iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|(_, warmest)| means.len() >= 4 && warmest - coolest >= range)
        {
            let ([from, to], solar) =
                (self.settings.pair("warmest_solar_hours")?, (*hour as f64 - shift).rem_euclid(24.0));
            if !(from..=to).contains(&solar) {
                warnings.push(format!("the time zone looks wrong: the warmest hour is {hour:02}:00, which is {solar:02.0}:00 by the sun; say which clock the times are on with --time-zone utc or local"));
            }
        }
        Ok(warnings)
    }

    fn sampling(&self) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        if self.quality.spans.windows(2).any(|pair| pair[1][0] <= pair[0][1]) {
            warnings.push(
                "summaries of overlapping periods were merged: records in both are counted twice".to_owned(),
            );
        }
        let Some(period) = self.period else { return Ok(warnings) };
        if 100.0 * period.recovery < self.settings.number("least_recovery_percent")? {
            let used: u64 = self.tally.used.iter().sum();
            warnings.push(format!(
                "data recovery is only {:.1}%: {used} records are used of {} expected",
                100.0 * period.recovery,
                period.expected
            ));
        }
        let classes = self.tally.used.len() / (MONTHS * HOURS);
        let mut by_hour = [0; HOURS];
        self.tally
            .used
            .chunks(classes)
            .enumerate()
            .for_each(|(index, counts)| by_hour[index % HOURS] += counts.iter().sum::<u64>());
        let mut hours: Vec<(u64, usize)> = by_hour.into_iter().zip(0..).collect();
        hours.sort_by_key(|(count, hour)| (std::cmp::Reverse(*count), *hour));
        let slots =
            period.interval_minutes.map_or(1, |minutes| (24.0 * 60.0 / minutes) as usize).clamp(1, HOURS);
        let ((most, often), (least, seldom)) = (hours[0], hours[slots - 1]);
        let evenness = self.settings.number("least_evenness")?;
        if most as f64 >= self.settings.number("fewest_days_to_judge")?
            && (least as f64) < evenness * most as f64
        {
            warnings.push(format!("hours are sampled unevenly: {often:02}:00 has {most} used records and {seldom:02}:00 has {least}"));
        }
        let by_month: Vec<(u64, usize)> =
            self.tally.used.chunks(HOURS * classes).map(|counts| counts.iter().sum()).zip(1..).collect();
        let covered = by_month.iter().filter(|(count, _)| *count > 0).count();
        if covered < MONTHS {
            warnings.push(format!(
                "only {covered} of the 12 months have used records, so the frequencies are not annual"
            ));
        } else if let Some(((least, seldom), (most, often))) = by_month
            .iter()
            .min()
            .zip(by_month.iter().max())
            .filter(|(a, b)| (a.0 as f64) < evenness * b.0 as f64)
        {
            warnings.push(format!("months are sampled unevenly: month {often} has {most} used records and month {seldom} has {least}"));
        }
        Ok(warnings)
    }
}
