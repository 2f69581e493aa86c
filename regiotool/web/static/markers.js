// The open site on the map, with its catchment and its gauges; and the pins of other sites.

import { drawnIn, frame, map } from "./map.js";
import { findGauge, gaugeText } from "./places.js";
import { element } from "./settings.js";

const VERMILION = "#d55e00";
const site = L.featureGroup().addTo(map);
const lit = L.featureGroup().addTo(map);
const pins = { kept: L.featureGroup().addTo(map), loaded: L.featureGroup().addTo(map) };

/** Draw a point, and what is known of it so far. With no point, clear the site. */
export function drawSite({ at, catchment, summary } = {}) {
  site.clearLayers();
  lit.clearLayers();
  if (!at) return;
  const style = { color: VERMILION, weight: 2, fillOpacity: 0.14 };
  if (catchment) L.geoJSON(catchment, { ...drawnIn("lines"), style }).addTo(site);
  const icon = L.divIcon({ className: "site-marker", iconSize: [18, 18] });
  const marker = L.marker(at, { icon, interactive: false, keyboard: false }).addTo(site);
  if (summary) marker.bindTooltip(element("span", {}, summary), { className: "site-summary", permanent: true, direction: "bottom", offset: [0, 8] });
}

/** Light the gauges behind an answer, each as large as its weight. */
export function lightGauges(shares) {
  lit.clearLayers();
  for (const { code, weight, text } of shares) {
    const gauge = findGauge(code);
    if (!gauge) continue;
    const size = Math.round(22 + 20 * Math.sqrt(Math.min(weight, 1)));
    const icon = L.divIcon({ className: "lit-gauge", html: element("span", {}, text), iconSize: [size, size] });
    L.marker(gauge.at, { icon, keyboard: false, bubblingMouseEvents: true, zIndexOffset: 1000 * (weight - 2) })
      .bindTooltip(() => gaugeText(gauge))
      .addTo(lit);
  }
}

/** Bring the site and its gauges into view. */
export function frameSite() {
  const hasCatchment = site.getLayers().length > 1; // without a terrain, a closer map is blank
  frame(site.getBounds().extend(lit.getBounds()), hasCatchment ? 11 : 8.5);
}

/** Frame the catchment, unless it is already in view and large enough to be read. */
export function revealCatchment() {
  const bounds = site.getBounds();
  const diagonalPx = map.project(bounds.getNorthEast()).distanceTo(map.project(bounds.getSouthWest()));
  if (!map.getBounds().contains(bounds) || (diagonalPx < 80 && map.getZoom() < 10)) frame(bounds, 11);
}

/** Bring one gauge into view beside the site, and name it. */
export function pointAtGauge(code) {
  const gauge = findGauge(code);
  if (!map.getBounds().contains(gauge.at)) frame(site.getBounds().extend(gauge.at));
  L.popup({ closeButton: false }).setLatLng(gauge.at).setContent(gaugeText(gauge)).openOn(map);
  map.getContainer().scrollIntoView({ block: "nearest" });
}

/** Pin the "kept" or the "loaded" sites. A click on one calls `open` with its query. */
export function drawPins(kind, sites, open) {
  const style = { radius: 6, color: "#fff", weight: 1.5, fillColor: "#7b3294", fillOpacity: 1 };
  pins[kind].clearLayers();
  for (const { at, name, query } of sites) {
    L.circleMarker(at, { ...drawnIn("points"), ...style, bubblingMouseEvents: false })
      .bindTooltip(() => element("span", {}, name))
      .on("click", () => open(query))
      .addTo(pins[kind]);
  }
  return pins[kind].getBounds();
}
