/* The minutes that a plume takes to cover a distance, as a plugin. travel-time.toml calls it.
 *
 *     cc -shared -fPIC travel_time.c -o libtravel_time.so
 */
#include "pasquill_plugin_v1.h"
#include <stdio.h>

static int32_t minutes(const pasquill_call *call) {
    const pasquill_input speed = call->inputs[0], distance = call->parameters[0];
    if (distance.length != 1 || distance.values[0] <= 0) {
        snprintf(call->error, call->error_capacity, "the distance must be one number above zero");
        return 1;
    }
    for (size_t row = 0; row < speed.length; row++) {
        double u = speed.values[row];
        call->outputs[0].values[row] = u == 0 ? pasquill_missing(0) : distance.values[0] / u / 60;
    }
    return 0;
}

static const pasquill_function MINUTES = {
    .size = sizeof(pasquill_function),
    .shape = PASQUILL_PER_ROW,
    .name = "minutes",
    .inputs = "wind_speed",
    .parameters = "distance",
    .outputs = "minutes",
    .reasons = "no wind to carry the plume",
    .call = minutes,
};

static const pasquill_function *const FUNCTIONS[] = {&MINUTES};

static const pasquill_plugin PLUGIN = {
    .abi_version = PASQUILL_ABI_VERSION,
    .size = sizeof(pasquill_plugin),
    .name = "travel-time",
    .version = "1.0",
    .functions = FUNCTIONS,
    .function_count = 1,
};

PASQUILL_EXPORT const pasquill_plugin *travel_time_entry(void) { return &PLUGIN; }
