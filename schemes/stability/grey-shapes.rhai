//! The whitening shapes and the clustering of grey-cluster.

// `unstable` is 1 to 4 at the centres of A to D. `stable` is 0 to 2 at those of F, E and D.
fn shape_a(unstable)         { clamp(2 - unstable, 0, 1) }
fn shape_b(unstable)         { clamp(min(unstable, 3 - unstable), 0, 1) }
fn shape_c(unstable, is_day) { clamp(min(unstable - if is_day { 1 } else { 2 }, 4 - unstable), 0, 1) }
fn shape_e(stable)           { min(stable, 2 - stable) }
fn shape_f(stable)           { max(1 - stable, 0) }

fn shape_d(unstable, stable, is_day) {
    if is_day { clamp(unstable - 2, 0, 1) } else if unstable >= 3 { unstable - 3 } else { max(stable - 1, 0) }
}

// The sum of shape × peak × weight. A peak is the class's centre over D's, and a weight is its share of the three peaks.
fn cluster(class, centre, wind, sun, cloud) {
    let peak = [centre.wind[class] / centre.wind.D, centre.sun[class] / centre.sun.D, centre.cloud[class] / centre.cloud.D];
    let total = peak[0] + peak[1] + peak[2];
    wind * (peak[0] ** 2 / total) + sun * (peak[1] ** 2 / total) + cloud * (peak[2] ** 2 / total)
}

fn coefficient_a(centre, is_day, wind_unstable, sun_unstable, cloud_unstable) {
    if is_day { cluster("A", centre, shape_a(wind_unstable), shape_a(sun_unstable), shape_a(cloud_unstable)) } else { 0 }
}

fn coefficient_b(centre, is_day, wind_unstable, sun_unstable, cloud_unstable) {
    if is_day { cluster("B", centre, shape_b(wind_unstable), shape_b(sun_unstable), shape_b(cloud_unstable)) } else { 0 }
}

fn coefficient_c(centre, is_day, wind_unstable, sun_unstable, cloud_unstable) {
    cluster("C", centre, shape_c(wind_unstable, is_day), shape_c(sun_unstable, is_day), shape_c(cloud_unstable, is_day))
}

fn coefficient_d(centre, is_day, wind_unstable, sun_unstable, cloud_unstable, wind_stable, sun_stable, cloud_stable) {
    cluster("D", centre,
        shape_d(wind_unstable, wind_stable, is_day),
        shape_d(sun_unstable, sun_stable, is_day),
        shape_d(cloud_unstable, cloud_stable, is_day))
}

fn coefficient_e(centre, wind_stable, sun_stable, cloud_stable) {
    cluster("E", centre, shape_e(wind_stable), shape_e(sun_stable), shape_e(cloud_stable))
}

fn coefficient_f(centre, is_day, wind_stable, sun_stable, cloud_stable) {
    if is_day { 0 } else { cluster("F", centre, shape_f(wind_stable), shape_f(sun_stable), shape_f(cloud_stable)) }
}

// The largest coefficient wins. The paper has no rule for a tie; here it goes to the less stable class.
fn stability(coefficient_a, coefficient_b, coefficient_c, coefficient_d, coefficient_e, coefficient_f) {
    let top = max(coefficient_a, coefficient_b, coefficient_c, coefficient_d, coefficient_e, coefficient_f);
    if coefficient_a == top { "A" } else if coefficient_b == top { "B" } else if coefficient_c == top { "C" }
    else if coefficient_d == top { "D" } else if coefficient_e == top { "E" } else { "F" }
}
