// How one file is read, with lists that settle each column and its unit.

import { element, list, table } from "./dom.js";
import { messageList, problems, warnings } from "./messages.js";
import { catalogue, observations, say, setFlag, state, valuesOf } from "./state.js";

/** @typedef {{name: string, read: any, quantities: Record<string, {label: string, units: string[]}>}} Inspected */

const IGNORED = "-";

/** @type {(text: string, basis: string | null) => string} */
function onBasis(text, basis) {
  return basis ? say("on_basis", text, say(`basis_${basis}`)) : text;
}

/** @type {(unit: string) => string} */
function unitName(unit) {
  return catalogue.words[`page_unit_${unit}`] ?? unit;
}

/** @type {(header: string) => string} */
function chosenFor(header) {
  const quantity = Object.keys(state.columns).find((name) => state.columns[name] === header);
  return quantity ?? (valuesOf("ignore").includes(header) ? IGNORED : "");
}

/** A unit that was given for one column must not pass to another.
 * @type {(header: string, before: string | undefined, quantity: string) => void} */
function settleColumn(header, before, quantity) {
  delete state.columns[chosenFor(header)];
  if (quantity !== before) {
    delete state.units[before];
    delete state.units[quantity];
  }
  const others = valuesOf("ignore").filter((ignored) => ignored !== header);
  setFlag("ignore", quantity === IGNORED ? [...others, header] : others);
  if (quantity !== "" && quantity !== IGNORED) {
    state.columns[quantity] = header;
  }
}

/** @type {(file: Inspected, column: any, id: string, redraw: () => void) => HTMLElement | string} */
function quantityList({ read, quantities }, column, id, redraw) {
  const { header, quantity } = column;
  const name = quantities[quantity]?.label ?? quantity;
  if (!header) {
    return name;
  }
  const isIdle = read.problem || read.unused.includes(header) || valuesOf("ignore").includes(header);
  const readAs = quantity in quantities ? name : say("under_own_name");
  const taken = quantity ? readAs : say(isIdle ? "unused" : "in_use");
  const found = read.clock?.headers.includes(header) ? quantities.time.label : taken;
  const choices = [{ value: "", label: chosenFor(header) ? say("as_found") : found }];
  if (quantity || chosenFor(header)) {
    choices.push({ value: IGNORED, label: say("unused") });
  }
  choices.push(...Object.entries(quantities).map(([value, { label }]) => ({ value, label })));
  return list(
    { id: `column-${id}`, ariaLabel: `${header}: ${say("quantity")}` },
    choices,
    chosenFor(header),
    (value) => {
      settleColumn(header, quantity, value);
      redraw();
    },
  );
}

/** @type {(file: Inspected, column: any, id: string, redraw: () => void) => HTMLElement | string} */
function unitList({ name, quantities }, column, id, redraw) {
  const { header, quantity, unit, unit_basis: basis } = column;
  const units = quantities[quantity]?.units ?? [];
  const found = unit && basis !== "user" ? onBasis(unitName(unit), basis) : say("as_found");
  if (units.length === 0) {
    return unit ? found : "";
  }
  // Archives keep tenths, to save the point.
  const tenths = `page_unit_${units[0]}` in catalogue.words ? [] : [`0.1 ${units[0]}`];
  const choices = [
    { value: "", label: found },
    ...[...units, ...tenths].map((value) => ({ value, label: unitName(value) })),
  ];
  const properties = { id: `unit-${id}`, ariaLabel: `${header ?? quantity}: ${say("unit")}`, className: basis ?? "" };
  return list(properties, choices, state.units[quantity] ?? "", (value) => {
    state.units[quantity] = value;
    state.unitFiles[quantity] = name;
    if (value === "") {
      delete state.units[quantity];
    }
    redraw();
  });
}

/** @type {(range: any) => string[]} */
function valuesAndRange(range) {
  if (!range || range.least === null) {
    return [range?.values ?? "", ""];
  }
  const [least, greatest] = [range.least, range.greatest].map((value) => Number(value.toPrecision(5)));
  const count = range.wrong ? say("wrong", range.values, range.wrong) : range.values;
  return [count, `${say("from_to", least, greatest)} ${unitName(range.unit ?? "")}`];
}

/** In the file's order, with those that nothing reads.
 * @type {(read: any) => any[]} */
function allColumns(read) {
  const headers = [...new Set(read.tables.flatMap((seen) => seen.headers))].filter(Boolean);
  const inOrder = headers.flatMap((header) => {
    const taken = read.columns.filter((column) => column.header === header);
    // A column that the user names is kept under its own name too.
    const named = taken.filter((column) => column.quantity_basis === "user");
    if (named.length > 0) {
      return named;
    }
    return taken.length ? taken : [{ header }];
  });
  return [...inOrder, ...read.columns.filter((column) => !headers.includes(column.header))];
}

/** @type {(read: any) => HTMLElement[]} */
function summary(read) {
  const lines = [say("read_as", read.records, read.from, read.to, read.source)];
  if (read.stations.length) {
    lines.push(
      say(
        "pair",
        say("station"),
        read.stations.slice(0, 8).join(say("comma")) + (read.stations.length > 8 ? " …" : ""),
      ),
    );
  }
  if (read.clock) {
    const zone = catalogue.words[`clock_${read.clock.zone}`] ?? read.clock.zone;
    lines.push(say("pair", say("clock"), onBasis(zone, read.clock.basis)));
  }
  for (const [reason, count] of Object.entries(read.dropped)) {
    lines.push(say("dropped_because", say("counted", reason, count)));
  }
  return lines.map((line) => element("p", { className: "line" }, line));
}

/** @type {(file: Inspected, index: number, redraw: () => void) => any[]} */
export function fileAsRead(file, index, redraw) {
  const { read } = file;
  const rows = [];
  for (const [position, column] of allColumns(read).entries()) {
    const id = `${index}-${position}`;
    const lists = [quantityList(file, column, id, redraw), unitList(file, column, id, redraw)];
    rows.push([column.header ?? "–", ...lists, ...valuesAndRange(read.ranges[column.quantity])]);
  }
  const headings = ["header", "quantity", "unit", "values", "range"].map((key) => say(key));
  return [
    ...(read.from ? summary(read) : []),
    read.problem && problems([read.problem]),
    read.problem && element("p", { className: "help" }, say("other_role", say("role"))),
    rows.length && observations().length > 1 && element("p", { className: "help" }, say("for_all_files")),
    warnings(say("warnings"), read.warnings),
    rows.length && table(headings, rows, "columns"),
    read.notes.length && element("details", {}, element("summary", {}, say("notes")), messageList(read.notes)),
  ];
}
