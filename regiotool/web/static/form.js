// The form as a query, and back. A query always has decimal points, whatever the language.

import { byId, element, settings } from "./settings.js";

export const form = byId("form");
const inputs = [...form.elements].filter((each) => each.name);
const terrain = byId("terrain");
const OF_THE_PAGE = ["atlas", "lang", "layer", "terrain"];
const hints = new Map(inputs.map((field) => [field, field.placeholder]));
let unshown = [];

export const input = (name) => inputs.find((each) => each.name === name);

/** In Portuguese, points and commas change places. So 1.234 reaches the server as doubtful. */
function swapMarks(field, text) {
  const swaps = settings.lang === "pt" && "numeric" in field.dataset && /^[-+−\d\s.,]+$/.test(text);
  const isAngle = ["lat", "lon"].includes(field.name);
  if (!swaps || (isAngle && text.split(/[.,]/).length > 2)) return text;
  return text.replace(/[.,]/g, (mark) => (mark === "." ? "," : "."));
}

export function setField(name, text) {
  input(name).value = swapMarks(input(name), String(text));
}

export function readForm() {
  const query = new URLSearchParams();
  for (const field of inputs) {
    const text = field.value.trim();
    if (text) query.set(field.name, swapMarks(field, text));
  }
  for (const [name, text] of unshown) query.append(name, text);
  if (terrain && !terrain.checked) query.set("terrain", "no");
  query.set("atlas", settings.atlas);
  return query;
}

/** Fill in the form. What it has no field or choice for is still sent, and so never dropped. */
export function writeForm(query) {
  for (const field of inputs) field.value = "";
  unshown = [];
  for (const [name, text] of query) {
    const field = input(name);
    if (field?.options && ![...field.options].some((option) => option.value === text)) {
      field.add(new Option(text, text));
    }
    if (field && !field.value) setField(name, text);
    else if (!OF_THE_PAGE.includes(name)) unshown.push([name, text]);
  }
  byId("unshown").hidden = unshown.length === 0;
  byId("unshown").querySelector("span").textContent = unshown.map((pair) => pair.join(" = ")).join("; ");
  if (terrain) terrain.checked = query.get("terrain") !== "no";
  countMore();
}

/** Forget what belongs to one place alone. The plant stays. */
export function clearSite() {
  for (const field of inputs) {
    if (["area", "name"].includes(field.name) || field.name.startsWith("attribute.")) field.value = "";
  }
}

/** Say how many of the folded fields are filled in, since they count though they are not seen. */
export function countMore() {
  const filled = inputs.filter((field) => byId("more").contains(field) && field.value.trim());
  byId("more-count").textContent = filled.length || "";
}

/** Show, in grey, what the answer took for the fields that are blank. */
export function showDerived(values = {}) {
  for (const [field, hint] of hints) field.placeholder = values[field.name] ?? hint;
}

export function clearProblem() {
  byId("problem")?.remove();
  for (const field of inputs) {
    field.removeAttribute("aria-invalid");
    field.removeAttribute("aria-describedby");
    field.classList.remove("asked");
  }
}

/** Put a text under the row of its field. A `question` asks for a value, and is no error. */
export function showProblem(name, text, { question = false } = {}) {
  clearProblem();
  const note = element("p", { id: "problem", className: question ? "ask" : "problem", role: "alert" }, text);
  const field = input(name);
  if (!field) return byId("form-buttons").before(note);
  if (byId("more").contains(field)) byId("more").open = true;
  if (question) field.classList.add("asked");
  else field.setAttribute("aria-invalid", "true");
  field.setAttribute("aria-describedby", note.id);
  const own = field.closest(".field");
  const row = [...own.parentElement.children].filter((each) => each.offsetTop === own.offsetTop);
  row.at(-1).after(note);
  note.scrollIntoView({ block: "nearest" });
}
