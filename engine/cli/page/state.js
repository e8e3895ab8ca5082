// What the user has chosen. It outlasts a reload, is shared by all tabs as the files are, and goes to the server with every request.

/**
 * @typedef {{name: string, kind: string, title: string, file: string}} Definition
 * @typedef {{flag: string, value: string}} Setting
 * @typedef {{chinese: boolean, files: string[], settings: Setting[], edits: Record<string, string>, subject?: string}} Order
 */

const STORE = "pasquill";
const METHODS = ["scheme", "mixing-height", "index", "export", "model"];
const READING = ["column", "unit", "ignore", "missing", "time-zone", "date-order", "source", "stations"];

/** What belongs to the files at hand, and would be wrong for others. */
function aboutTheFiles() {
  return {
    /** @type {Record<string, string[]>} The values of each flag. */
    flags: {},
    /** @type {Record<string, string>} The header of each quantity. */
    columns: {},
    /** @type {Record<string, string>} */
    units: {},
    /** @type {Record<string, string>} The file on whose card each quantity's unit was chosen. */
    unitFiles: {},
    /** @type {Record<string, string>} The flag of each file that is not observations. */
    roles: {},
    hasExample: false,
    time: "",
  };
}

/** Nothing of another start of the program, which has another address.
 * @type {() => object} */
function stored() {
  const { address, kept } = JSON.parse(localStorage.getItem(STORE) ?? "{}");
  return address === location.pathname ? kept : {};
}

export const state = {
  ...aboutTheFiles(),
  chinese: (navigator.languages.find((code) => /^(zh|en)/i.test(code)) ?? "").toLowerCase().startsWith("zh"),
  /** @type {Record<string, string>} The text of each edited definition, by the name of its file. */
  edits: {},
  editing: "",
  ...stored(),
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

export function store() {
  try {
    localStorage.setItem(STORE, JSON.stringify({ address: location.pathname, kept: state }));
  } catch {
    // Past the browser's quota, it lasts as long as this page.
  }
}

/** @type {(changed: () => void) => void} */
export function followOtherTabs(changed) {
  addEventListener("storage", () => {
    Object.assign(state, stored());
    changed();
  });
}

/** The methods suit other files too. */
export function forgetTheFiles() {
  const methods = METHODS.map((flag) => [flag, valuesOf(flag)]);
  Object.assign(state, aboutTheFiles(), { flags: Object.fromEntries(methods) });
}

/** What was typed over the example's site is the user's own, and stays.
 * @type {(site: Record<string, string>) => void} */
export function forgetTheExample(site) {
  const isOwn = ([flag, values]) => !READING.includes(flag) && !(flag in site && values[0] === site[flag]);
  const flags = Object.fromEntries(Object.entries(state.flags).filter(isOwn));
  Object.assign(state, aboutTheFiles(), { flags });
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
  const whole = order();
  const isForReading = ({ flag, value }) => READING.includes(flag) || (flag === "utc-offset" && Math.abs(value) <= 14);
  return { ...whole, settings: whole.settings.filter(isForReading) };
}
