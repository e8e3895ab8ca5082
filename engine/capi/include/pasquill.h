/* The C API of pasquill. Generated from engine/capi/src: do not edit.
 *
 * A call that can fail returns a status, and pasquill_last_error() then says why.
 * Strings are UTF-8 and end in NUL. Arrays belong to the caller. NaN is missing.
 * A null argument is refused, except by the _free functions, which ignore it.
 * Any other pointer must be valid. A handle may be shared between threads while it is const.
 */

#ifndef PASQUILL_H
#define PASQUILL_H

#include <stddef.h>
#include <stdint.h>

/**
 * How a call went. Later versions may add failures, so test for success.
 */
typedef enum {
  /**
   * Success.
   */
  PASQUILL_STATUS_OK = 0,
  /**
   * An argument is null, is not UTF-8, or is too small.
   */
  PASQUILL_STATUS_BAD_ARGUMENT = 1,
  /**
   * A definition is faulty or cannot be found, or a script failed.
   */
  PASQUILL_STATUS_DEFINITION = 2,
  /**
   * What was asked for needs a quantity that was not supplied.
   */
  PASQUILL_STATUS_MISSING = 3,
  /**
   * Data or options are unusable.
   */
  PASQUILL_STATUS_INPUT = 4,
  /**
   * A plugin was refused, or failed.
   */
  PASQUILL_STATUS_PLUGIN = 5,
  /**
   * A file could not be read.
   */
  PASQUILL_STATUS_IO = 6,
  /**
   * A fault in the library itself.
   */
  PASQUILL_STATUS_INTERNAL = 7,
} pasquill_status;

/**
 * Methods compiled for a site and a list of columns.
 */
typedef struct pasquill_analysis pasquill_analysis;

/**
 * The definitions and plugins at hand.
 */
typedef struct pasquill_engine pasquill_engine;

/**
 * A site and the methods to use.
 */
typedef struct pasquill_options pasquill_options;

/**
 * What has been counted of a station's records.
 */
typedef struct pasquill_summary pasquill_summary;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Why this thread's last failed call failed. It lasts until the thread's next failure.
 */
const char *pasquill_last_error(void);

/**
 * The value of a `time` column for a date and a clock time in hours, on the station's standard clock. NaN if there is no such date.
 */
double pasquill_timestamp(int32_t year,
                          int32_t month,
                          int32_t day,
                          double hour);

/**
 * Makes an engine with the shipped definitions.
 */
pasquill_status pasquill_engine_new(pasquill_engine **engine);

/**
 * Adds a folder of definitions.
 */
pasquill_status pasquill_engine_add_pack(pasquill_engine *engine, const char *folder);

/**
 * Loads a plugin library, and so runs its code.
 */
pasquill_status pasquill_engine_load_plugin(pasquill_engine *engine, const char *library);

/**
 * Makes options for a site: degrees north, degrees east, and hours ahead of UTC. NaN leaves one out.
 */
pasquill_status pasquill_options_new(double latitude,
                                     double longitude,
                                     double utc_offset,
                                     pasquill_options **options);

/**
 * Sets "scheme", "region" or "mixing_height", or adds an "index". Any other name is as for `--set`:
 * "wind_height", "roughness_length", or a parameter.
 */
pasquill_status pasquill_options_set(pasquill_options *options,
                                     const char *name,
                                     const char *value);

/**
 * Compiles the options for columns of these names, separated by commas, one of them `time`.
 * The analysis needs neither the engine nor the options afterwards.
 */
pasquill_status pasquill_analysis_new(const pasquill_engine *engine,
                                      const pasquill_options *options,
                                      const char *columns,
                                      pasquill_analysis **analysis);

/**
 * How many columns the analysis takes. Zero for null.
 */
size_t pasquill_column_count(const pasquill_analysis *analysis);

/**
 * Computes results, named with commas between them. `columns` has an array of `rows` numbers for each
 * column of the analysis, and `results` one for each name. A class comes as a code for pasquill_label().
 */
pasquill_status pasquill_evaluate(const pasquill_analysis *analysis,
                                  const double *const *columns,
                                  size_t rows,
                                  const char *outputs,
                                  double *const *results);

/**
 * Writes the label that a result's code stands for, such as "B-C". A missing code gives "".
 */
pasquill_status pasquill_label(const pasquill_analysis *analysis,
                               const char *output,
                               double code,
                               char *label,
                               size_t capacity);

/**
 * Makes a summary of no records.
 */
pasquill_status pasquill_summary_new(const pasquill_analysis *analysis, pasquill_summary **summary);

/**
 * Adds records to a summary, as columns like those of pasquill_evaluate(). Times must rise, from call to call too.
 */
pasquill_status pasquill_summary_feed(const pasquill_analysis *analysis,
                                      pasquill_summary *summary,
                                      const double *const *columns,
                                      size_t rows);

/**
 * Adds another summary's records to a summary.
 */
pasquill_status pasquill_summary_merge(pasquill_summary *summary, const pasquill_summary *other);

/**
 * Gives a summary's findings as JSON, like one station of summary.json. Free it with pasquill_string_free().
 */
pasquill_status pasquill_summary_json(const pasquill_analysis *analysis,
                                      const pasquill_summary *summary,
                                      char **json);

/**
 * Frees a string that this library gave.
 */
void pasquill_string_free(char *string);

/**
 * Frees an engine.
 */
void pasquill_engine_free(pasquill_engine *engine);

/**
 * Frees options.
 */
void pasquill_options_free(pasquill_options *options);

/**
 * Frees an analysis.
 */
void pasquill_analysis_free(pasquill_analysis *analysis);

/**
 * Frees a summary.
 */
void pasquill_summary_free(pasquill_summary *summary);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PASQUILL_H */
