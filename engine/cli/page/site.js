// The second step: the site and the methods.

import { element, flagList, flagSwitch, flagText, linkOnTo } from "./dom.js";
import { fill } from "./messages.js";
import { ask, loadCatalogue } from "./server.js";
import { catalogue, observations, readingOrder, say, setFlag, valuesOf } from "./state.js";

/** Each flag of the site, with its key in what a file says. */
const SITE = {
  lat: "latitude",
  lon: "longitude",
  "utc-offset": "utc_offset",
  "wind-height": "wind_height",
  elevation: "station_elevation",
  "roughness-length": "roughness_length",
};
const SWITCHES = ["share-directions", "keep-going"];
const MORE = ["calm", "sectors", "speed-edges", "distances", "fill-hours", "surface-station", "upper-air-station"];

/** @type {(kind: string) => import("./dom.js").Choice[]} */
export function definitionChoices(kind) {
  const found = catalogue.definitions.filter((definition) => definition.kind === kind);
  return found.map(({ name, title }) => ({ value: name, label: say("on_basis", title, name) }));
}

/** @type {(flag: string, kind: string, blank: string) => HTMLElement} */
function definitionList(flag, kind, blank) {
  return flagList(flag, [{ value: "", label: say(blank) }, ...definitionChoices(kind)]);
}

/** @type {(flag: string) => HTMLElement[]} */
function checkboxes(flag) {
  const choices = definitionChoices(flag);
  // One whose definition has gone can still be unticked.
  const gone = valuesOf(flag).filter((value) => choices.every((choice) => choice.value !== value));
  return [...choices, ...gone.map((value) => ({ value, label: value }))].map(({ value, label }) => {
    const box = element("input", { type: "checkbox", id: `${flag}-${value}`, checked: valuesOf(flag).includes(value) });
    box.onchange = () => {
      const others = valuesOf(flag).filter((other) => other !== value);
      setFlag(flag, box.checked ? [...others, value] : others);
    };
    return element("label", { className: "tick" }, box, label);
  });
}

/** What the first file says of its site. The first step shows why it says nothing.
 * @type {(signal: AbortSignal) => Promise<Record<string, number>>} */
async function siteInFile(signal) {
  const files = observations().slice(0, 1);
  const inspected = await ask("inspect", { ...readingOrder(), files }, signal).catch(() => []);
  signal.throwIfAborted();
  const { site = {}, site_basis: basis = {} } = inspected[0]?.read ?? {};
  return Object.fromEntries(Object.entries(site).filter(([key]) => ["file", "provider"].includes(basis[key])));
}

/** @type {(inFile: Record<string, number>) => HTMLElement} */
function siteCard(inFile) {
  const fields = [flagText("station-name", "input"), flagText("station-number", "input")];
  for (const [flag, key] of Object.entries(SITE)) {
    fields.push(flagText(flag, "input", { placeholder: key in inFile ? say("from_file", inFile[key]) : "" }));
  }
  const note = element("p", { className: "help" }, say("site_note"));
  return element(
    "section",
    { className: "card" },
    element("h2", {}, say("group_site")),
    note,
    element("div", { className: "fields" }, fields),
  );
}

/** @type {() => HTMLElement} */
function methodsCard() {
  const fields = [
    definitionList("scheme", "stability", "automatic"),
    definitionList("region", "region", "none"),
    definitionList("mixing-height", "mixing-height", "automatic"),
    flagText("stack-height", "input"),
  ];
  return element(
    "section",
    { className: "card" },
    element("h2", {}, say("group_methods")),
    element("div", { className: "fields wide" }, fields),
  );
}

/** It is open if anything in it is set, so that no setting is out of sight.
 * @type {(title: string, flags: string[], fields: HTMLElement[]) => HTMLElement} */
function folded(title, flags, fields) {
  const open = flags.some((flag) => valuesOf(flag).length > 0);
  const body = element("div", { className: "fields wide" }, fields);
  return element("details", { className: "card", open }, element("summary", {}, say(title)), body);
}

/** @type {() => HTMLElement} */
function moreSettings() {
  const landUses = catalogue.land_uses
    .filter((value) => value !== "none")
    .map((value) => ({ value, label: catalogue.words[`page_land_${value}`] ?? value }));
  const fields = [
    flagText("from", "input", { type: "date" }),
    flagText("to", "input", { type: "date" }),
    ...MORE.map((flag) => flagText(flag, "input")),
    definitionList("model", "dispersion", "automatic"),
    flagList("land-use", [{ value: "", label: say("none") }, ...landUses]),
    flagText("set", "textarea", { rows: 3, spellcheck: false, placeholder: say("set_hint") }),
    ...SWITCHES.map(flagSwitch),
  ];
  return folded("group_more", ["from", "to", "model", "land-use", "set", ...SWITCHES, ...MORE], fields);
}

/** @type {(screen: HTMLElement, leaving: AbortSignal) => Promise<void>} */
export function showSite(screen, leaving) {
  return fill(screen, async () => {
    await loadCatalogue();
    return [
      siteCard(await siteInFile(leaving)),
      methodsCard(),
      folded("group_indices", ["index"], checkboxes("index")),
      folded("group_exports", ["export"], checkboxes("export")),
      moreSettings(),
      linkOnTo("report"),
    ];
  });
}
