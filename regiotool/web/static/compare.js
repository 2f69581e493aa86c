// What the two tables of sites share: showing, sorting and opening their rows.

import { openSite } from "./answer.js";
import { drawPins } from "./markers.js";
import { byId, onClick, settings } from "./settings.js";

const counts = { kept: 0, loaded: 0 };

/** Show the "kept" or the "loaded" table; with no view, hide it. Returns its pins' bounds. */
export function showTable(kind, view = { html: "", pins: [], count: 0 }) {
  counts[kind] = view.count;
  byId(kind).hidden = !view.count;
  byId(kind).querySelector(".rows").innerHTML = view.html; // the server's templates escape users' text
  byId("kept-note").hidden = counts.kept + counts.loaded > 0;
  byId("compare-count").textContent = counts.kept + counts.loaded || "";
  return drawPins(kind, view.pins, openSite);
}

/** Names rise and figures fall at the first click. Rows with no value stay last. */
function sortBy(header) {
  const [table, column] = [header.closest("table"), header.cellIndex];
  const falling = header.ariaSort ? header.ariaSort === "ascending" : column > 0;
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  header.ariaSort = falling ? "descending" : "ascending";
  const value = (row) => row.cells[column]?.dataset.value;
  const order = (a, b) => (column > 0 ? a - b : a.localeCompare(b, settings.lang, { numeric: true }));
  const rows = [...table.tBodies[0].rows];
  const known = rows.filter((row) => value(row) !== undefined);
  known.sort((a, b) => (falling ? -1 : 1) * order(value(a), value(b)));
  table.tBodies[0].prepend(...known);
}

onClick(byId("compare"), "[data-sort]", (button) => sortBy(button.closest("th")));
onClick(byId("compare"), "tbody a", (link, event) => {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  openSite(link.search);
  byId("map-frame").scrollIntoView({ block: "nearest" });
});
