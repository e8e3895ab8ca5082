//! Estimates from climate files: what must hold for any valid one.

use crate::run::by_hand;
use crate::support::*;
use pasquill::climate::{Approach, Estimate};
use pasquill::{Engine, Options};
use proptest::prelude::*;

const POINTS: [&str; 4] = ["N", "ENE", "S", "NW"];
const CLASSES: [&str; 6] = ["A", "B", "C", "D", "E", "F"];

fn estimate(body: &str, approach: Approach) -> pasquill::Result<Estimate> {
    let mut engine = Engine::new();
    engine.add_definition("c.toml", &format!("format = 1\nkind = \"climate\"\n{body}"))?;
    engine.estimate("c", &Options::default(), approach)
}

fn percent(count: usize) -> impl Strategy<Value = Vec<f64>> {
    let weights = prop::collection::vec(prop_oneof![1 => Just(0.0), 4 => 0.01..1.0], count)
        .prop_filter("not all zero", |weights| weights.iter().any(|weight| *weight > 0.0));
    weights.prop_map(|weights| {
        weights.iter().map(|weight| 100.0 * weight / weights.iter().sum::<f64>()).collect()
    })
}

fn class_table(shares: &[f64]) -> String {
    format!(
        "{{ {} }}",
        CLASSES
            .iter()
            .zip(shares)
            .map(|(class, share)| format!("{class} = {share:?}"))
            .collect::<Vec<_>>()
            .join(", ")
    )
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn frequencies_are_never_negative_and_keep_their_margins(rose in percent(4), classes in percent(6), speeds in prop::collection::vec(0.3..14.0, 5), own in prop::option::of(percent(6))) {
        let sectors = POINTS.iter().zip(&rose).zip(&speeds).map(|((point, share), speed)| {
            let own = own.as_ref().map(|own| format!(", stability = {}", class_table(own))).unwrap_or_default();
            format!("{point} = {{ percent = {share:?}, mean_speed = {speed}{own} }}\n")
        });
        let body = format!("stability.percent = {}\n[wind]\nmean_speed = {}\n[wind.sectors]\n{}", class_table(&classes), speeds[4], sectors.collect::<String>());
        for approach in [Approach::Paper, Approach::Best] {
            let table = estimate(&body, approach).unwrap().joint_frequency.unwrap().frequencies;
            prop_assert!(table.iter().flatten().flatten().all(|share| *share >= 0.0));
            for (sector, share) in [0, 3, 8, 14].into_iter().zip(&rose) {
                near(table[sector].iter().flatten().sum::<f64>(), share / 100.0, 1e-8);
            }
            for (class, share) in own.as_ref().unwrap_or(&classes).iter().enumerate() {
                near(table.iter().flatten().map(|cells| cells[class]).sum::<f64>(), share / 100.0, 1e-6);
            }
        }
    }

    /// Counting every combination of sun, cloud and wind is counting independent observations.
    #[test]
    fn pushing_distributions_agrees_with_counting(sun in percent(5), cloud in percent(4), wind in percent(5), scheme in prop::sample::select(&["gb3840", "pt-yi"][..])) {
        let skies = [(2.0, 1.0), (6.0, 0.0), (9.0, 6.0), (10.0, 10.0)];
        let groups: String = skies.iter().zip(&cloud).map(|((total, low), share)| format!("{{ total_cloud = {total}, low_cloud = {low}, percent = {share:?} }},")).collect();
        let body = format!("scheme = \"{scheme}\"\nsun = {{ elevation_edges = [0, 15, 35, 65], percent = {sun:?} }}\ncloud.groups = [{groups}]\nwind = {{ speed_edges = [2, 3, 5, 6], percent = {wind:?} }}");
        let pushed = estimate(&body, Approach::Paper).unwrap().stability.unwrap().frequencies;
        let (engine, mut counted) = (Engine::new(), std::collections::HashMap::<String, f64>::new());
        let plan = engine.compile(scheme, &Options::default(), &["solar_elevation", "total_cloud", "low_cloud", "wind_speed"]).unwrap();
        for (elevation, a) in [-20.0, 7.0, 20.0, 50.0, 80.0].iter().zip(&sun) {
            for ((total, low), b) in skies.iter().zip(&cloud) {
                let records = plan.evaluate(&[&[*elevation; 5], &[*total; 5], &[*low; 5], &[1.0, 2.5, 4.0, 5.5, 9.0]], &["stability"]).unwrap();
                wind.iter().enumerate().for_each(|(row, c)| *counted.entry(records.columns[0].label(row).unwrap().into()).or_default() += a * b * c / 1e6);
            }
        }
        pushed.iter().for_each(|(class, share)| near(*share, counted.get(class).copied().unwrap_or_default(), 1e-12));
    }
}

#[test]
fn a_computed_sun_and_a_fitted_wind_agree_with_a_simulated_month() {
    let body = "scheme = \"gb3840\"\nlatitude = -35\n[cloud]\ngroups = [{ total_cloud = 2, low_cloud = 0, percent = 100 }]\n[month.1.wind]\nmean_speed = 3.5449\nstandard_deviation = 1.853";
    let pushed = &estimate(body, Approach::Paper).unwrap().by_month[&1].frequencies;
    let (mut random, template) = (Random(1), Hour { total: 2.0, low: 0.0, ..weather(1, 1)[0] });
    let classes: Vec<&str> = (0..200_000)
        .map(|index| {
            by_hand(
                &Hour { index: index % 744, speed: random.weibull(2.0, 4.0), ..template },
                -35.0,
                15.0 * random.next(),
                0.0,
            )
        })
        .collect();
    pushed.iter().for_each(|(class, share)| {
        near(*share, classes.iter().filter(|own| *own == class).count() as f64 / 200_000.0, 0.003)
    });
}

#[test]
fn a_users_scheme_is_pushed_or_refused_with_the_reason() {
    let scheme = |edge: &str| {
        format!(
            "format = 1\nkind = \"stability\"\nclasses = [\"B\", \"D\", \"F\"]\n[table.stability]\nby = [\"wind_speed\"]\nacross.is_day = [true, false]\nrows = [[\"<{edge}\", \"B\", \"F\"], [\">={edge}\", \"D\", \"D\"]]"
        )
    };
    let folder = Folder::with("three.toml", scheme("3"));
    folder.write("four.toml", scheme("4"));
    let found = folder.json("estimate @/examples/baotou.toml --scheme three.toml --method paper");
    near(found["stability"]["uncorrected"]["F"].clone(), 0.4828 * 1.0002 * (0.4797 + 0.1894), 1e-12);
    for (scheme, words) in [
        ("four.toml", ["gives both", "wind_speed in [3, 5)"]),
        ("turner", ["cannot estimate", "ceiling"]),
        ("grey-cluster", ["gives both", "solar_elevation in"]),
        ("srdt", ["cannot estimate", "delta_t"]),
    ] {
        folder.run(&format!("estimate @/examples/baotou.toml --scheme {scheme}")).refused(&words);
    }
    folder.run("estimate @/examples/baotou.toml --set smooth=true").refused(&["time"]);
}

#[test]
fn a_windy_sector_is_repaired_within_its_speed_margin_and_warned_of() {
    let body = "stability.from = \"classes-nanling-yellow-river\"\n[wind]\nmean_speed = 2.8\nsectors.N = { percent = 100, mean_speed = 7.2 }";
    let found = estimate(body, Approach::Paper).unwrap();
    has(&found.warnings.join(" "), &["negative frequencies in N", "keeps every margin"]);
    let fit = found.wind.unwrap().sector_weibull[0].unwrap();
    near(
        found.joint_frequency.unwrap().frequencies[0][..2].iter().flatten().sum::<f64>(),
        1.0 - (-(3.0 / fit.c).powf(fit.k)).exp(),
        1e-12,
    );
}

#[test]
fn the_height_the_region_and_half_classes_are_taken_into_account() {
    let text = "format = 1\nkind = \"climate\"\nstability.percent = { A = 10, A-B = 20, D = 70 }\n[wind]\nheight = 20\nmean_speed = 3\nsectors.N = { percent = 100, mean_speed = 3 }";
    let folder = Folder::with("c.toml", text);
    folder.write(
        "mine.toml",
        "format = 1\nkind = \"region\"\n[parameters]\nweibull_k_intercept = 1\nclass_top_speed = { A = 2 }",
    );
    let found = folder.json("estimate c.toml --method paper --region mine.toml");
    near(found["wind"]["weibull"]["k"].clone(), 1.0 + 0.19 * 3.0 * 0.5_f64.powf(0.15), 1e-12);
    assert_eq!(found["joint_frequency"]["classes"], serde_json::json!(["A", "B", "D"]));
    near(found["joint_frequency"]["frequencies"][0][0][0].clone(), 0.2, 1e-12);
}
