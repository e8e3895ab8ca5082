// What the command line prints around the findings.

codes! {
    TERMINAL:
    error_prefix() "error: ";
    help_line(help) "help: {help}";
    warning_line(warning) "warning: {warning}";
    left_out_line(name) "  = note: {name} is left out";
    result_is_missing(name, why) "{name} is missing: {why}";
    unnamed() "(no name)";
    fault_count(count) "{count} faults";
    one_fault() "1 fault";
    files_unread(names) "{names} cannot be read";
    terminal_in_english(why) "the terminal stays in English: {why}";
    has_no_examples(path) "{path}: no examples";
    expected_and_actual(name, expected, actual) "{name}: expected {expected}, actual {actual}";
    gives_nothing(why) "nothing: {why}";
    cells_reached(name, reached, cells) "table `{name}`: examples reach {reached} of {cells} cells";
    cells_not_reached(place, cells) "not reached at {place}: {cells}";
    cell_in_column(cell, column) "{cell} (column {column})";
    examples_are(right, wrong) "examples: {right} ok, {wrong} wrong";
    written_to(path) "written to {path}";
    report_and_tables(path) "{path}, and the tables beside it";
    label_written() "Written";
    label_read() "Read";
    label_station() "Station";
    label_stations() "Stations";
    label_records() "Records";
    label_dropped() "  dropped";
    label_bad_values() "  bad values";
    label_period() "Period";
    label_scheme() "Scheme";
    label_classes() "Classes";
    label_wind() "Wind";
    label_mixing_height() "Mixing height";
    label_without_height() "  without one";
    label_side_by_side() "Side by side";
    label_indices() "Indices";
    label_no_value() "  no value";
    label_statistics() "Statistics";
    label_left_out() "  left out";
    label_dilution() "Dilution";
    label_skipped() "Skipped";
    label_notes() "Notes";
    label_climate() "Climate";
    label_method() "Method";
    label_joint_table() "Joint table";
    label_percent() "Percent";
    label_agreement() "Agreement";
    label_file() "File";
    label_header() "Header";
    label_site() "Site";
    label_clock() "Clock";
    label_columns() "Columns";
    label_missing() "Missing";
    label_unused() "Unused";
    label_first_rows() "First rows";
    label_warnings() "Warnings";
    label_not_read() "Not read";
    label_to_settle() "To settle it";
    row_records() "records";
    row_percent() "percent";
    row_all() "all";
    row_month() "month";
    row_year() "year";
    row_day() "day";
    row_transition() "transition";
    row_night() "night";
    row_of_month(month) "month {month}";
    row_difference() "difference, %";
    row_towards() "to";
    heading_header() "header";
    heading_quantity() "quantity";
    heading_unit() "unit";
    heading_height() "height";
    heading_values() "values";
    heading_range() "range";
    position_is(latitude, longitude) "latitude {latitude}, longitude {longitude}";
    records_are(read, used, dropped) "{read} read, {used} used, {dropped} dropped";
    so_many(count, reason) "{count} {reason}";
    so_many_from(count, reason, lines) "{count} {reason} (first at {lines})";
    so_many_afternoons(days, reason) "{days} afternoons: {reason}";
    period_is(from, to, recovery) "{from} to {to}, recovery {recovery}%";
    wind_is(records, calm, variable, mean) "{records} records, {calm} calm, {variable} variable, mean {mean} m/s";
    dominant_is(sectors, percent) "dominant {sectors} ({percent}%)";
    mean_speed_is(mean) "mean {mean} m/s";
    harmonic_mean_is(mean) "harmonic mean {mean} m/s";
    mean_height_is(method, mean) "{method}: mean {mean} m";
    mean_height_over(method, mean, records) "{method}: mean {mean} m over {records} records";
    extremes_are(highest, most, lowest, least) "highest from {highest} ({most}), lowest from {lowest} ({least})";
    no_sector_has_value() "no value in any sector";
    dilution_title(height) "χ/Q in s/m³ for an effective height of {height} m, by direction from the stack (downwind) and distance";
    with_tables_of(approach, scheme) "{approach}, with the tables of {scheme}";
    joint_shape(sectors, speeds, classes) "{sectors} sectors by {speeds} speeds by {classes} classes; {--json} or {--out} gives it";
    compared_records(read, records) "{read} read, {records} with a class from every scheme";
    agreement_is(first, second, same, within_one, records) "{first} (rows) and {second} (columns): {same}% the same and {within_one}% within one class, of {records} records";
    and_more(names, more) "{names} and {more} more";
    not_given() "not given";
    no_known_format() "no known format";
    clock_under(zone, headers) "{zone}, under {headers}";
    some_wrong(values, wrong) "{values}, {wrong} wrong";
    range_is(least, greatest, unit) "{least} to {greatest} {unit}";
    codes_in(codes, columns) "{codes} in {columns}";
    every_column() "every column";
    line_of(line, name) "line {line} of {name}";
    at_line(line, what) "line {line}: {what}";
    records_from_to(records, from, to) "{records}, from {from} to {to}";
    on_word_of_user(text) "{text} (user)";
    on_word_of_file(text) "{text} (file)";
    on_word_of_provider(text) "{text} (provider)";
    on_no_word(text) "{text} (assumed)";
}

codes! {
    COMMAND_LINE:
    unknown_flag(flag) "there is no option or command {flag}";
    flag_needs_value(flag) "{flag} needs a value";
    flag_refuses_value(flag, value, why) "{flag} cannot be `{value}`: {why}";
    value_is_one_of(choices) "it is one of {choices}";
    flags_lacking(flags) "this needs {flags}";
    flags_conflict(flag, other) "{flag} does not go with {other}";
    flag_repeated(flag) "{flag} is given more than once";
    see_the_help(flag) "see `{flag}`";
}

codes! {
    WORKBENCH:
    workbench_is_open() "The workbench is open at that address. Ctrl-C, or closing this window, ends it and removes its files. `pasquill help` lists the commands.";
    no_browser(cause) "no browser could be opened ({cause}), so open the address yourself";
    cannot_serve(cause) "cannot open the workbench: {cause}";
    not_a_file_name(name) "`{name}` cannot be the name of a file here";
    not_in_workspace(name) "there is no file `{name}` in the workbench";
    workspace_is_full(files, limit) "the workbench holds at most {files} files and {limit} MiB, so remove some or use the command line";
    not_for_workbench(name) "the workbench does not take {name}, which is for the command line";
    job_too_long(limit) "this took over {limit} seconds and was stopped, so look for a slow script, or use the command line";
    job_broke() "pasquill failed within, which is a fault of its own; the workbench goes on";
}
