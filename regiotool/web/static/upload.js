// A table of sites from the user's computer. The server holds its answers under a token.

import { showTable } from "./compare.js";
import { readForm } from "./form.js";
import { frame } from "./map.js";
import { download, getJson, wasStopped } from "./requests.js";
import { byId, onClick, settings, words } from "./settings.js";

const STORE = "regiotool-table";
const form = byId("upload");
const chooser = form.elements.table;
let file = null;

/** Show again the table that was loaded before the page was reloaded, if the server still has it. */
export async function restoreTable() {
  const token = sessionStorage.getItem(STORE);
  if (token) await getJson("table", words.step_sites, `/page/tables/${token}`).then(show, () => show());
}

function show(view) {
  if (view) sessionStorage.setItem(STORE, view.token);
  else sessionStorage.removeItem(STORE);
  byId("loaded").querySelector("h2").textContent = view?.title ?? "";
  return showTable("loaded", view);
}

function tell(problem) {
  Object.assign(byId("upload-problem"), { textContent: problem, hidden: !problem });
  byId("table-options").hidden = false;
  byId("table-options").open = Boolean(problem);
  if (problem) byId("upload-problem").scrollIntoView({ block: "nearest" });
}

async function upload() {
  if (file.size > settings.most_upload_bytes) return tell(words.too_large);
  const body = new FormData(form);
  body.set("table", file);
  body.set("atlas", settings.atlas);
  body.set("terrain", readForm().get("terrain") ?? "yes");
  try {
    const bounds = show(await getJson("table", words.step_sites, "/page/tables", {}, body));
    tell("");
    byId("loaded").scrollIntoView({ block: "nearest" });
    frame(bounds, 10);
  } catch (error) {
    if (!wasStopped(error)) tell(error.message);
  }
}

byId("choose-table").addEventListener("click", () => chooser.click());
chooser.addEventListener("change", () => {
  [file] = chooser.files;
  form.reset(); // another file needs its own options, and the same one can be chosen again
  if (file) upload();
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (file) upload();
});
byId("close-table").addEventListener("click", () => show());
onClick(byId("loaded"), "[data-suffix]", (button) => {
  download(`/files/tables/${sessionStorage.getItem(STORE)}.${button.dataset.suffix}`);
});
