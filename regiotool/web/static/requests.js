// Requests to the server. A slow one shows its progress, and can be stopped.

import { byId, element, settings, words } from "./settings.js";

const POLL_MS = 400;
const running = new Map();

/** What the server refused, and the field that it is about, if any. */
export class Refusal extends Error {
  constructor(message, field = null) {
    super(message);
    this.field = field;
  }
}

export const wasStopped = (error) => error.name === "AbortError";

/** Give up the request of this kind, if one is running. */
export const stop = (kind) => running.get(kind)?.abort();

/** JSON from the server. A request stops the earlier one of the same `kind`. */
export function getJson(kind, step, path, query = {}, body = undefined) {
  return send(kind, step, path, query, body, (response) => response.json());
}

/** Save a file from the server under the name that the server gives it. */
export function download(path, query = {}, body = undefined) {
  return send(path, words.step_file, path, query, body, async (response) => {
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: fileName(response) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }).catch(showFailure);
}

/** Tell of an error that belongs to no field. */
export function showFailure(error) {
  if (wasStopped(error)) return;
  const close = element("button", { className: "link", onclick: () => notice.remove() }, words.close);
  const notice = element("div", { className: "failure" }, element("span", {}, error.message), close);
  byId("notices").querySelector(".failure")?.remove();
  byId("notices").append(notice);
}

async function send(kind, step, path, query, body, read) {
  stop(kind);
  const controller = new AbortController();
  const job = crypto.randomUUID();
  running.set(kind, controller);
  controller.signal.onabort = () => fetch(`/page/jobs/${job}`, { method: "DELETE" }).catch(() => {});
  const hideProgress = showProgress(job, step, () => controller.abort());
  try {
    const response = await fetch(address(path, query), {
      method: body ? "POST" : "GET",
      headers: { "X-Job": job },
      signal: controller.signal,
      body,
    });
    if (response.ok) return await read(response);
    const { error, field } = await response.json();
    throw new Refusal(error, field);
  } catch (error) {
    throw error instanceof Refusal || wasStopped(error) ? error : new Refusal(words.no_server);
  } finally {
    hideProgress();
    if (running.get(kind) === controller) running.delete(kind);
  }
}

function address(path, query) {
  const parameters = new URLSearchParams(query);
  parameters.set("lang", settings.lang);
  return `${path}?${parameters}`;
}

function fileName(response) {
  const header = response.headers.get("Content-Disposition");
  const encoded = header.match(/filename\*=UTF-8''([^;]+)/);
  return encoded ? decodeURIComponent(encoded[1]) : header.match(/filename="?([^";]+)/)[1];
}

/** Show a bar if the job takes a while. Returns the function that hides it. */
function showProgress(job, step, onStop) {
  const [text, bar] = [element("span", {}, step), element("progress")];
  const button = element("button", { className: "link", onclick: onStop }, words.stop);
  const notice = element("div", { className: "progress" }, text, bar, button);
  let asking = false;
  const timer = setInterval(async () => {
    if (!notice.isConnected) byId("notices").append(notice);
    if (asking) return;
    asking = true;
    const state = await fetch(address(`/page/jobs/${job}`))
      .then((response) => response.json())
      .catch(() => ({}));
    asking = false;
    if (state.text && state.text !== text.textContent) text.textContent = state.text;
    if (state.done > 0 && state.done < state.total) bar.value = state.done / state.total;
    else bar.removeAttribute("value");
  }, POLL_MS);
  return () => {
    clearInterval(timer);
    notice.remove();
  };
}
