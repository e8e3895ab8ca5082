// The first step: the files, and the clock that they are on.

import { fileAsRead } from "./columns.js";
import { button, element, flagList, flagText, labelled, linkOnTo, list } from "./dom.js";
import { fill, problems } from "./messages.js";
import { Refusal, ask, changeFile, latestOnly, loadCatalogue, send } from "./server.js";
import { definitionChoices } from "./site.js";
import {
  catalogue,
  forgetTheExample,
  forgetTheFiles,
  observations,
  readingOrder,
  roleOf,
  say,
  setFlag,
  state,
} from "./state.js";

const MIB = 2 ** 20;
const ROLES = ["files", "join", "soundings", "twice-daily", "stations", "surface"];
const EXAMPLE = "greensboro-tmy3.csv";
const EXAMPLE_SITE = { "station-name": "Greensboro", lat: "36.1", lon: "-79.95", "utc-offset": "-5" };

/** @type {import("./server.js").Fault[]} Why the last files were not taken. */
let refused = [];

/** @type {(name: string) => Promise<void>} */
async function removeFile(name) {
  await changeFile(name, { method: "DELETE" });
  delete state.roles[name];
  for (const [quantity, file] of Object.entries(state.unitFiles)) {
    if (file === name) {
      delete state.units[quantity];
    }
  }
  await loadCatalogue();
  if (state.hasExample) {
    forgetTheExample(EXAMPLE_SITE);
  } else if (catalogue.files.length === 0) {
    forgetTheFiles();
  }
}

/** Notepad also saves as UTF-16 and, in China, as GBK.
 * @type {(bytes: Uint8Array) => string} */
function decoded(bytes) {
  const byMark = { 0xff: "utf-16le", 0xfe: "utf-16be" };
  try {
    return new TextDecoder(byMark[bytes[0]] ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("gbk").decode(bytes);
  }
}

/** @type {(name: string, bytes: Uint8Array) => Promise<void>} */
async function addDefinition(name, bytes) {
  const file = name.replace(/\.\w+$/, (ending) => ending.toLowerCase());
  if (file in state.edits && !confirm(say("replace_edit", file))) {
    return;
  }
  const { chinese } = state;
  const edits = { ...state.edits, [file]: decoded(bytes).replaceAll("\r\n", "\n") };
  await ask("catalogue", { chinese, edits });
  // One that takes another's place is marked as any edited copy is.
  const { definitions } = await ask("catalogue", { chinese });
  if (definitions.some((definition) => definition.file === file)) {
    edits[file] = (await ask("copy", { chinese, edits, subject: file })).text;
  }
  state.edits = edits;
  state.editing = file;
}

/** Files from two folders may have one name.
 * @type {(name: string) => string} */
function nameToKeep(name) {
  if (!catalogue.files.includes(name) || confirm(say("replace_file", name))) {
    return name;
  }
  for (let number = 2; ; number++) {
    const other = name.replace(/\.|$/, ` (${number})$&`);
    if (!catalogue.files.includes(other)) {
      return other;
    }
  }
}

/** @type {(file: File) => Promise<void>} */
async function addFile(file) {
  if (file.size > catalogue.upload_bytes) {
    throw new Refusal([{ message: say("too_large", file.name, catalogue.upload_bytes / MIB) }]);
  }
  const bytes = new Uint8Array(await file.arrayBuffer());
  if (/\.(toml|rhai)$/i.test(file.name)) {
    return addDefinition(file.name, bytes);
  }
  // The example's site must never be taken for that of one's own data.
  if (state.hasExample) {
    await removeFile(EXAMPLE);
  }
  await changeFile(nameToKeep(file.name), { method: "PUT", body: bytes });
  await loadCatalogue();
}

/** @type {(files: File[]) => Promise<void>} */
export async function addFiles(files) {
  refused = [];
  for (const file of files) {
    try {
      await addFile(file);
    } catch (error) {
      refused.push(...(error.faults ?? [{ message: say("unreadable", file.name) }]));
    }
  }
}

/** @type {() => Promise<void>} */
async function takeExample() {
  await changeFile(EXAMPLE, { method: "PUT", body: await send("example", {}) });
  forgetTheFiles();
  state.hasExample = true;
  for (const [flag, value] of Object.entries(EXAMPLE_SITE)) {
    setFlag(flag, [value]);
  }
}

/** @typedef {(change?: () => Promise<void>) => void} Redraw Makes a change, and shows the files again. */

/** @type {(redraw: Redraw) => HTMLElement} */
function dropZone(redraw) {
  const picker = element("input", { type: "file", multiple: true, hidden: true, id: "picker" });
  picker.onchange = () => redraw(() => addFiles([...picker.files]));
  const example = button(say("example"), () => redraw(takeExample), { id: "example" });
  return element(
    "div",
    { className: "drop" },
    element("p", {}, say("drop")),
    element(
      "p",
      { className: "row" },
      button(say("choose"), () => picker.click(), { id: "choose" }),
      !catalogue.files.length && example,
    ),
    element("p", { className: "help" }, say("drop_note", catalogue.upload_bytes / MIB)),
    picker,
  );
}

/** @type {(name: string, index: number, redraw: Redraw) => HTMLElement} */
function fileCard(name, index, redraw) {
  const choices = ROLES.map((value) => ({ value, label: say(`role_${value}`) }));
  const role = list({ id: `role-${index}` }, choices, roleOf(name), (value) => {
    state.roles[name] = value;
    redraw();
  });
  const remove = button(say("remove"), () => redraw(() => removeFile(name)), { ariaLabel: `${say("remove")} ${name}` });
  const head = element("div", { className: "row head" }, element("h2", {}, name), labelled(say("role"), role), remove);
  return element("section", { className: "card" }, head);
}

/** @type {() => import("./dom.js").Choice[]} */
function zones() {
  const choices = [
    { value: "local", label: say("zone_local") },
    { value: "utc", label: say("zone_utc") },
    { value: "+08:00", label: say("zone_beijing") },
  ];
  for (let hours = -12; hours <= 14; hours++) {
    const value = `${hours < 0 ? "-" : "+"}${String(Math.abs(hours)).padStart(2, "0")}:00`;
    if (hours !== 0 && hours !== 8) {
      choices.push({ value, label: `UTC${value}` });
    }
  }
  return [...choices, ...Intl.supportedValuesOf("timeZone").map((value) => ({ value, label: value }))];
}

/** @type {(redraw: Redraw) => HTMLElement} */
function readingSettings(redraw) {
  const asFound = { value: "", label: say("as_found") };
  const orders = ["ymd", "dmy", "mdy"].map((value) => ({ value, label: say(value) }));
  const forget = async () => {
    Object.assign(state, { columns: {}, units: {} });
    setFlag("ignore", []);
  };
  const fields = [
    flagList("time-zone", [asFound, ...zones()], redraw),
    flagList("date-order", [asFound, ...orders], redraw),
    flagList("source", [asFound, ...definitionChoices("source")], redraw),
    flagText("missing", "textarea", { rows: 2, placeholder: say("missing_hint"), onchange: () => redraw() }),
  ];
  return element(
    "section",
    { className: "card" },
    element("h2", {}, say("reading")),
    element("p", { className: "help" }, say("reading_note")),
    element("div", { className: "fields" }, fields),
    element(
      "p",
      {},
      button(say("forget_reading"), () => redraw(forget), { id: "forget" }),
    ),
  );
}

/** @type {(redraw: Redraw, signal: AbortSignal) => Promise<any[]>} */
async function content(redraw, signal) {
  await loadCatalogue();
  const faults = refused.splice(0);
  let inspected = [];
  try {
    inspected = observations().length ? await ask("inspect", readingOrder(), signal) : [];
  } catch (error) {
    signal.throwIfAborted();
    faults.push(...error.faults);
  }
  const cards = [];
  for (const [index, name] of catalogue.files.entries()) {
    const card = fileCard(name, index, redraw);
    const found = inspected[observations().indexOf(name)];
    card.append(...(found ? fileAsRead({ ...found, name }, index, redraw).filter(Boolean) : []));
    cards.push(card);
  }
  const edited = Object.keys(state.edits).join(say("comma"));
  const definitions =
    edited && element("p", { className: "sound" }, element("a", { href: "#editor" }, say("own_definitions", edited)));
  const rest = cards.length ? [readingSettings(redraw), linkOnTo("site")] : [];
  return [dropZone(redraw), faults.length && problems(faults), definitions, ...cards, ...rest];
}

/** @type {(screen: HTMLElement, leaving: AbortSignal) => Promise<void>} */
export function showData(screen, leaving) {
  const nextSignal = latestOnly(leaving);
  const redraw = async (change) => {
    await change?.().catch((error) => refused.push(...error.faults));
    await fill(screen, () => content(redraw, nextSignal()));
  };
  return redraw();
}
