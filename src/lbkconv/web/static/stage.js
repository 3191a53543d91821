// Holds the one screen that is shown.

const stage = document.getElementById("screen");
let current = null;
let leaving = new AbortController();

/**
 * Shows a screen: a function that gives its elements, and is called again when the language changes.
 * It gets a signal that aborts when it is left.
 */
export function show(screen) {
  const isFirst = current === null;
  current = screen;
  redraw();
  scrollTo(0, 0);
  // A screen reader then says where the user is, and Tab goes on from there.
  if (!isFirst) stage.querySelector("h1")?.focus({ preventScroll: true });
}

export function redraw() {
  leaving.abort();
  leaving = new AbortController();
  stage.replaceChildren(...current(leaving.signal).filter(Boolean));
  const heading = stage.querySelector("h1");
  heading.tabIndex = -1;
  document.title = `${heading.textContent} – lbkconv`;
}
