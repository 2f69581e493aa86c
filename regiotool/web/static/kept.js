// The sites that the user keeps. The browser stores their queries, and the server answers them anew.

import { answered, calculate } from "./answer.js";
import { showTable } from "./compare.js";
import { input } from "./form.js";
import { download, getJson, showFailure, stop } from "./requests.js";
import { byId, onClick, settings, words } from "./settings.js";

const STORE = "regiotool-kept";
const read = () => JSON.parse(localStorage.getItem(STORE) ?? "[]");
const body = (queries) => new URLSearchParams(queries.map((query) => ["site", query]));
let listed = [];

export async function showKept() {
  const queries = read();
  try {
    stop("kept");
    const view = queries.length ? await getJson("kept", words.step_sites, "/page/kept", {}, body(queries)) : undefined;
    listed = queries;
    showTable("kept", view);
  } catch (error) {
    showFailure(error);
  }
}

function store(queries) {
  localStorage.setItem(STORE, JSON.stringify(queries));
  return showKept();
}

function freeName() {
  const taken = read().map((query) => new URLSearchParams(query).get("name"));
  let number = 1;
  while (taken.includes(`${words.site} ${number}`)) number++;
  return `${words.site} ${number}`;
}

async function keep() {
  if (read().length >= settings.most_kept) return showFailure(new Error(words.kept_full));
  if (!input("name").value.trim()) input("name").value = freeName();
  if (!answered()) await calculate({ view: "keep" });
  if (!answered()) return;
  await store([...new Set([...read(), String(answered())])]);
  byId("compare").open = true;
  byId("kept").scrollIntoView({ block: "nearest" });
}

onClick(byId("answer"), "[data-keep]", keep);
onClick(byId("kept"), "[data-remove]", (button) => {
  store(read().filter((query) => query !== listed[button.dataset.remove]));
});
onClick(byId("kept"), "[data-suffix]", (button) => download(`/files/kept.${button.dataset.suffix}`, {}, body(listed)));
window.addEventListener("storage", showKept); // another tab changed them
