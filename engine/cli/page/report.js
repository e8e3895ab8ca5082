// The third step: the report, and the files to take away.

import { button, element } from "./dom.js";
import { fill, message, needsFiles, problems, warnings } from "./messages.js";
import { ask, post } from "./server.js";
import { observations, order, say, state } from "./state.js";

/** The name of the file that each job gives. */
const DOWNLOADS = { folder: "pasquill.zip", word: "report.docx", workbook: "tables.xlsx" };

/** @type {(job: string, name: string) => Promise<void>} */
async function save(job, name) {
  const href = URL.createObjectURL(await post(job, order()));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @type {() => HTMLElement} */
function downloads() {
  const outcome = element("div");
  const withoutWord = () => fill(outcome, () => save("folder-without-word", DOWNLOADS.folder).then(() => []));
  const buttons = Object.entries(DOWNLOADS).map(([job, name]) => {
    const download = async () => {
      outcome.replaceChildren();
      try {
        await save(job, name);
      } catch (error) {
        outcome.append(problems(error.faults), job === "folder" ? button(say("folder_without_word"), withoutWord) : "");
      }
    };
    return button(say(job), download, { id: job, className: job === "folder" ? "main" : "" });
  });
  const note = element("p", { className: "help" }, message(say("folder_note")));
  return element("div", {}, element("p", { className: "row" }, buttons), note, outcome);
}

/** @type {(used: string[]) => HTMLElement | null} */
function aboutEdits(used) {
  const edited = Object.keys(state.edits);
  const groups = {
    edits_used: edited.filter((file) => used.includes(file)),
    edits_unused: edited.filter((file) => !used.includes(file)),
  };
  const lines = Object.entries(groups).filter(([, files]) => files.length);
  return warnings(
    say("editor"),
    lines.map(([key, files]) => say(key, files.join(say("comma")))),
  );
}

/** @type {(frame: HTMLIFrameElement) => HTMLElement} */
function aboutStations(frame) {
  const back = button(say("overview"), () => frame.contentWindow.location.replace(frame.src));
  return element("p", {}, back, " ", say("several_stations"));
}

/** @type {(screen: HTMLElement, leaving: AbortSignal) => Promise<void>} */
export function showReport(screen, leaving) {
  return fill(screen, async () => {
    if (observations().length === 0) {
      return [needsFiles()];
    }
    const outline = await ask("report", order(), leaving);
    const frame = element("iframe", {
      id: "report",
      title: say("report"),
      sandbox: "allow-same-origin",
      src: "out/report.html",
    });
    return [downloads(), aboutEdits(outline.definitions), outline.stations > 1 && aboutStations(frame), frame];
  });
}
