// Start the page, and join its parts.

import { readAddress, reopen, writeAddress } from "./address.js";
import { calculate, clearAnswer, markStale, waitForPlaces } from "./answer.js";
import { clearSite, form, input, readForm, setField, showProblem, writeForm } from "./form.js";
import { showKept } from "./kept.js";
import { frame, onPick, toBounds } from "./map.js";
import { drawSite } from "./markers.js";
import { loadPlaces } from "./places.js";
import { showFailure } from "./requests.js";
import { loadRivers, snapped } from "./rivers.js";
import { byId, settings, words } from "./settings.js";
import { chooseLayer } from "./surface.js";
import { restoreTable } from "./upload.js";

async function pick(latlng) {
  const { lat, lng } = (readForm().has("terrain") ? latlng : snapped(latlng)).wrap();
  clearSite();
  setField("lat", Number(lat.toFixed(5)));
  setField("lon", Number(lng.toFixed(5)));
  drawSite({ at: [lat, lng] });
  const answer = await calculate({ view: "keep" });
  if (answer?.needs_area) input("area").focus();
}

function restoreSite() {
  const query = readAddress();
  writeForm(query);
  const atlas = query.get("atlas") ?? settings.atlas;
  if (atlas.toLowerCase() === settings.atlas.toLowerCase()) return calculate({ view: "frame" });
  showProblem(null, words.other_atlas.replace("{name}", () => atlas));
}

async function startTerrain() {
  if (settings.terrain !== "file") return;
  const bounds = await loadRivers();
  if (!input("lat").value && bounds.intersects(toBounds(settings.bounds))) frame(bounds);
}

onPick(pick);
form.addEventListener("input", markStale);
form.addEventListener("change", () => calculate());
form.addEventListener("submit", (event) => {
  event.preventDefault();
  calculate({ insist: true });
});
form.addEventListener("reset", (event) => {
  event.preventDefault();
  writeForm(new URLSearchParams());
  writeAddress(readForm());
  clearAnswer();
});
byId("layer").addEventListener("change", () => writeAddress(readAddress()));
byId("atlas").addEventListener("change", ({ target }) => {
  reopen(readForm(), { atlas: target.value });
  target.value = settings.atlas; // for when the browser comes back to this page
});
byId("language").addEventListener("click", () => reopen(readForm(), { lang: settings.lang === "pt" ? "en" : "pt" }));
window.addEventListener("popstate", restoreSite);

const places = waitForPlaces(loadPlaces().catch(showFailure));
const parts = [places, chooseLayer(readAddress().get("layer")), restoreSite(), startTerrain().catch(showFailure)];
await Promise.all([...parts, showKept(), restoreTable()]);
document.body.dataset.ready = "";
