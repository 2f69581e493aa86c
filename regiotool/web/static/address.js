// The page's address, which holds the site, the plant, the atlas, the layer and the language.

import { byId, settings } from "./settings.js";

export const readAddress = () => new URLSearchParams(location.search);

function addressOf(query, changes = {}) {
  const all = new URLSearchParams(query);
  const { selectedIndex, value } = byId("layer");
  if (selectedIndex > 0) all.set("layer", value);
  else all.delete("layer");
  for (const [name, text] of Object.entries({ lang: settings.lang, ...changes })) all.set(name, text);
  return `/?${all}`;
}

/** A new place is a step of the browser's history; a change of its plant is not. */
export function writeAddress(query) {
  const now = readAddress();
  const moved = ["lat", "lon"].some((name) => now.get(name) !== query.get(name));
  history[moved ? "pushState" : "replaceState"](null, "", addressOf(query));
}

/** Load the page again, as for another atlas or language. */
export const reopen = (query, changes) => location.assign(addressOf(query, changes));
