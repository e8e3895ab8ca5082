// The frame of the page: its steps, its language, and dropped files. The address's fragment is `#step/field`.

import { addFiles, showData } from "./data.js";
import { button, element } from "./dom.js";
import { showEditor } from "./editor.js";
import { showHour } from "./hour.js";
import { fill } from "./messages.js";
import { showReport } from "./report.js";
import { latestOnly, loadCatalogue } from "./server.js";
import { showSite } from "./site.js";
import { followOtherTabs, say, state, store } from "./state.js";

const STEPS = new Map(
  Object.entries({ data: showData, site: showSite, report: showReport, hour: showHour, editor: showEditor }),
);
const main = document.getElementById("screen");
const nextSignal = latestOnly(new AbortController().signal);

/** @type {(current: string) => void} */
function showFrame(current) {
  document.documentElement.lang = say("code");
  document.title = `${say(current)} · ${say("title")}`;
  const links = [...STEPS.keys()].map((step) =>
    element("a", { href: `#${step}`, ariaCurrent: step === current ? "step" : null }, say(step)),
  );
  const steps = document.getElementById("steps");
  steps.ariaLabel = say("steps");
  steps.replaceChildren(...links);
  document.getElementById("language").textContent = say("other_language");
}

/** @type {(field: string | undefined) => void} */
function focusOn(field) {
  const control = field && (document.getElementById(field) ?? main.querySelector(`[id^="${CSS.escape(field)}-"]`));
  control?.closest("details")?.setAttribute("open", "");
  control?.focus();
}

/** @type {() => Promise<void>} */
async function showStep() {
  const [asked, field] = location.hash.slice(1).split("/");
  const step = STEPS.has(asked) ? asked : "data";
  // Each showing has an element of its own, so that a late answer for the last cannot reach it.
  const screen = element("div", { className: step });
  main.replaceChildren(screen);
  main.focus({ preventScroll: true });
  showFrame(step);
  await STEPS.get(step)(screen, nextSignal());
  focusOn(field);
}

/** @type {() => Promise<void>} */
async function start() {
  try {
    await loadCatalogue();
  } catch (error) {
    return fill(main, () => Promise.reject(error));
  }
  await showStep();
}

addEventListener("hashchange", showStep);
addEventListener("input", store);
addEventListener("change", store);
followOtherTabs(() => {
  // What is shown is of the old settings. It is worked out again once this tab is used.
  main.replaceChildren(button(say("changed_elsewhere"), start));
  addEventListener("focus", start, { once: true });
});
addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
addEventListener("drop", async (event) => {
  if (event.dataTransfer.files.length > 0) {
    event.preventDefault();
    await addFiles([...event.dataTransfer.files]);
    history.pushState(null, "", "#data");
    await showStep();
  }
});
addEventListener("beforeunload", (event) => Object.keys(state.edits).length > 0 && event.preventDefault());
document.getElementById("language").onclick = () => {
  state.chinese = !state.chinese;
  start();
};
start();
