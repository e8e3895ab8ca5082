// The engine's messages, with each flag that they name turned into a link to its field.

import { element } from "./dom.js";
import { Refusal } from "./server.js";
import { catalogue, say } from "./state.js";

const ON_THE_DATA_SCREEN = ["column", "unit", "ignore", "missing", "time-zone", "date-order", "source"];

/** A name in backticks, a flag, or a `name=value` that follows a flag. */
const MARKED = /(`[^`]+`|--[a-z][a-z-]*|(?<=--[a-z-]+ )\w+=[\w./]+)/;

/** A flag that the page has no field for stays as it is.
 * @type {(flag: string) => HTMLElement} */
function linkToField(flag) {
  if (`page_role_${flag}` in catalogue.words) {
    return element("a", { href: "#data", className: "flag" }, say(`role_${flag}`));
  }
  if (!(`page_flag_${flag}` in catalogue.words)) {
    return element("code", {}, `--${flag}`);
  }
  const step = ON_THE_DATA_SCREEN.includes(flag) ? "data" : "site";
  return element("a", { href: `#${step}/${flag}`, className: "flag" }, say(`flag_${flag}`));
}

/** @type {(piece: string) => HTMLElement} */
function marked(piece) {
  if (piece.startsWith("--")) {
    return linkToField(piece.slice(2));
  }
  // On the page, these are chosen from lists.
  return element("code", {}, piece.replaceAll("`", "").replace(/=(HEADER|UNIT)$/, ""));
}

/** @type {(text: string) => (string | HTMLElement)[]} */
export function message(text) {
  return text.split(MARKED).map((piece, index) => (index % 2 ? marked(piece) : piece));
}

/** @type {(texts: string[]) => HTMLElement} */
export function messageList(texts) {
  return element(
    "ul",
    {},
    texts.map((text) => element("li", {}, message(text))),
  );
}

/** @type {(title: string, texts: string[]) => HTMLElement | null} */
export function warnings(title, texts) {
  return texts.length
    ? element("div", { className: "warning" }, element("strong", {}, title), messageList(texts))
    : null;
}

/** @type {(fault: import("./server.js").Fault, place: any) => HTMLElement} */
export function faultItem(fault, place) {
  const help = fault.help && element("div", { className: "help" }, message(fault.help));
  return element("li", {}, place, place && " ", message(fault.message), help);
}

/** @type {(fault: import("./server.js").Fault) => HTMLElement | null} */
export function placeOf(fault) {
  const text = fault.file ? say("in_file", fault.file, fault.line) : say("at_line", fault.line);
  return fault.line ? element("strong", {}, text) : null;
}

/** @type {(faults: import("./server.js").Fault[]) => HTMLElement} */
export function problems(faults) {
  const items = faults.map((fault) => faultItem(fault, placeOf(fault)));
  return element(
    "div",
    { className: "problem", role: "alert" },
    element("strong", {}, say("problem")),
    element("ul", {}, items),
  );
}

/** Fills a place with what some work gives, or with why it failed. Work that was aborted changes nothing.
 * @type {(place: HTMLElement, work: () => Promise<any[]>) => Promise<void>} */
export async function fill(place, work) {
  let content;
  try {
    content = await work();
  } catch (error) {
    if (error.name === "AbortError") {
      return;
    }
    content = [problems(error instanceof Refusal ? error.faults : [{ message: String(error) }])];
  }
  const focused = place.contains(document.activeElement) ? document.activeElement.id : "";
  place.replaceChildren(...content.filter(Boolean));
  document.getElementById(focused)?.focus();
}

/** @type {() => HTMLElement} */
export function needsFiles() {
  return element("p", {}, element("a", { href: "#data" }, say("no_files")));
}
