// Requests, and the status line that shows one is under way.

import { catalogue, order, say, state, store } from "./state.js";

/** @typedef {{message: string, help?: string, file?: string, line?: number}} Fault */

export class Refusal extends Error {
  /** @param {Fault[]} faults */
  constructor(faults) {
    super(faults[0].message);
    this.faults = faults;
  }
}

const UNPROCESSABLE = 422;
let awaited = 0;

/** @type {(change: number) => void} */
function countRequests(change) {
  awaited += change;
  document.body.ariaBusy = String(awaited > 0);
  document.getElementById("status").textContent = awaited > 0 ? (catalogue.words.page_working ?? "") : "";
}

/** @type {(path: string, options: RequestInit) => Promise<Blob>} */
export async function send(path, options) {
  store();
  countRequests(1);
  try {
    const response = await fetch(path, options);
    if (response.status === UNPROCESSABLE && response.headers.get("content-type") === "application/json") {
      throw new Refusal(await response.json());
    }
    if (!response.ok) {
      throw new Refusal([{ message: say("refused", response.status) }]);
    }
    return await response.blob();
  } catch (error) {
    throw error instanceof TypeError ? new Refusal([{ message: say("gone") }]) : error;
  } finally {
    countRequests(-1);
  }
}

/** @type {(job: string, body: import("./state.js").Order, signal?: AbortSignal) => Promise<Blob>} */
export function post(job, body, signal) {
  const headers = { "content-type": "application/json" };
  return send(job, { method: "POST", headers, body: JSON.stringify(body), signal });
}

/** @type {(job: string, body: import("./state.js").Order, signal?: AbortSignal) => Promise<any>} */
export async function ask(job, body, signal) {
  const text = await (await post(job, body, signal)).text();
  signal?.throwIfAborted();
  return JSON.parse(text);
}

/** @type {(name: string, options: RequestInit) => Promise<Blob>} */
export function changeFile(name, options) {
  return send(`file?${new URLSearchParams({ name, chinese: state.chinese })}`, options);
}

/** A faulty edit must not keep the page from loading, or it could never be mended.
 * @type {() => Promise<void>} */
export async function loadCatalogue() {
  const found = await ask("catalogue", order()).catch(() => ask("catalogue", { ...order(), edits: {} }));
  Object.assign(catalogue, found);
}

/** Gives a function whose every call aborts the work that the last call began, as leaving the screen does.
 * @type {(leaving: AbortSignal) => () => AbortSignal} */
export function latestOnly(leaving) {
  let current = new AbortController();
  leaving.addEventListener("abort", () => current.abort());
  return () => {
    current.abort();
    current = new AbortController();
    return leaving.aborted ? leaving : current.signal;
  };
}
