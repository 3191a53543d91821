// One attribute of a class: where its values come from, samples of them, and the codes for the table's own spellings.

import { button, element, select } from "../dom.js";
import { say } from "../words.js";

// The values of the first pick list. A column's has a prefix, so that no column's name can be taken for another choice.
const NOTHING = "";
const FIXED = "fixed";
const AXES = "axes";
const SHAPE = "shape";
const COLUMN = "column:";
/** In a mapping, this stands for the layer's own geometry. */
const GEOMETRY = "@geometry";

export class AttributeRow {
  #draft;
  #entry;
  #source;
  #attribute;
  #id;
  #onEdit;
  #detail = element("div.detail");
  #gaps = element("div.remarks");
  #codes = element("div.codes");
  #guess = element("span.badge.note", {}, say("guess"));
  #spellings = new Set();

  constructor(draft, number, attribute, onEdit) {
    this.#draft = draft;
    this.#entry = draft.mapping.table[number];
    this.#source = draft.sourceOf(this.#entry);
    this.#attribute = attribute;
    this.#id = `from-${number}-${attribute.name}`;
    this.#onEdit = onEdit;
    this.name = attribute.name;
    for (const key of ["columns", "values", "codes"]) this.#entry[key] ??= {};

    const origin = this.#origin();
    const hasGap = draft.gaps.some((gap) => gap.table === number && gap.attribute === this.name);
    this.matters = attribute.mandatory || origin !== NOTHING || hasGap;
    const origins = select(this.#origins(), origin, { id: this.#id, onchange: (event) => this.#choose(event.target.value) });
    // An object without a table has only fixed values, so there is nothing to pick.
    const isFixed = !this.#source && !this.#isShape;
    const label = element("label", { for: this.#id }, this.name);
    const mark = attribute.mandatory && element("span.small", {}, say("mandatory"));
    this.#guess.hidden = !draft.isGuess(this.#entry, this.name);
    const about = element("div.about", {}, label, mark, this.#guess, attribute.description && element("p.small", {}, attribute.description));
    this.element = element("div.attribute", {}, about, !isFixed && origins, this.#detail, this.#gaps, this.#codes);
    if (isFixed) this.#detail.append(this.#valueField(this.#id));
    else this.#showDetail(origin);
    for (const spelling of Object.keys(this.#entry.codes[this.name] ?? {})) this.#addSpelling(spelling);
  }

  showGaps(gaps) {
    this.element.classList.toggle("warning", gaps.length > 0);
    this.#gaps.replaceChildren(...gaps.flatMap((gap) => this.#advice(gap)));
    for (const spelling of gaps.flatMap((gap) => gap.spellings)) this.#addSpelling(spelling);
  }

  /** Whether the gap is closed by a choice in this row. Any other lies in the values themselves. */
  awaitsChoice(gap) {
    return this.#lacksCodes(gap) || this.#origin() === NOTHING;
  }

  #lacksCodes(gap) {
    return gap.spellings.length > 0 && this.#attribute.choices.length > 0;
  }

  /** For the usual gaps the server's message names options of the command line, so the page has words of its own. */
  #advice(gap) {
    const { target } = this.#attribute;
    const sentence = (text) => element("p", {}, text);
    if (!this.awaitsChoice(gap)) return [sentence(gap.message)];
    if (this.#lacksCodes(gap)) return [sentence(say("needsCodes"))];
    if (this.#draft.lacks(target)) {
      const add = button(say("addTarget", { name: target }), () => this.#draft.addObject(target));
      return [sentence(say("needsTarget", { name: target })), add];
    }
    if (!this.#source) return [sentence(say("needsValue"))];
    return [sentence(this.#isShape ? say("needsShape") : say("needsColumn"))];
  }

  get #isShape() {
    return ["point", "geometry"].includes(this.#attribute.kind);
  }

  /** A required role needs no value if its target is one object of fixed values. */
  get #hasOnlyTarget() {
    const targets = this.#draft.mapping.table.filter((entry) => entry.class === this.#attribute.target);
    return this.#attribute.mandatory && targets.length === 1 && !targets[0].source;
  }

  get #columns() {
    return this.#source?.columns ?? [];
  }

  #origin() {
    const column = this.#entry.columns[this.name];
    if (Array.isArray(column)) return AXES;
    if (column === GEOMETRY) return SHAPE;
    if (column) return COLUMN + column;
    if (Object.hasOwn(this.#entry.values, this.name)) return FIXED;
    // Unless the mapping says otherwise, the layer's geometry goes to the class's.
    const firstShape = this.#draft.attributesOf(this.#entry).find(({ kind }) => ["point", "geometry"].includes(kind));
    return column === undefined && firstShape?.name === this.name && this.#source?.has_geometry ? SHAPE : NOTHING;
  }

  #origins() {
    const choices = [[NOTHING, this.#hasOnlyTarget ? say("onlyTarget") : say("nothing")]];
    if (this.#isShape && this.#source?.has_geometry) choices.push([SHAPE, say("ownGeometry")]);
    if (this.#attribute.kind === "point" && this.#source) choices.push([AXES, say("coordinateColumns")]);
    if (!this.#isShape) choices.push([FIXED, say("fixedValue")]);
    return [...choices, ...this.#columns.map(({ name }) => [COLUMN + name, name])];
  }

  #choose(origin) {
    const { columns, values, codes } = this.#entry;
    for (const part of [columns, values, codes]) delete part[this.name];
    this.#draft.confirm(this.#entry, this.name);
    this.#guess.hidden = true;
    this.#spellings.clear();
    this.#codes.replaceChildren();
    if (origin.startsWith(COLUMN)) columns[this.name] = origin.slice(COLUMN.length);
    else if (origin === SHAPE) columns[this.name] = GEOMETRY;
    // An empty column keeps the server from guessing one.
    else if (this.#source && !this.#hasOnlyTarget) columns[this.name] = "";
    this.#showDetail(origin);
    this.#edited();
  }

  #showDetail(origin) {
    let content = [];
    if (origin === FIXED) content = [this.#valueField(`${this.#id}-value`)];
    else if (origin === AXES) content = this.#axisLists();
    else if (origin.startsWith(COLUMN)) content = this.#samples(origin.slice(COLUMN.length));
    this.#detail.replaceChildren(...content);
  }

  #samples(columnName) {
    const samples = this.#columns.find(({ name }) => name === columnName)?.samples ?? [];
    return samples.map((sample) => element("samp", {}, sample));
  }

  #valueField(id) {
    const { columns, values } = this.#entry;
    const oninput = ({ target }) => {
      if (target.value) {
        values[this.name] = target.value;
        delete columns[this.name];
      } else delete values[this.name];
      this.#edited();
    };
    const attributes = { id, "aria-label": say("valueOf", { name: this.name }), oninput };
    const value = String(values[this.name] ?? "");
    if (this.#attribute.choices.length) return select(this.#codeChoices(), value, attributes);
    return element("input", { value, autocomplete: "off", ...attributes });
  }

  #axisLists() {
    const chosen = [...(this.#entry.columns[this.name] || [])];
    const choices = [["", "–"], ...this.#columns.map(({ name }) => [name, name])];
    return ["east", "north", "height"].map((axis, place) => {
      const onchange = ({ target }) => {
        chosen[place] = target.value;
        this.#entry.columns[this.name] = chosen[0] && chosen[1] ? chosen.filter(Boolean) : "";
        this.#edited();
      };
      return element("label.small", {}, say(axis), select(choices, chosen[place] ?? "", { id: `${this.#id}-${axis}`, onchange }));
    });
  }

  #addSpelling(spelling) {
    if (this.#spellings.has(spelling) || !this.#attribute.choices.length) return;
    this.#spellings.add(spelling);
    // Without a prototype, a cell such as "constructor" is a key like any other.
    const known = () => Object.assign(Object.create(null), this.#entry.codes[this.name]);
    const onchange = ({ target }) => {
      const codes = known();
      if (target.value) codes[spelling] = target.value;
      else delete codes[spelling];
      this.#entry.codes[this.name] = codes;
      this.#edited();
    };
    const codes = select(this.#codeChoices(), known()[spelling] ?? "", { id: `${this.#id}-code-${encodeURIComponent(spelling)}`, onchange });
    this.#codes.append(element("label", {}, element("samp", {}, spelling), say("means"), codes));
  }

  #codeChoices() {
    return [["", say("chooseCode")], ...this.#attribute.choices.map(({ value, label }) => [value, label])];
  }

  #edited() {
    this.#onEdit();
    this.#draft.changed();
  }
}
