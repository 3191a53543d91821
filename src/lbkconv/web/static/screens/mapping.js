// Build a delivery: the mapping of each table, and what is still missing.

import { button, element } from "../dom.js";
import { follow, goTo } from "../jobs.js";
import { Draft } from "../mapping/draft.js";
import { TableCard } from "../mapping/table-card.js";
import { notesSection, section } from "../parts.js";
import { say } from "../words.js";

export function mappingScreen(job) {
  return (signal) => {
    const cards = element("div.cards");
    const gaps = element("div.card.gaps", { role: "status" });
    const notes = element("div");
    let tables = [];

    const draft = new Draft(job, signal, {
      onPending: () => gaps.replaceChildren(element("p.quiet", {}, say("doing.import"))),
      onProblem: (error) => gaps.replaceChildren(element("p", {}, error.message || say("goneNotice")), button(say("retry"), () => draft.changed())),
      onAnswer: (isRearranged) => (isRearranged ? drawTables() : drawGaps()),
    });

    function drawTables() {
      const focused = document.activeElement?.id;
      const opened = [...cards.querySelectorAll("details[open]")].map((each) => each.id);
      const isAdded = tables.length > 0 && draft.mapping.table.length > tables.length;
      tables = draft.mapping.table.map((_, number) => new TableCard(draft, number));
      cards.replaceChildren(...tables.map((table) => table.element));
      drawGaps();
      for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
      if (isAdded) tables.at(-1).focusOn(null);
      else if (focused) refocus(document.getElementById(focused));
    }

    function drawGaps() {
      for (const table of tables) table.showGaps();
      gaps.replaceChildren(gapList(draft.gaps, tables));
      notes.replaceChildren(notesSection(draft.notes) || "");
    }

    // Like a form, it leads to the first open field. Faults in the values are listed by the build itself.
    async function build() {
      const latest = await draft.settled();
      if (!latest) return;
      const open = draft.gaps.find((gap) => tables[gap.table]?.awaitsChoice(gap));
      if (open) tables[open.table].focusOn(open.attribute);
      else follow(latest, "build", { mapping: draft.mapping });
    }

    drawTables();
    const actions = element("div.actions", {}, button(say("build"), build, { primary: true }), button(say("otherFiles"), () => goTo()));
    const side = element("div.side", {}, section(say("missing"), gaps), actions);
    const addObject = element("div.actions", {}, button(say("addObject"), () => draft.addObject()));
    const hint = element("p.quiet", {}, say("mappingHint"));
    const intro = element("div.intro", {}, element("h1", {}, say("importTitle")), hint, element("p.small", {}, say("model", { name: draft.mapping.model })));
    return [element("div.column.widest", {}, intro, element("div.mapping", {}, side, element("div.cards", {}, cards, addObject, notes)))];
  };
}

function gapList(gaps, tables) {
  if (!gaps.length) return element("p.complete.valid", {}, say("nothingMissing"));
  const items = gaps.filter((gap) => !tables[gap.table]).map((gap) => element("li", {}, gap.message));
  tables.forEach((table, number) => {
    const lines = gaps.filter((gap) => gap.table === number).map((gap) => gapLine(gap, table));
    if (lines.length) items.push(element("li", {}, element("b", {}, table.title), lines));
  });
  return element("ul", {}, items);
}

/** A link to the gap's field. The advice stands there, if the table has a row for the attribute. */
function gapLine(gap, table) {
  const link = element("button.link", { type: "button", onclick: () => table.focusOn(gap.attribute) }, gap.attribute ?? say("class"));
  return element("div", {}, link, !table.hasRow(gap.attribute) && element("p.small", {}, gap.message));
}

function refocus(field) {
  field?.focus({ preventScroll: true });
  field?.setSelectionRange?.(field.value.length, field.value.length);
}
