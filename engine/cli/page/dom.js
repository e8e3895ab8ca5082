// Making elements. Text only ever becomes text nodes, so nothing in a file can become markup.

import { say, setFlag, valuesOf } from "./state.js";

/** @typedef {{value: string, label: string}} Choice */

/** Children that are null or false are left out.
 * @type {(tag: string, properties?: object, ...children: any[]) => any} */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child != null && child !== false));
  return made;
}

/** @type {(text: string, onclick: () => unknown, properties?: object) => HTMLButtonElement} */
export function button(text, onclick, properties = {}) {
  return element("button", { type: "button", onclick, ...properties }, text);
}

/** @type {(step: string) => HTMLElement} */
export function linkOnTo(step) {
  return element("p", {}, element("a", { href: `#${step}`, className: "button main" }, say("next", say(step))));
}

/** @type {(text: string, control: HTMLElement) => HTMLElement} */
export function labelled(text, control) {
  return element("div", { className: "field" }, element("label", { htmlFor: control.id }, text), control);
}

/** A value that is none of the choices is shown too, since it is in force.
 * @type {(properties: object, choices: Choice[], value: string, change: (value: string) => void) => HTMLSelectElement} */
export function list(properties, choices, value, change) {
  const all = choices.some((choice) => choice.value === value) ? choices : [...choices, { value, label: value }];
  const options = all.map((choice) => element("option", { value: choice.value }, choice.label));
  const made = element("select", properties, options);
  made.value = value;
  made.onchange = () => change(made.value);
  return made;
}

/** @type {(flag: string, choices: Choice[], changed?: () => void) => HTMLElement} */
export function flagList(flag, choices, changed) {
  const control = list({ id: flag }, choices, valuesOf(flag)[0] ?? "", (value) => {
    setFlag(flag, [value]);
    changed?.();
  });
  return labelled(say(`flag_${flag}`), control);
}

/** `tag` is "input", or "textarea" for a value to a line.
 * @type {(flag: string, tag: string, properties?: object) => HTMLElement} */
export function flagText(flag, tag, properties = {}) {
  const control = element(tag, { id: flag, value: valuesOf(flag).join("\n"), ...properties });
  control.oninput = () => setFlag(flag, control.value.split("\n"));
  return labelled(say(`flag_${flag}`), control);
}

/** @type {(flag: string) => HTMLElement} */
export function flagSwitch(flag) {
  const box = element("input", { type: "checkbox", id: flag, checked: valuesOf(flag).length > 0 });
  box.onchange = () => setFlag(flag, box.checked ? ["true"] : []);
  return element("label", { className: "tick" }, box, say(`flag_${flag}`));
}

/** @type {(headings: string[], rows: any[][], className?: string) => HTMLElement} */
export function table(headings, rows, className = "") {
  const head = element(
    "tr",
    {},
    headings.map((text) => element("th", { scope: "col" }, text)),
  );
  const body = rows.map((cells) =>
    element(
      "tr",
      {},
      cells.map((cell) => element("td", {}, cell)),
    ),
  );
  return scrolling(element("table", { className }, element("thead", {}, head), element("tbody", {}, body)));
}

/** @type {(wide: HTMLElement) => HTMLElement} */
export function scrolling(wide) {
  return element("div", { className: "scroll" }, wide);
}
