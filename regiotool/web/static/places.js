// The land, borders and rivers, and the atlas's gauges.

import { setLabels } from "./labels.js";
import { drawnIn, map, show, toBounds } from "./map.js";
import { getJson } from "./requests.js";
import { byId, element, settings, words } from "./settings.js";

const WATER = "#3f7fbf";
const gaugeLayer = L.featureGroup().addTo(map);
const gauges = new Map();
let layer = null;

export const findGauge = (code) => gauges.get(code);

export function gaugeText({ code, title, area }) {
  const value = layer ? `${layer.title}: ${layer.values[code] ?? words.no_value}` : "";
  return element("div", {}, element("b", {}, title), element("div", {}, area), element("div", {}, value));
}

/** Tell the gauges' values of the chosen layer, and draw those that have none as hollow. */
export function showAtGauges(title, values) {
  layer = values ? { title, values } : null;
  styleGauges();
}

function styleGauges() {
  const radius = Math.min(Math.max(map.getZoom() - 3, 1.5), 4);
  gaugeLayer.eachLayer((marker) => {
    const hollow = layer && !Object.hasOwn(layer.values, marker.options.code);
    marker.setStyle({ radius, color: hollow ? "#555" : "#fff", fillColor: hollow ? "#fff" : "#333" });
  });
}

export async function loadPlaces() {
  const places = await getJson("places", words.step_layer, "/page/places", { atlas: settings.atlas });
  const add = (features, pane, style) => L.geoJSON(features, { ...drawnIn(pane), style }).addTo(map);
  add(places.countries, "land", { stroke: false, fillColor: "#f4f2ec", fillOpacity: 1 });
  const states = add(places.state_borders, "lines", { color: "#777", weight: 0.8, dashArray: "4 3" });
  add(places.country_borders, "lines", { color: "#666", weight: 1.2 });
  add(places.boundary, "lines", { color: "#444", weight: 1, fill: false });
  const lakes = add(places.lakes, "lines", { color: WATER, weight: 0.5, fillColor: "#cfe3f3", fillOpacity: 1 });
  const rivers = add(places.rivers, "lines", riverStyle);
  const restyle = () => {
    states.setStyle({ opacity: map.getZoom() < 5.5 ? 0.35 : 1 });
    rivers.setStyle(riverStyle);
    lakes.setStyle({ opacity: coarseOpacity(), fillOpacity: coarseOpacity() });
    styleGauges();
  };
  for (const gauge of places.gauges) addGauge(gauge);
  map.on("zoomend", restyle);
  restyle();
  setLabels("places", places.labels);
  map.setMinZoom(Math.min(map.getBoundsZoom(toBounds(places.frame)), map.getZoom()));
}

/** Natural Earth's water lies kilometres from the real river, so it fades where a terrain shows that. */
function coarseOpacity() {
  return settings.terrain && map.getZoom() >= 9 ? 0 : 0.85;
}

function riverStyle({ properties: { rank } }) {
  const shown = rank <= 2 * map.getZoom() - 2;
  return { color: WATER, weight: rank <= 4 ? 1.5 : 0.9, opacity: shown ? coarseOpacity() : 0 };
}

function addGauge(gauge) {
  const marker = L.circleMarker(gauge.at, { ...drawnIn("points"), code: gauge.code, weight: 0.6, fillOpacity: 0.9 });
  marker.bindTooltip(() => gaugeText(gauge)).addTo(gaugeLayer);
  gauges.set(gauge.code, gauge);
}

byId("show-gauges").addEventListener("change", ({ target }) => show(gaugeLayer, target.checked));
