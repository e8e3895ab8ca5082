// The fifth step: editing a copy of a definition.

import { sideBySide } from "./compare.js";
import { button, element, labelled } from "./dom.js";
import { faultItem, fill, needsFiles, placeOf, warnings } from "./messages.js";
import { Refusal, ask, latestOnly, loadCatalogue } from "./server.js";
import { catalogue, observations, order, say, setFlag, state, valuesOf } from "./state.js";

const PAUSE_MS = 250;
/** The flag that has a run use a definition of each kind. */
const FLAGS = {
  stability: "scheme",
  region: "region",
  "mixing-height": "mixing-height",
  index: "index",
  export: "export",
  dispersion: "model",
  source: "source",
};

/** A text area over its own lines' numbers and faults. */
class Sheet {
  /** @param {string} text */
  constructor(text) {
    this.area = element("textarea", {
      id: "text",
      value: text,
      spellcheck: false,
      wrap: "off",
      ariaLabel: say("text"),
    });
    this.area.setAttribute("aria-describedby", "faults");
    this.lines = element("div", { className: "lines", ariaHidden: "true" });
    this.element = element("div", { className: "sheet" }, element("div", {}, this.lines, this.area));
    this.mark([]);
  }

  /** @param {import("./server.js").Fault[]} faults */
  mark(faults) {
    const lines = this.area.value.split("\n").map((text) => element("div", {}, text));
    for (const { line, message } of faults) {
      lines[line - 1]?.classList.add("faulty");
      lines[line - 1]?.append(element("em", {}, message.replaceAll("`", "")));
    }
    this.lines.replaceChildren(...lines);
  }

  /** @param {number} line */
  goTo(line) {
    const start = this.area.value.split("\n", line - 1).reduce((length, text) => length + text.length + 1, 0);
    this.area.focus({ preventScroll: true });
    this.area.setSelectionRange(start, start);
    this.lines.children[line - 1]?.scrollIntoView({ block: "center", inline: "start" });
  }
}

/** @type {(file: string) => import("./state.js").Order} */
function withoutEditOf(file) {
  const plain = order();
  delete plain.edits[file];
  return plain;
}

/** @type {(sent: import("./state.js").Order, signal: AbortSignal) => Promise<any>} */
async function trial(sent, signal) {
  try {
    return await ask("trial", sent, signal);
  } catch (error) {
    if (error instanceof Refusal) {
      return { faults: error.faults };
    }
    throw error;
  }
}

/** @type {(file: string) => string} */
function nameOf(file) {
  return file.replace(/\.\w+$/, "");
}

/** @type {(file: string) => void} */
function deselect(file) {
  for (const flag of Object.values(FLAGS)) {
    setFlag(
      flag,
      valuesOf(flag).filter((value) => value !== nameOf(file)),
    );
  }
}

/** A definition of one's own has no original, so the run to set beside it is one that does not name it.
 * @type {(file: string, isOwn: boolean, signal: AbortSignal) => Promise<any>} */
function originalTrial(file, isOwn, signal) {
  const plain = withoutEditOf(file);
  const namesIt = ({ flag, value }) => Object.values(FLAGS).includes(flag) && value === nameOf(file);
  plain.settings = plain.settings.filter((setting) => !isOwn || !namesIt(setting));
  return trial(plain, signal);
}

/** @type {(file: string, reopen: () => void) => HTMLElement} */
function notUsed(file, reopen) {
  const { kind, name } = catalogue.definitions.find((definition) => definition.file === file) ?? {};
  const use = () => {
    const kept = kind === "index" || kind === "export" ? valuesOf(kind) : [];
    setFlag(FLAGS[kind], [...kept, name]);
    reopen();
  };
  return element(
    "p",
    { className: "warning" },
    say("not_used"),
    " ",
    kind in FLAGS && button(say("use_it"), use, { id: "use" }),
  );
}

class Editor {
  /** `pristine` is the text of an untouched copy, or null if the definition is the user's own.
   * @param {{file: string, pristine: string | null, reopen: () => void, nextSignal: () => AbortSignal}} parts */
  constructor({ file, pristine, reopen, nextSignal }) {
    Object.assign(this, { file, pristine, reopen, nextSignal });
    this.sheet = new Sheet(state.edits[file] ?? pristine);
    this.faults = element("div", { id: "faults", ariaLive: "polite" });
    this.results = element("div", { id: "results" });
    this.sheet.area.oninput = () => this.typed();
    this.update(nextSignal());
  }

  typed() {
    const text = this.sheet.area.value;
    state.edits[this.file] = text;
    if (text === this.pristine) {
      delete state.edits[this.file];
    }
    this.sheet.mark([]);
    // They are no longer those of this text.
    this.results.className = "stale";
    const signal = this.nextSignal();
    setTimeout(() => signal.aborted || this.update(signal), PAUSE_MS);
  }

  /** @param {AbortSignal} signal */
  async update(signal) {
    let isSound = false;
    await fill(this.faults, async () => {
      const checked = await ask("check", { ...order(), subject: this.file }, signal);
      isSound = checked.faults.length === 0;
      return this.faultsShown(checked);
    });
    await fill(this.results, async () => {
      const shown = isSound ? await this.resultsShown(signal) : [element("p", {}, say("mend_first"))];
      signal.throwIfAborted();
      this.results.className = "";
      return shown;
    });
  }

  /** @type {(checked: {path: string, faults: import("./server.js").Fault[], warnings: string[]}) => any[]} */
  faultsShown({ path, faults, warnings: cautions }) {
    this.sheet.mark(faults.filter((fault) => fault.file === path));
    this.sheet.area.ariaInvalid = String(faults.length > 0);
    if (faults.length === 0) {
      return [element("p", { className: "sound" }, say("sound")), warnings(say("warnings"), cautions)];
    }
    const jump = ({ line }) => button(say("at_line", line), () => this.sheet.goTo(line));
    const items = faults.map((fault) => faultItem(fault, fault.file === path ? jump(fault) : placeOf(fault)));
    return [element("div", { className: "problem" }, element("ul", {}, items))];
  }

  /** @type {(signal: AbortSignal) => Promise<any[]>} */
  async resultsShown(signal) {
    if (observations().length === 0) {
      return [needsFiles()];
    }
    this.original ??= await originalTrial(this.file, this.pristine === null, signal);
    const copy = this.file in state.edits ? await trial(order(), signal) : this.original;
    const isIdle = copy.definitions && !copy.definitions.includes(this.file);
    return [isIdle && notUsed(this.file, this.reopen), ...sideBySide(this.original, copy)];
  }
}

/** @type {(reopen: () => void) => HTMLElement} */
function definitionList(reopen) {
  const all = [...catalogue.definitions];
  // A helper script, and a file whose kind cannot be told, are in no catalogue.
  const unlisted = Object.keys(state.edits).filter((file) => all.every((definition) => definition.file !== file));
  all.push(...unlisted.map((file) => ({ file, name: file, title: file, kind: "common" })));
  const groups = new Map();
  for (const { file, name, title, kind } of all) {
    if (!groups.has(kind)) {
      groups.set(kind, element("optgroup", { label: say(`kind_${kind}`) }));
    }
    const text = file in state.edits ? say("edited", name) : say("on_basis", title, name);
    groups.get(kind).append(element("option", { value: file }, text));
  }
  const control = element("select", { id: "definition" }, [...groups.values()]);
  control.value = state.editing;
  control.onchange = () => {
    state.editing = control.value;
    reopen();
  };
  return labelled(say("definition"), control);
}

/** The scheme in use, unless another definition has been chosen.
 * @type {(signal: AbortSignal) => Promise<string>} */
async function fileToOpen(signal) {
  if (state.editing in state.edits || catalogue.definitions.some(({ file }) => file === state.editing)) {
    return state.editing;
  }
  const scheme = valuesOf("scheme")[0] ?? (await trial(order(), signal)).scheme;
  const schemes = catalogue.definitions.filter(({ kind }) => kind === "stability");
  return (schemes.find(({ name }) => name === scheme) ?? schemes[0]).file;
}

/** @type {(reopen: () => void, nextSignal: () => AbortSignal) => Promise<any[]>} */
async function content(reopen, nextSignal) {
  const signal = nextSignal();
  await loadCatalogue();
  const file = await fileToOpen(signal);
  state.editing = file;
  const copy = await ask("copy", { chinese: state.chinese, subject: file }, signal).catch((error) => {
    if (signal.aborted || !(file in state.edits)) {
      throw error;
    }
  });
  const editor = new Editor({ file, pristine: copy?.text ?? null, reopen, nextSignal });
  const discard = () => {
    if (file in state.edits && confirm(say("discard_sure", file))) {
      delete state.edits[file];
      if (!copy) {
        deselect(file);
      }
      reopen();
    }
  };
  const top = element(
    "div",
    { className: "row" },
    definitionList(reopen),
    button(say("discard"), discard, { id: "discard" }),
  );
  const results = element("section", {}, element("h2", {}, say("side_by_side")), editor.results);
  return [
    top,
    element("div", { className: "desk" }, element("section", {}, editor.sheet.element, editor.faults), results),
  ];
}

/** @type {(screen: HTMLElement, leaving: AbortSignal) => Promise<void>} */
export function showEditor(screen, leaving) {
  const nextSignal = latestOnly(leaving);
  const reopen = () => fill(screen, () => content(reopen, nextSignal));
  return reopen();
}
