// Names and isolines' values, as many as fit on the map without touching.

import { map } from "./map.js";
import { element } from "./settings.js";

const LETTER_PX = 7;
const LINE_PX = 16;
const SAME_TEXT_APART_PX = 220;
const sets = { places: [], isolines: [] }; // earlier ones get their room first
const drawn = L.layerGroup().addTo(map);

export function setLabels(name, labels) {
  sets[name] = labels;
  draw();
}

function draw() {
  drawn.clearLayers();
  const [zoom, view, placed] = [map.getZoom(), map.getBounds(), []];
  for (const label of Object.values(sets).flat()) {
    if (zoom < label.min_zoom || !view.contains(label.at)) continue;
    const own = { ...label, point: map.latLngToContainerPoint(label.at) };
    if (placed.some((other) => crowd(own, other))) continue;
    placed.push(own);
    const html = element("span", {}, label.text);
    const icon = L.divIcon({ className: `label ${label.kind}`, html, iconSize: [0, 0] });
    L.marker(label.at, { icon, pane: "labels", interactive: false, keyboard: false }).addTo(drawn);
  }
}

function crowd(one, other) {
  const distance = one.point.distanceTo(other.point);
  if (one.text === other.text && distance < SAME_TEXT_APART_PX) return true;
  if (one.kind === "isoline" && other.kind === "isoline" && distance < 3 * LINE_PX) return true;
  const width = (LETTER_PX * (one.text.length + other.text.length + 4)) / 2;
  return Math.abs(one.point.x - other.point.x) < width && Math.abs(one.point.y - other.point.y) < LINE_PX;
}

map.on("moveend", draw);
