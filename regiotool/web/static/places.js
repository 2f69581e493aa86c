// The land, borders and rivers, and the atlas's gauges.

import { setLabels } from "./labels.js";
import { drawnIn, map, show, toBounds } from "./map.js";
import { getJson } from "./requests.js";
import { byId, element, settings, words } from "./settings.js";

const WATER = "#3f7fbf";
const gaugeLayer = L.featureGroup().addTo(map);
const gauges = new Map();
const gaugeRadius = () => Math.min(Math.max(map.getZoom() - 3, 1.5), 4);

export const findGauge = (code) => gauges.get(code);

export const gaugeText = (gauge) => element("div", {}, element("b", {}, gauge.title), element("br"), gauge.facts);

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
    gaugeLayer.eachLayer((marker) => marker.setRadius(gaugeRadius()));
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
  const style = { color: "#fff", weight: 0.6, fillColor: "#333", fillOpacity: 0.9 };
  const marker = L.circleMarker(gauge.at, { ...drawnIn("points"), ...style });
  marker.bindTooltip(() => gaugeText(gauge)).addTo(gaugeLayer);
  gauges.set(gauge.code, gauge);
}

byId("show-gauges").addEventListener("change", ({ target }) => show(gaugeLayer, target.checked));
