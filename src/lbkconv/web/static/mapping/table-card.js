// One entry of the mapping: its table, the pick list of its class, and a row for each attribute.

import { button, dotted, element, select } from "../dom.js";
import { say } from "../words.js";
import { AttributeRow } from "./attribute-row.js";

export class TableCard {
  #draft;
  #number;
  #rows;
  #classList;
  #unused = element("p.small.unused");

  constructor(draft, number) {
    this.#draft = draft;
    this.#number = number;
    const entry = draft.mapping.table[number];
    const source = draft.sourceOf(entry);
    this.title = entry.source ? dotted(entry.source, entry.layer) : entry.class;
    this.#rows = draft.attributesOf(entry).map((attribute) => new AttributeRow(draft, number, attribute, () => this.#showUnused()));

    const classes = draft.classes.map(({ name }) => [name, name]);
    this.#classList = select(entry.source ? [["", say("leaveOut")], ...classes] : classes, entry.class ?? "", {
      id: `class-${number}`,
      onchange: (event) => draft.setClass(number, event.target.value),
    });
    const size = entry.source ? source && say("rows", { count: source.rows }) : say("oneObject");
    const head = element(
      "div.head",
      {},
      element("div", {}, element("h2.title", {}, this.title), element("p.small", {}, size)),
      entry.class && draft.isGuess(entry, "class") && element("span.badge.note", {}, say("guess")),
      element("label", {}, say("class"), this.#classList),
      !entry.source && button(say("remove"), () => draft.remove(number)),
    );
    const main = this.#rows.filter((row) => row.matters);
    const others = this.#rows.filter((row) => !row.matters);
    const summary = element("summary", {}, say("otherAttributes", { count: others.length }));
    const folded = others.length > 0 && element("details", { id: `others-${number}` }, summary, others.map((row) => row.element));
    this.element = element("section.card.table", {}, head, main.map((row) => row.element), folded, this.#unused);
    this.#showUnused();
  }

  showGaps() {
    const gaps = this.#draft.gaps.filter((gap) => gap.table === this.#number);
    for (const row of this.#rows) row.showGaps(gaps.filter((gap) => gap.attribute === row.name));
  }

  awaitsChoice(gap) {
    return this.#rows.some((row) => row.name === gap.attribute && row.awaitsChoice(gap));
  }

  hasRow(attribute) {
    return this.#rows.some((row) => row.name === attribute);
  }

  /** Without a row for the attribute, the pick list of the class gets the focus. */
  focusOn(attribute) {
    const field = this.#rows.find((row) => row.name === attribute)?.element.querySelector("select, input") ?? this.#classList;
    field.closest("details")?.setAttribute("open", "");
    field.scrollIntoView({ block: "center" });
    field.focus();
  }

  #showUnused() {
    const entry = this.#draft.mapping.table[this.#number];
    const used = Object.values(entry.columns ?? {}).flat();
    const names = (this.#draft.sourceOf(entry)?.columns ?? []).map(({ name }) => name).filter((name) => !used.includes(name));
    this.#unused.textContent = names.length ? say("unusedColumns", { names: names.join(", ") }) : "";
  }
}
