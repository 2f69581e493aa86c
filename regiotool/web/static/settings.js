// What the server told the page, and small helpers for the document.

export const settings = JSON.parse(document.getElementById("settings").textContent);
export const words = settings.words;
export const byId = (id) => document.getElementById(id);

/** An element. Its children may be users' text, which stays text. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Call `action` with the element whenever one that matches `selector` is clicked in `parent`. */
export function onClick(parent, selector, action) {
  parent.addEventListener("click", (event) => {
    const target = event.target.closest(selector);
    if (target) action(target, event);
  });
}
