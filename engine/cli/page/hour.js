// The fourth step: why one hour has its class.

import { button, element, labelled, scrolling, table } from "./dom.js";
import { fill, needsFiles } from "./messages.js";
import { ask, latestOnly } from "./server.js";
import { observations, order, say, state } from "./state.js";

const MINUTE = 60_000;

/** @type {(inputs: {label: string, value: string | null}[]) => string} */
function inputsText(inputs) {
  return inputs.map(({ label, value }) => (value === null ? label : `${label} = ${value}`)).join(say("comma"));
}

/** @type {(grid: any) => HTMLElement} */
function tableHead({ by, across, columns }) {
  const conditions = by.map((text) => element("th", { scope: "col", rowSpan: across ? 2 : 1 }, text));
  const over = element("th", { scope: "colgroup", colSpan: columns.length || 1 }, across ?? say("value"));
  const below =
    across &&
    element(
      "tr",
      {},
      columns.map((text) => element("th", { scope: "col" }, text)),
    );
  return element("thead", {}, element("tr", {}, conditions, over), below);
}

/** @type {(step: any) => HTMLElement} */
function markedTable(step) {
  const rows = [];
  for (const cells of step.table.rows) {
    const row = element("tr", { className: cells.some((cell) => cell.is_marked) ? "matched" : "" });
    for (const [index, { text, is_marked }] of cells.entries()) {
      const content = is_marked ? element("mark", { title: say("marked") }, text) : text;
      row.append(index < step.table.by.length ? element("th", { scope: "row" }, content) : element("td", {}, content));
    }
    rows.push(row);
  }
  return element(
    "section",
    { className: "card" },
    element("h3", {}, `${step.label} = ${step.value}`),
    element("p", { className: "line" }, say("pair", say("inputs"), inputsText(step.inputs))),
    scrolling(element("table", { className: "grid" }, tableHead(step.table), element("tbody", {}, rows))),
    element("p", { className: "help" }, step.place),
  );
}

/** @type {(steps: any[]) => HTMLElement} */
function stepsTable(steps) {
  const headings = ["quantity_name", "value", "inputs", "place"].map((key) => say(key));
  const rows = steps.map((step) => [
    step.label,
    step.missing ?? step.value ?? "…",
    inputsText(step.inputs),
    step.place,
  ]);
  return table(headings, rows, "steps");
}

/** @type {(explained: {station: string | null, steps: any[]}) => HTMLElement} */
function explanation({ station, steps }) {
  const result = steps.findLast((step) => step.is_class);
  const verdict = result && !result.missing ? say("class_is", result.value) : say("no_class");
  const leading = steps.filter((step) => step.leads_to_class);
  const others = steps.filter((step) => !step.leads_to_class);
  return element(
    "section",
    {},
    element("h2", { className: "verdict" }, station ? say("pair", station, verdict) : verdict),
    result?.missing && element("p", {}, result.missing),
    element("div", { className: "tables" }, leading.filter((step) => step.table).map(markedTable)),
    leading.length > 0 &&
      element("section", { className: "card" }, element("h3", {}, say("to_class")), stepsTable(leading)),
    element("details", { className: "card" }, element("summary", {}, say("other_steps")), stepsTable(others)),
  );
}

/** @type {(period: any, leaving: AbortSignal) => HTMLElement[]} */
function picker(period, leaving) {
  const [min, max] = [period.from, period.to].map((time) => time.replace(" ", "T"));
  const value = state.time >= min && state.time <= max ? state.time : min;
  const time = element("input", { type: "datetime-local", id: "time", min, max, value });
  const answer = element("div", { id: "explanation" });
  const nextSignal = latestOnly(leaving);
  const explain = () => {
    if (time.value) {
      state.time = time.value;
      fill(answer, async () =>
        (await ask("explain", { ...order(), subject: time.value }, nextSignal())).map(explanation),
      );
    }
  };
  const move = (steps) => {
    time.valueAsNumber += steps * (period.interval_minutes ?? 60) * MINUTE;
    explain();
  };
  time.onchange = explain;
  explain();
  const buttons = [
    button(say("earlier"), () => move(-1), { id: "earlier" }),
    button(say("later"), () => move(1), { id: "later" }),
  ];
  return [element("div", { className: "row" }, labelled(say("time"), time), buttons), answer];
}

/** @type {(screen: HTMLElement, leaving: AbortSignal) => Promise<void>} */
export function showHour(screen, leaving) {
  return fill(screen, async () => {
    if (observations().length === 0) {
      return [needsFiles()];
    }
    return picker((await ask("report", order(), leaving)).period, leaving);
  });
}
