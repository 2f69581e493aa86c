// The terrain's rivers, and the snapping of a click to the one that it was meant for.

import { drawnIn, map } from "./map.js";
import { getJson } from "./requests.js";
import { settings, words } from "./settings.js";

const SNAP_PX = 14;
const NEAR_THE_EDGE = -0.2; // a fetched window is replaced once a site is this far out in it
const outline = L.geoJSON([], { ...drawnIn("lines"), style: { color: "#555", weight: 1, dashArray: "2 5", fill: false } });
const rivers = L.geoJSON([], { ...drawnIn("lines"), style: riverStyle });
let largestKm2 = 0;

/** Smaller rivers appear as the map is zoomed in. */
const isShown = (areaKm2) => areaKm2 >= Math.min(8 * 4 ** (10.5 - map.getZoom()), largestKm2 / 4);

function riverStyle({ properties: { area_km2: areaKm2 } }) {
  const weight = Math.min(Math.max(0.9 * Math.log10(areaKm2) - 0.2, 0.8), 3.2);
  return { color: "#1557a0", weight, opacity: isShown(areaKm2) ? 0.95 : 0 };
}

async function load(query) {
  const found = await getJson("rivers", words.step_rivers, "/page/rivers", query);
  largestKm2 = found.rivers.reduce((most, river) => Math.max(most, river.properties.area_km2), 0);
  outline.clearLayers().addData(found.outline).addTo(map);
  rivers.clearLayers().addData(found.rivers).addTo(map);
  return outline.getBounds();
}

/** Draw the rivers of the terrain's file. Returns its bounds. */
export const loadRivers = () => load({});

/** Where the terrain is fetched, draw its rivers around a site. */
export async function loadRiversAround([lat, lon]) {
  if (settings.terrain !== "fetched") return;
  const bounds = outline.getBounds();
  if (!(bounds.isValid() && bounds.pad(NEAR_THE_EDGE).contains([lat, lon]))) {
    await load({ lat, lon, atlas: settings.atlas });
  }
}

/** The nearest point of a drawn river, if one is within a few pixels; else the point itself. */
export function snapped(latlng) {
  const clicked = map.project(latlng);
  let [nearest, least] = [clicked, SNAP_PX];
  rivers.eachLayer((river) => {
    if (!isShown(river.feature.properties.area_km2)) return;
    const points = river.getLatLngs().map((each) => map.project(each));
    for (let end = 1; end < points.length; end++) {
      const point = L.LineUtil.closestPointOnSegment(clicked, points[end - 1], points[end]);
      if (point.distanceTo(clicked) < least) [nearest, least] = [point, point.distanceTo(clicked)];
    }
  });
  return map.unproject(nearest);
}

map.on("zoomend", () => rivers.setStyle(riverStyle));
