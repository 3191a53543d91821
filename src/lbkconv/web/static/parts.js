// The pieces that several screens share.

import { dotted, element, list } from "./dom.js";
import { addressOf } from "./server.js";
import { say, sizeText } from "./words.js";

const SEALS = { valid: "✓", error: "✕", warning: "!" };

/** The head of a result. `tone` is "valid", "error" or "warning". */
export function banner(tone, title, facts, actions) {
  return element(
    `div.banner.${tone}`,
    {},
    element("span.seal", { "aria-hidden": "true" }, SEALS[tone]),
    element("div.headline", {}, element("h1", {}, title), element("p.quiet", {}, facts)),
    element("div.actions", {}, actions),
  );
}

export function downloadLink({ name, size, url }, { primary = false, label = say("download") } = {}) {
  const attributes = { href: addressOf(url), download: name, title: `${name}, ${sizeText(size)}` };
  return element(primary ? "a.button.primary" : "a.button", attributes, label);
}

export function section(title, ...content) {
  return element("section.part", {}, element("h2", {}, title), ...content);
}

export function notesSection(notes) {
  return notes.length > 0 && section(say("notes"), list("ul.card.sentences", notes));
}

/** Where a finding or a change stands. The file is named only among several. */
export function placeOf({ class_name: className, tid, file, line }, { withFile }) {
  const owner = [className?.split(".").at(-1), tid].filter(Boolean).join(" ");
  const isTable = /\.(shp|dbf|tab|dat|mif|mid|gpkg|xlsx?|ods)$/i.test(file);
  const number = line && (isTable ? say("record", { number: line }) : say("line", { line }));
  return dotted(owner, withFile && file, number);
}

export function inSeveralFiles(items) {
  return new Set(items.map((item) => item.file).filter(Boolean)).size > 1;
}

export function restLine(total, shown) {
  return total > shown && element("p.rest", {}, say("rest", { count: total - shown }));
}
