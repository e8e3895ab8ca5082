// Two reports side by side: their findings, and the tables and exports in which they differ.

import { element } from "./dom.js";
import { problems } from "./messages.js";
import { say } from "./state.js";

/** @typedef {{html?: string, exports?: Record<string, string>, faults?: import("./server.js").Fault[]}} Trial */

/** These name the definitions, and so always differ. */
const NOT_RESULTS = ["methods", "files"];
/** These come first, and are shown even if they are alike. */
const MAIN = ["findings", "warnings", "stations", "class_means"];
const SHOWN_AT_ONCE = 5;

/** The parts of a report, by keys that are the same in another.
 * @type {(trial: Trial) => Map<string, Element>} */
function partsOf(trial) {
  // The report's own styles are not wanted here, and the page's policy would refuse them.
  const markup = (trial.html ?? "").replace(/<style>.*?<\/style>/s, "");
  const page = new DOMParser().parseFromString(markup, "text/html");
  const parts = new Map([
    ["findings", page.querySelector("dl")],
    ["warnings", page.querySelector(".warns")],
  ]);
  for (const table of page.querySelectorAll("[data-table]")) {
    let key = table.dataset.table;
    while (parts.has(key)) {
      key += "+";
    }
    parts.set(key, table);
  }
  for (const [name, text] of Object.entries(trial.exports ?? {})) {
    const lines = element("div", { className: "scroll" }, element("pre", {}, text));
    parts.set(`export ${name}`, element("div", {}, element("p", { className: "caption" }, name), lines));
  }
  return parts;
}

/** @type {(original: Element | undefined, copy: Element | undefined) => void} */
function markChanges(original, copy) {
  const cellsOf = (part) => [...(part?.querySelectorAll("td, dd") ?? [])];
  const before = cellsOf(original);
  for (const [index, cell] of cellsOf(copy).entries()) {
    if (original && cell.textContent !== before[index]?.textContent) {
      cell.replaceChildren(element("mark", {}, cell.textContent));
    }
  }
}

/** Where some findings differ, the others would only push the tables out of sight.
 * @type {(original: Element | undefined, copy: Element | undefined) => void} */
function dropLikeFindings(original, copy) {
  if (!original || !copy || original.textContent === copy.textContent) {
    return;
  }
  const textOf = (term) => term.textContent + term.nextElementSibling.textContent;
  const terms = [...original.querySelectorAll("dt"), ...copy.querySelectorAll("dt")];
  const texts = terms.map(textOf);
  for (const [index, term] of terms.entries()) {
    if (texts.indexOf(texts[index]) !== texts.lastIndexOf(texts[index])) {
      term.nextElementSibling.remove();
      term.remove();
    }
  }
}

/** @type {(original: Node | undefined, copy: Node | undefined) => HTMLElement} */
function pair(original, copy) {
  const side = (key, part) => element("div", {}, element("h4", {}, say(key)), part ?? "–");
  return element("div", { className: "pair" }, side("original", original), side("copy", copy));
}

/** @type {(original: Trial, copy: Trial) => any[]} */
export function sideBySide(original, copy) {
  const before = partsOf(original);
  const after = partsOf(copy);
  dropLikeFindings(before.get("findings"), after.get("findings"));
  const differs = (key) => before.get(key)?.textContent !== after.get(key)?.textContent;
  const keys = [...new Set([...after.keys(), ...before.keys()])].filter((key) => !NOT_RESULTS.includes(key));
  const changed = keys.filter((key) => !MAIN.includes(key) && differs(key));
  changed.sort((a, b) => b.startsWith("export ") - a.startsWith("export "));
  const main = MAIN.filter((key) => (key === "warnings" ? differs(key) : before.get(key) || after.get(key)));
  const pairs = [...main, ...changed].map((key) => {
    markChanges(before.get(key), after.get(key));
    return pair(before.get(key), after.get(key));
  });
  const more = pairs.splice(SHOWN_AT_ONCE);
  const [failedBefore, failedAfter] = [original, copy].map((trial) => trial.faults && problems(trial.faults));
  if (failedAfter) {
    return [failedBefore ? failedAfter : pair(before.get("findings"), failedAfter)];
  }
  return [
    failedBefore && pair(failedBefore),
    changed.length === 0 && element("p", {}, say("no_difference")),
    ...pairs,
    more.length && element("details", {}, element("summary", {}, say("more_differences", more.length)), more),
  ];
}
