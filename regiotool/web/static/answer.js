// Ask for the form's site, and show the answer. Figures never stay beside other inputs than their own.

import { readAddress, reopen, writeAddress } from "./address.js";
import { clearProblem, countMore, input, readForm, setField, showProblem, writeForm } from "./form.js";
import { map } from "./map.js";
import { drawSite, frameSite, lightGauges, pointAtGauge } from "./markers.js";
import { download, getJson, stop, wasStopped } from "./requests.js";
import { loadRiversAround } from "./rivers.js";
import { byId, onClick, settings, words } from "./settings.js";

const panel = byId("answer");
const areaHint = input("area").placeholder;
let shownQuery = null;
let placesReady = Promise.resolve();

/** The query of the answer that is on show, if it is that of the form. */
export const answered = () => (String(shownQuery) === String(readForm()) ? shownQuery : null);

export const waitForPlaces = (promise) => (placesReady = promise);

/** Dim the figures while the form differs from what gave them. */
export function markStale() {
  panel.classList.toggle("stale", !answered());
  countMore();
}

/** `view` is "keep" to leave the map as it is, "follow" to frame a site that moved, or "frame". */
export async function calculate({ view = "follow", insist = false } = {}) {
  try {
    markStale();
    await splitPastedPosition();
    const query = readForm();
    const complete = query.has("lat") && query.has("lon");
    if (!complete && !insist) return clearAnswer();
    const moved = ["lat", "lon"].some((name) => readAddress().get(name) !== query.get(name));
    writeAddress(query);
    const answer = await getJson("answer", words.step_answer, "/page/site", query);
    showAnswer(answer, query);
    await placesReady;
    if (shownQuery !== query) return;
    lightGauges(answer.gauges);
    if (view === "frame" || (view === "follow" && (moved || !map.getBounds().contains(answer.at)))) frameSite();
    if (answer.catchment) loadRiversAround(answer.at).catch(() => {}); // they are only an aid
    return answer;
  } catch (error) {
    if (wasStopped(error)) return;
    clearAnswer({ keepPoint: !["lat", "lon"].includes(error.field) });
    showProblem(error.field, error.message);
  }
}

/** Open a site from its query, on its own atlas. */
export function openSite(text) {
  const query = new URLSearchParams(text);
  if ((query.get("atlas") ?? settings.atlas).toLowerCase() !== settings.atlas.toLowerCase()) return reopen(query);
  writeForm(query);
  byId("panel").scrollTo(0, 0);
  return calculate({ view: "frame" });
}

export function clearAnswer({ keepPoint = false } = {}) {
  stop("answer");
  shownQuery = null;
  panel.replaceChildren();
  clearProblem();
  input("area").placeholder = areaHint;
  byId("start").hidden = Boolean(input("lat").value || input("lon").value);
  if (!keepPoint) drawSite();
}

function showAnswer(answer, query) {
  const opened = [...panel.querySelectorAll("details[open]")].map((each) => each.id);
  shownQuery = query;
  clearProblem();
  panel.innerHTML = answer.html; // the server's templates escape users' text
  for (const details of panel.querySelectorAll("details")) details.open = opened.includes(details.id);
  markStale();
  byId("start").hidden = true;
  byId("announcement").textContent = [...panel.querySelectorAll(".tiles")].map((each) => each.textContent).join(" ");
  input("area").placeholder = answer.terrain_area ?? "";
  if (answer.needs_area) showProblem("area", words.ask_area, { question: true });
  drawSite(answer);
}

/** Both coordinates may have been pasted into one field. */
async function splitPastedPosition() {
  for (const name of ["lat", "lon"]) {
    const text = input(name).value.trim();
    if (/^[-+]?\d*[.,]?\d*$/.test(text)) continue;
    const pair = await getJson("position", words.step_answer, "/page/position", { text });
    if (!pair) continue;
    setField("lat", Number(pair[0].toFixed(6)));
    setField("lon", Number(pair[1].toFixed(6)));
  }
}

onClick(panel, "[data-file]", (button) => download(`/files/${button.dataset.file}`, readForm()));
onClick(panel, "[data-gauge]", (button) => pointAtGauge(button.dataset.gauge));
