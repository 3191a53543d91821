// What Mend has changed, as before and after.

import { element } from "../dom.js";
import { inSeveralFiles, placeOf, restLine, section } from "../parts.js";
import { say } from "../words.js";

export function changesSection({ changes, change_count: total }) {
  const title = say("changes", { count: total });
  if (!total) return section(title, element("p.card.sentences", {}, say("noChanges")));
  const withFile = inSeveralFiles(changes);
  const heads = ["where", "before", "after"].map((key) => element("th", { scope: "col" }, say(key)));
  // Guesses come first: they are what the user must look at.
  const rows = changes.toSorted((a, b) => a.safe - b.safe).map((change) => row(change, withFile));
  const table = element("table", {}, element("thead", {}, element("tr", {}, heads)), element("tbody", {}, rows));
  const scrolling = { tabindex: 0, role: "group", "aria-label": title };
  return section(title, element("div.card.changes", scrolling, table, restLine(total, changes.length)));
}

function row(change, withFile) {
  const where = [
    element("b", {}, change.attribute ?? change.rule),
    !change.safe && element("span.badge.warning", {}, say("guess")),
    element("span.small", {}, placeOf(change, { withFile })),
  ];
  const before = element("del.error", {}, change.before);
  const after = [element("ins.valid", {}, change.after), change.remark && element("p.small", {}, change.remark)];
  return element("tr", {}, element("td.where", {}, where), element("td", {}, before), element("td", {}, after));
}
