// The atlas's surface that is chosen: its bands, isolines and legend.

import { setLabels } from "./labels.js";
import { drawnIn, map, show } from "./map.js";
import { showAtGauges } from "./places.js";
import { download, getJson, showFailure, stop } from "./requests.js";
import { byId, element, settings, words } from "./settings.js";

const NONE = "-";
const MOST_LETTERS = 34; // in one row of the legend
const choice = byId("layer");
const bandStyle = ({ properties }) => ({ stroke: false, fillColor: properties.colour, fillOpacity: 1 });
const bands = L.geoJSON([], { ...drawnIn("surface"), style: bandStyle, smoothFactor: 0.3 }).addTo(map);
const isolines = L.geoJSON([], { ...drawnIn("lines"), style: { color: "#5c5346", weight: 0.6, opacity: 0.7 } });
const farLand = L.geoJSON([], { ...drawnIn("surface"), style: { stroke: false, fillColor: hatching(), fillOpacity: 1 } }).addTo(map);
const query = () => ({ atlas: settings.atlas, layer: choice.value });
let labels = [];

/** A fill of thin diagonal lines. */
function hatching() {
  const pen = element("canvas", { width: 8, height: 8 }).getContext("2d");
  pen.strokeStyle = "#0006";
  pen.stroke(new Path2D("M0 8L8 0"));
  return pen.createPattern(pen.canvas, "repeat");
}

export function chooseLayer(name) {
  if ([...choice.options].some((option) => option.value === name)) choice.value = name;
  return loadLayer();
}

async function loadLayer() {
  draw({ bands: [], isolines: [], labels: [], far: [] });
  byId("download-layer").hidden = choice.value === NONE;
  if (choice.value === NONE) return stop("layer");
  await getJson("layer", words.step_layer, "/page/layer", query()).then(draw, showFailure);
}

function draw(layer) {
  bands.clearLayers().addData(layer.bands);
  isolines.clearLayers().addData(layer.isolines);
  farLand.clearLayers().addData(layer.far);
  showAtGauges(layer.legend?.title, layer.at_gauges);
  labels = layer.labels;
  showIsolines();
  byId("scale").replaceChildren(...(layer.legend ? legend(layer.legend) : []));
  byId("layer-note").textContent = layer.legend?.notes ?? "";
}

function legend({ colours, limits, unit, far, alert }) {
  const steps = element("div", { className: "steps" });
  colours.forEach((colour, index) => {
    const step = element("span", {}, element("i", {}, limits[index] ?? ""));
    step.style.setProperty("--colour", colour);
    steps.append(step);
  });
  steps.classList.toggle("crowded", Math.max(...limits.map((text) => text.length)) * limits.length > MOST_LETTERS);
  return [
    limits.length > 0 && steps,
    far && element("p", { className: "far" }, far),
    alert && element("p", { className: "alert" }, alert),
    element("span", { className: "unit" }, unit),
  ].filter(Boolean);
}

function showIsolines() {
  const shown = byId("show-isolines").checked;
  show(isolines, shown);
  setLabels("isolines", shown ? labels : []);
}

choice.addEventListener("change", loadLayer);
byId("show-isolines").addEventListener("change", showIsolines);
byId("download-layer").addEventListener("click", () => download("/files/layer.tif", query()));
