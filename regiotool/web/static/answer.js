// Ask for the form's site, and show the answer. Figures never stay beside other inputs than their own.

import { reopen, writeAddress } from "./address.js";
import { clearProblem, countMore, input, readForm, setField, showDerived, showProblem, writeForm } from "./form.js";
import { drawSite, frameSite, lightGauges, pointAtGauge, revealCatchment } from "./markers.js";
import { download, getJson, stop, wasStopped } from "./requests.js";
import { loadRiversAround } from "./rivers.js";
import { byId, onClick, settings, words } from "./settings.js";

const panel = byId("answer");
let shownQuery = null;
let shownPosition = null;
let turns = 0; // an answer is shown only if no later one was asked for
let placesReady = Promise.resolve();
let pointerReleased = Promise.resolve();
const position = (query) => [query.get("lat"), query.get("lon")];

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
  const turn = ++turns;
  try {
    markStale();
    await splitPastedPosition();
    if (turn !== turns) return;
    const query = readForm();
    const complete = query.has("lat") && query.has("lon");
    if (!complete && !insist) return clearAnswer();
    writeAddress(query);
    const answer = await getJson("answer", words.step_answer, "/page/site", query);
    await Promise.all([placesReady, pointerReleased]);
    if (turn !== turns) return;
    showAnswer(answer, query);
    moveMap(view, answer, query);
    if (insist) panel.querySelector(".tiles:last-of-type")?.scrollIntoView({ block: "nearest" });
    if (answer.catchment) loadRiversAround(answer.at).catch(() => {}); // they are only an aid
    return answer;
  } catch (error) {
    await pointerReleased;
    if (wasStopped(error) || turn !== turns) return;
    clearAnswer();
    drawSite({ at: typedPoint(error.field) });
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

export function clearAnswer() {
  stop("answer");
  turns++;
  shownQuery = null;
  panel.replaceChildren();
  clearProblem();
  showDerived();
  byId("start").hidden = Boolean(input("lat").value || input("lon").value);
  drawSite();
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
  showDerived(answer.derived);
  if (answer.needs_area) showProblem("area", words.ask_area, { question: true });
  drawSite(answer);
  lightGauges(answer.gauges);
}

function moveMap(view, answer, query) {
  const moved = String(position(query)) !== String(shownPosition);
  shownPosition = position(query);
  if (view === "frame" || (view === "follow" && moved)) frameSite();
  else if (moved && answer.catchment) revealCatchment();
}

/** The form's position, if it is in plain degrees and is not what was refused. */
function typedPoint(refusedField) {
  const at = position(readForm()).map((text) => Number(text ?? NaN));
  return at.every(Number.isFinite) && !["lat", "lon"].includes(refusedField) ? at : undefined;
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

// Leaving a field asks for a new answer, which must not replace a button in the middle of its click.
byId("panel").addEventListener("pointerdown", () => {
  pointerReleased = new Promise((resolve) => {
    window.addEventListener("pointerup", () => setTimeout(resolve), { once: true });
    setTimeout(resolve, 500); // a list's menu and a scroll by touch keep the release to themselves
  });
});
onClick(panel, "[data-file]", (button) => download(`/files/${button.dataset.file}`, readForm()));
onClick(panel, "[data-warnings]", () => byId("warnings").scrollIntoView({ block: "center" }));
onClick(panel, "[data-gauge]", (button) => pointAtGauge(button.dataset.gauge));
