//! Ma's regression of measured heights on those of a surface method, by month and for the year.

use super::fit::{Line, Pair, held_out, root_mean_square};
use super::ledger::Calibrator;
use super::toml::list;
use pasquill_base::{notice, short};

#[derive(Clone, Copy)]
pub struct HeightPair {
    /// From 0.
    pub month: usize,
    /// The method's height, and the measured one.
    pub pair: Pair,
    pub fold: usize,
}

/// Of one month, or of all. Nothing with too few records.
fn line(all: &[HeightPair], month: Option<usize>, fewest: f64) -> Option<Line> {
    let pairs: Vec<Pair> = all
        .iter()
        .filter(|each| month.is_none_or(|month| each.month == month))
        .map(|each| each.pair)
        .collect();
    Line::through(&pairs).filter(|_| pairs.len() as f64 >= fewest)
}

/// A month with too few records has the year's.
fn monthly_lines(all: &[HeightPair], fewest: f64) -> Vec<Option<Line>> {
    let year = line(all, None, fewest);
    (0..12).map(|month| line(all, Some(month), fewest).or(year)).collect()
}

fn miss(line: Option<Line>, pair: Pair) -> f64 {
    line.map_or(pair.x, |line| line.at(pair.x)) - pair.y
}

/// The lines as TOML. Without the data for them, nothing but a warning.
pub fn fit(calibrator: &mut Calibrator, method: &str, all: &[HeightPair]) -> String {
    let Calibrator { settings, ledger, .. } = calibrator;
    let fewest = settings.fewest_in_month;
    let Some(year) = line(all, None, fewest.max(settings.fewest_records)) else {
        ledger.warnings.push(notice!(regression_not_fitted, method));
        return String::new();
    };
    let folds: Vec<usize> = all.iter().map(|each| each.fold).collect();
    let monthly = root_mean_square(held_out(
        all,
        &folds,
        |others| monthly_lines(others, fewest),
        |lines, each| miss(lines[each.month], each.pair),
    ));
    let annual = root_mean_square(held_out(
        all,
        &folds,
        |others| line(others, None, fewest),
        |line, each| miss(*line, each.pair),
    ));
    let uncorrected = root_mean_square(all.iter().map(|each| miss(None, each.pair)));

    ledger.score("rmse_monthly_regression", monthly, notice!(error_with_monthly_lines, method));
    ledger.score("rmse_annual_regression", annual, notice!(error_with_annual_line, method));
    ledger.score(&format!("rmse_{method}"), uncorrected, notice!(error_uncorrected, method));
    ledger.score("correlation", year.correlation, notice!(correlation_of_heights, method));

    let months: Vec<Line> = monthly_lines(all, fewest).into_iter().flatten().collect();
    let better = if monthly <= annual { "monthly" } else { "annual" };
    let mut toml = String::from(
        "\n# For nozaki-corrected: h = intercept + slope × H, from January. A month with too few records has the year's line.\n",
    );
    toml += "# The lines hold for the roughness length and anemometer height under [calibration].\n[parameters]\n";
    toml += &format!("regression = \"{better}\"  # whichever did better on records left out of the fit\n");
    toml += &format!("monthly_intercept = {}\n", list(months.iter().map(|line| line.intercept)));
    toml += &format!("monthly_slope = {}\n", list(months.iter().map(|line| line.slope)));
    toml += &format!("annual_intercept = {}\nannual_slope = {}\n", short(year.intercept), short(year.slope));
    toml
}
