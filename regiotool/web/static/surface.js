// The atlas's surface that is chosen: its bands, isolines and legend.

import { setLabels } from "./labels.js";
import { drawnIn, map, show } from "./map.js";
import { download, getJson, showFailure, stop } from "./requests.js";
import { byId, element, settings, words } from "./settings.js";

const NONE = "-";
const choice = byId("layer");
const bandStyle = ({ properties }) => ({ stroke: false, fillColor: properties.colour, fillOpacity: 1 });
const bands = L.geoJSON([], { ...drawnIn("surface"), style: bandStyle, smoothFactor: 0.3 }).addTo(map);
const isolines = L.geoJSON([], { ...drawnIn("lines"), style: { color: "#5c5346", weight: 0.6, opacity: 0.7 } });
const query = () => ({ atlas: settings.atlas, layer: choice.value });
let labels = [];

export function chooseLayer(name) {
  if ([...choice.options].some((option) => option.value === name)) choice.value = name;
  return loadLayer();
}

async function loadLayer() {
  draw({ bands: [], isolines: [], labels: [] });
  byId("download-layer").hidden = choice.value === NONE;
  if (choice.value === NONE) return stop("layer");
  await getJson("layer", words.step_layer, "/page/layer", query()).then(draw, showFailure);
}

function draw(layer) {
  bands.clearLayers().addData(layer.bands);
  isolines.clearLayers().addData(layer.isolines);
  labels = layer.labels;
  showIsolines();
  byId("scale").replaceChildren(...(layer.legend ? legend(layer.legend) : []));
  byId("layer-note").textContent = layer.legend?.note ?? "";
}

function legend({ colours, limits, unit, note }) {
  const steps = colours.map((colour, index) => {
    const step = element("span", {}, element("i", {}, limits[index] ?? ""));
    step.style.background = `${colour}cc`; // as clear as on the map
    return step;
  });
  return [element("div", { className: "steps" }, ...steps), element("span", { className: "unit" }, limits.length ? unit : note)];
}

function showIsolines() {
  const shown = byId("show-isolines").checked;
  show(isolines, shown);
  setLabels("isolines", shown ? labels : []);
}

choice.addEventListener("change", loadLayer);
byId("show-isolines").addEventListener("change", showIsolines);
byId("download-layer").addEventListener("click", () => download("/files/layer.tif", query()));
