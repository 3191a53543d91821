// The lists, their filter, and the legend. The data's own text only ever goes into textContent.

const FIRST_SHOWN = 10;
const MORE_SHOWN = 100;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { words, names, findings } = data;
const total = findings.message.length;
let map = null;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function fill(template, values) {
  return template.replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

function whereabouts(i) {
  const joined = (separator, ...parts) => parts.filter(Boolean).join(separator);
  const line = fill(names[findings.lineWords[i]], { number: findings.line[i] });
  return joined(" · ", joined(" ", names[findings.cls[i]], findings.tid[i]), names[findings.file[i]], line);
}

function description(i) {
  return element("div", "", element("p", "", names[findings.message[i]]), element("small", "", whereabouts(i)));
}

class RuleList {
  constructor(card, { severity, size }, start) {
    Object.assign(this, { card, severity, size, start, opened: card.open });
    this.list = card.querySelector("ol");
    this.rest = card.querySelector(".rest");
    this.heading = card.querySelector(".title").textContent.toLowerCase();
    this.link = document.querySelector(`#overview a[href="#${card.id}"]`);
    this.link?.addEventListener("click", (event) => {
      event.preventDefault();
      card.open = true;
      card.scrollIntoView();
      card.querySelector("summary").focus({ preventScroll: true });
    });
  }

  filter(terms, severities) {
    const wanted = terms.filter((term) => !this.heading.includes(term));
    this.matches = [];
    for (let i = this.start; severities.has(this.severity) && i < this.start + this.size; i++) {
      if (wanted.every((term) => searchable(i).includes(term))) this.matches.push(i);
    }
    const count = this.matches.length;
    this.card.hidden = !count;
    this.card.open = terms.length > 0 || this.opened;
    const counted = count === this.size ? count : `${count} / ${this.size}`;
    for (const holder of [this.card, this.link]) if (holder) holder.querySelector(".count").textContent = counted;
    // The line keeps its room, so that the search field below it stays where it is.
    this.link?.parentElement.toggleAttribute("inert", !count);
    this.list.replaceChildren();
    this.show(FIRST_SHOWN);
  }

  show(count) {
    const shown = this.list.children.length, left = this.matches.length - shown - count;
    this.list.append(...this.matches.slice(shown, shown + count).map(item));
    this.rest.replaceChildren();
    if (left <= 0) return;
    const more = element("button", "", words.more);
    more.onclick = () => {
      this.show(MORE_SHOWN);
      this.list.children[shown + count].querySelector("button")?.focus({ preventScroll: true });
    };
    this.rest.append(fill(words.rest, { count: left }), " ", more);
  }
}

const searchTexts = new Array(total);
function searchable(i) {
  return (searchTexts[i] ??= `${names[findings.message[i]]} ${whereabouts(i)}`.toLowerCase());
}

function item(i) {
  const row = element("li", "", description(i));
  row.dataset.finding = i;
  if (!map || findings.x[i] === null) return row;
  const pin = element("button", "pin");
  pin.title = words.show;
  pin.setAttribute("aria-label", words.show);
  row.append(pin);
  row.className = "located";
  row.onclick = (event) => {
    // Selecting a value to copy it is no click.
    if (event.target !== pin && String(getSelection())) return;
    reveal(findings.tid[i]);
    map.goTo(i);
    announce(description(i), i);
    byId("view").scrollIntoView({ block: "nearest" });
  };
  return row;
}

// The object may be in a layer that is off, or exist only by day or by night.
function reveal(tid) {
  const layer = tid && map.layers.find((each) => each.tids.includes(tid));
  if (!layer) return;
  if (layer.off && layer.filled) for (const other of map.layers) other.off ||= other.filled;
  layer.off = false;
  setPeriod(layer.classes[map.period][layer.tids.indexOf(tid)] < 0 ? 1 - map.period : map.period);
}

function announce(content, finding = -1) {
  byId("callout").hidden = !content;
  byId("callout").replaceChildren(content || "");
  document.querySelector("li.chosen")?.classList.remove("chosen");
  document.querySelector(`li[data-finding="${finding}"]`)?.classList.add("chosen");
}

function applyFilter() {
  const terms = (byId("search")?.value ?? "").toLowerCase().split(/\s+/).filter(Boolean);
  const severities = new Set([...document.querySelectorAll("[data-severity]:checked")].map((box) => box.dataset.severity));
  for (const list of lists) list.filter(terms, severities);
  const matches = [].concat(...lists.map((list) => list.matches));
  if (total) byId("status").textContent = matches.length < total ? fill(words.matching, { count: matches.length, total }) : "";
  if (!map) return;
  map.marked = matches.filter((i) => findings.x[i] !== null);
  map.selected = -1;
  announce(null);
}

function swatch(layer, colour) {
  const sample = element("i", `swatch ${layer.kind} ${layer.marker || ""} ${layer.casing ? "cased" : ""} ${colour ? "" : "hollow"}`);
  if (colour) sample.style.backgroundColor = `rgb(${colour})`;
  return sample;
}

function isGraded(layer) {
  return layer.legend[0][0] !== "";
}

function legendOf(layer) {
  const box = Object.assign(element("input"), { type: "checkbox", checked: !layer.off });
  box.onchange = () => {
    layer.off = !box.checked;
    map.redraw();
  };
  const label = element("label", "", box, layer.title), [first] = layer.legend;
  label.title = layer.name;
  if (!isGraded(layer)) {
    box.after(swatch(layer, first[1]));
    return label;
  }
  if (layer.captions) label.append(element("small", "", layer.captions[map.period]));
  // A zone's legend has entries that exist for one index only.
  const entries = layer.legend.filter((_, entry) => !layer.filled || layer.byClass[map.period][entry].length);
  const keys = entries.map(([text, colour]) => element("span", "", swatch(layer, colour), text));
  return element("div", "graded", label, element("div", "keys", ...keys));
}

function setPeriod(period) {
  map.period = period;
  for (const button of byId("periods").children) button.setAttribute("aria-pressed", +button.dataset.period === period);
  const topFirst = [...map.layers].reverse(), plain = topFirst.filter((layer) => !isGraded(layer)).map(legendOf);
  byId("legend").replaceChildren(...topFirst.filter(isGraded).map(legendOf));
  if (plain.length) byId("legend").append(element("div", "plain", ...plain));
}

function tooltipOf(layer, object) {
  const lines = layer.tooltip.filter((line) => line.periods[map.period] && line.indexes[object]);
  if (!lines.length) return [];
  const cells = lines.flatMap((line) => [element("dt", "", line.caption), element("dd", "", line.texts[line.indexes[object]])]);
  return [element("dl", "tooltip", ...cells)];
}

function startMap() {
  const layers = data.map.layers.map((packed) => new Layer(packed));
  map = new NoiseMap(byId("map"), layers, findings, {
    finding: (i) => announce(description(i), i),
    object(layer, i) {
      const [label] = layer.legend[layer.classes[map.period][i]];
      const value = [layer.captions?.[map.period], label].filter(Boolean).join(": ");
      announce(element("div", "", element("p", "", `${layer.title}: ${layer.tids[i]}`), element("small", "", value), ...tooltipOf(layer, i)));
    },
    nothing: () => announce(null),
    base: (loaded) => (byId("credit").textContent = loaded ? `© ${data.map.base.credit}` : words.offline),
  });
  byId("zoom-in").onclick = () => map.zoom(2);
  byId("zoom-out").onclick = () => map.zoom(0.5);
  byId("fit").onclick = () => map.fit();
  const timed = layers.filter((layer) => layer.captions);
  byId("periods").hidden = !timed.length;
  for (const button of byId("periods").children) {
    button.onclick = () => {
      setPeriod(+button.dataset.period);
      map.redraw();
    };
  }
  byId("base")?.addEventListener("change", ({ target }) => {
    byId("credit").textContent = "";
    map.setBase(target.checked ? data.map.base.url : null);
  });
  setPeriod(timed.length && timed.every((layer) => layer.classes[0].every((entry) => entry < 0)) ? 1 : 0);
}

// The page of `lbkconv serve` shows the report in a frame, below a verdict and within landmarks of its own.
function fitIntoFrame() {
  const main = document.querySelector("main");
  main.replaceWith(element("div", main.className, ...main.childNodes));
  for (const part of document.querySelectorAll("header, footer")) part.remove();
  document.documentElement.classList.add("framed");
}

if (location.hash === "#framed") fitIntoFrame();
const lists = [];
findings.severity = [];
document.querySelectorAll(".rule").forEach((card, number) => {
  const group = data.groups[number];
  lists.push(new RuleList(card, group, findings.severity.length));
  for (let i = 0; i < group.size; i++) findings.severity.push(group.severity);
});
for (const part of document.querySelectorAll(".scripted")) part.hidden = false;
if (data.map) startMap();
applyFilter();
map?.fit();

let typing;
document.querySelector(".filters")?.addEventListener("input", () => {
  const update = () => {
    applyFilter();
    map?.redraw();
  };
  clearTimeout(typing);
  if (total < 5000) update();
  else typing = setTimeout(update, 150);
});
addEventListener("beforeprint", () => lists.forEach((list) => (list.card.open = true)));
