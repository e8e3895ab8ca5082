/* The classes and mixing heights of the records in day.csv, from C. */
#include <math.h>
#include <pasquill.h>
#include <stdio.h>

enum { ROWS = 6 };

int main(void) {
    double hour[ROWS] = {2, 8, 12, 15, 20, 23}, time[ROWS], class[ROWS], height[ROWS];
    double speed[ROWS] = {1, 2.5, 1.5, 3.5, 6, 2}, total[ROWS] = {0, 3, 2, 6, 10, NAN}, low[ROWS] = {0, 1, 0, 2, 9, 0};
    for (int row = 0; row < ROWS; row++) time[row] = pasquill_timestamp(2024, 6, 21, hour[row]);

    pasquill_engine *engine = NULL;
    pasquill_options *options = NULL;
    pasquill_analysis *analysis = NULL;
    int failed = pasquill_engine_new(&engine)
        || pasquill_options_new(39.8, 116.47, 8, &options)
        || pasquill_options_set(options, "scheme", "gb3840")
        || pasquill_options_set(options, "region", "cn-north")
        || pasquill_analysis_new(engine, options, "time,wind_speed,total_cloud,low_cloud", &analysis)
        || pasquill_evaluate(analysis, (const double *[]){time, speed, total, low}, ROWS,
                             "stability,mixing_height", (double *[]){class, height});

    for (int row = 0; row < ROWS && !failed; row++) {
        char label[16] = "";
        failed = pasquill_label(analysis, "stability", class[row], label, sizeof label);
        if (*label) printf("%s %.6f\n", label, height[row]); else puts("missing");
    }
    if (failed) fprintf(stderr, "%s\n", pasquill_last_error());
    pasquill_analysis_free(analysis);
    pasquill_options_free(options);
    pasquill_engine_free(engine);
    return failed;
}
