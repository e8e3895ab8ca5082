// What the user has chosen. It outlasts a reload, and goes to the server with every request.

/**
 * @typedef {{name: string, kind: string, title: string, file: string}} Definition
 * @typedef {{flag: string, value: string}} Setting
 * @typedef {{chinese: boolean, files: string[], settings: Setting[], edits: Record<string, string>, subject?: string}} Order
 */

const STORE = "pasquill";

/** What belongs to the files at hand, and would be wrong for others. */
function aboutTheFiles() {
  return {
    /** @type {Record<string, string[]>} The values of each flag. */
    flags: {},
    /** @type {Record<string, string>} The header of each quantity. */
    columns: {},
    /** @type {Record<string, string>} */
    units: {},
    /** @type {Record<string, string>} The flag of each file that is not observations. */
    roles: {},
    hasExample: false,
    time: "",
  };
}

export const state = {
  ...aboutTheFiles(),
  chinese: (navigator.languages.find((code) => /^(zh|en)/i.test(code)) ?? "").toLowerCase().startsWith("zh"),
  /** @type {Record<string, string>} The text of each edited definition, by the name of its file. */
  edits: {},
  editing: "",
  ...JSON.parse(sessionStorage.getItem(STORE) ?? "{}"),
};

/** What the server last said of itself. */
export const catalogue = {
  /** @type {Record<string, string>} */
  words: {},
  /** @type {Definition[]} */
  definitions: [],
  /** @type {string[]} */
  land_uses: [],
  /** @type {string[]} */
  files: [],
  upload_bytes: 0,
};

addEventListener("pagehide", () => sessionStorage.setItem(STORE, JSON.stringify(state)));

export function forgetTheFiles() {
  Object.assign(state, aboutTheFiles());
}

/** @type {(key: string, ...values: unknown[]) => string} */
export function say(key, ...values) {
  const sentence = catalogue.words[`page_${key}`] ?? catalogue.words[key] ?? key;
  return sentence.replace(/\{(\d)\}/g, (_, index) => String(values[index]));
}

/** @type {(flag: string) => string[]} */
export function valuesOf(flag) {
  return state.flags[flag] ?? [];
}

/** @type {(flag: string, values: string[]) => void} */
export function setFlag(flag, values) {
  state.flags[flag] = values.map((value) => value.trim()).filter((value) => value !== "");
}

/** @type {(file: string) => string} */
export function roleOf(file) {
  return Object.hasOwn(state.roles, file) ? state.roles[file] : "files";
}

/** @type {() => string[]} */
export function observations() {
  return catalogue.files.filter((file) => roleOf(file) === "files");
}

/** @type {() => Order} */
export function order() {
  const settings = [];
  for (const [flag, values] of Object.entries(state.flags)) {
    settings.push(...values.map((value) => ({ flag, value })));
  }
  for (const [quantity, header] of Object.entries(state.columns)) {
    settings.push({ flag: "column", value: `${quantity}=${header}` });
  }
  for (const [quantity, unit] of Object.entries(state.units)) {
    settings.push({ flag: "unit", value: `${quantity}=${unit}` });
  }
  for (const file of catalogue.files.filter((file) => roleOf(file) !== "files")) {
    settings.push({ flag: roleOf(file), value: file });
  }
  return { chinese: state.chinese, files: observations(), settings, edits: { ...state.edits } };
}

/** An order with only the settings that bear on reading, so that a slip in the others does not hide the files.
 * @type {() => Order} */
export function readingOrder() {
  const flags = ["column", "unit", "ignore", "missing", "time-zone", "date-order", "source", "stations"];
  const whole = order();
  const isForReading = ({ flag, value }) => flags.includes(flag) || (flag === "utc-offset" && Math.abs(value) <= 14);
  return { ...whole, settings: whole.settings.filter(isForReading) };
}
