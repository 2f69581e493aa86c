// The map itself: its stack of panes, its controls, and picking a point on it.

import { byId, settings, words } from "./settings.js";

export const map = L.map("map", { zoomControl: false, zoomSnap: 0.25, maxZoom: 16, minZoom: 2 });

// From the bottom up. Only the points take clicks.
const PANES = ["land", "base", "surface", "lines", "points", "labels"];
PANES.forEach((name, index) => {
  const { style } = map.createPane(name);
  style.zIndex = 300 + index;
  if (name !== "points") style.pointerEvents = "none";
});
const canvases = Object.fromEntries(PANES.map((pane) => [pane, L.canvas({ pane, tolerance: 3 })]));

/** The options that draw a shape in one of the panes. */
export const drawnIn = (pane) => ({ pane, renderer: canvases[pane], interactive: pane === "points" });

export const toBounds = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);

export function show(layer, shown) {
  if (shown) layer.addTo(map);
  else layer.remove();
}

/** Show some bounds, clear of the legend where that lies over the map. */
export function frame(bounds, maxZoom = 12) {
  map.invalidateSize();
  const legend = byId("legend");
  const below = getComputedStyle(legend).position === "absolute" ? Math.min(legend.offsetHeight, 120) : 0;
  map.fitBounds(bounds, { maxZoom, paddingTopLeft: [30, 30], paddingBottomRight: [30, 30 + below], animate: false });
}

/** Call `pick` with the point of a click, or with the centre on Enter. */
export function onPick(pick) {
  let timer;
  map.on("click", ({ latlng }) => {
    clearTimeout(timer);
    timer = setTimeout(() => pick(latlng), 250);
  });
  map.on("dblclick", () => clearTimeout(timer)); // that zooms, and must not move the site
  byId("map").addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target === byId("map")) pick(map.getCenter());
  });
}

L.control.zoom({ zoomInTitle: words.zoom_in, zoomOutTitle: words.zoom_out }).addTo(map);
L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
map.attributionControl.setPrefix("Leaflet").addAttribution("Natural Earth");
map.fitBounds(toBounds(settings.bounds), { padding: [15, 15] });
map.on("zoomend", () => byId("map-frame").classList.toggle("close", map.getZoom() >= 8.5));
// The cross at the centre is for the keyboard. Leaflet also focuses the map on a click.
byId("map").addEventListener("keyup", () => byId("map").classList.add("by-keys"));
byId("map").addEventListener("pointerdown", () => byId("map").classList.remove("by-keys"));
new ResizeObserver(() => map.invalidateSize()).observe(byId("map"));

// Nothing is asked of OpenStreetMap until this is ticked, and the address never holds it.
const baseMap = L.tileLayer(settings.base_map, {
  pane: "base",
  attribution: '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors',
});
byId("show-base-map").addEventListener("change", ({ target }) => {
  show(baseMap, target.checked);
  byId("map-frame").classList.toggle("with-base-map", target.checked);
});
