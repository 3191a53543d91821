// The map: its view, the markers of the findings, and the mouse, touch and keyboard.

const MARKER_COLOURS = { error: "#c62828", warning: "#965800", note: "#1f6fb2" };
const CLOSEST = 400; // pixels per metre
const FARTHEST = 1e-5;
const CLUSTER = 46; // pixels
const PIN_HEIGHT = 19;
const SLOW_FRAME = 25; // milliseconds

class View {
  constructor(x = 0, y = 0, scale = 1, width = 1, height = 1) {
    Object.assign(this, { x, y, scale, width, height });
  }
  copy() { return new View(this.x, this.y, this.scale, this.width, this.height); }
  left(east) { return (east - this.x) * this.scale + this.width / 2; }
  top(north) { return (this.y - north) * this.scale + this.height / 2; }
  east(left) { return this.x + (left - this.width / 2) / this.scale; }
  north(top) { return this.y - (top - this.height / 2) / this.scale; }
  bounds(margin = 0) {
    return [this.east(-margin), this.north(this.height + margin), this.east(this.width + margin), this.north(-margin)];
  }
}

class NoiseMap {
  // `events` has finding(number), object(layer, number), nothing() and base(loaded).
  constructor(canvas, layers, findings, events) {
    Object.assign(this, { canvas, layers, findings, events });
    this.context = canvas.getContext("2d");
    this.picture = document.createElement("canvas");
    this.view = new View();
    this.period = 0;
    this.marked = [];
    this.markers = [];
    this.selected = -1;
    this.cost = 0;
    this.listen();
    this.measure();
    new ResizeObserver(() => this.measure() && this.resized()).observe(canvas);
  }

  // A map that shows everything goes on doing so.
  resized() {
    const { view, fitted } = this;
    if (fitted?.x === view.x && fitted.y === view.y && fitted.scale === view.scale) this.fit();
    else this.redraw();
  }

  measure() {
    const { clientWidth: width, clientHeight: height } = this.canvas, ratio = window.devicePixelRatio || 1;
    if (!width || (width === this.view.width && height === this.view.height && ratio === this.ratio)) return false;
    Object.assign(this.view, { width, height });
    this.ratio = ratio;
    for (const canvas of [this.canvas, this.picture]) {
      Object.assign(canvas, { width: Math.round(width * ratio), height: Math.round(height * ratio) });
    }
    return true;
  }

  // A stray coordinate must not shrink all the rest to a dot, so boxes far from the bulk are left out.
  extent() {
    const boxes = [];
    for (const layer of this.layers) {
      for (let i = 0; i < layer.count; i++) if (layer.boxes[4 * i] < Infinity) boxes.push(layer.boxes.subarray(4 * i, 4 * i + 4));
    }
    this.findings.x.forEach((x, i) => x !== null && boxes.push([x, this.findings.y[i], x, this.findings.y[i]]));
    const fences = [0, 1].map((axis) => {
      const sorted = Float64Array.from(boxes, (box) => box[axis]).sort(), tenth = Math.ceil((sorted.length - 1) / 10);
      const [low, high] = sorted.length > 4 ? [sorted[tenth], sorted.at(-1 - tenth)] : [sorted[0], sorted.at(-1)];
      const slack = 5 * (high - low) + 20000;
      return [low - slack, high + slack];
    });
    const extent = [Infinity, Infinity, -Infinity, -Infinity];
    for (const box of boxes) {
      for (const i of [0, 2]) {
        if (fences.every(([low, high], axis) => box[i + axis] >= low && box[i + axis] <= high)) extend(extent, box[i], box[i + 1]);
      }
    }
    return extent[0] < Infinity ? extent : [0, 0, 0, 0];
  }

  fit(box = (this.whole ??= this.extent()), least = 50) {
    const [west, south, east, north] = box;
    this.measure();
    const { width, height } = this.view;
    const scale = 0.84 * Math.min(width / Math.max(east - west, least), height / Math.max(north - south, least));
    Object.assign(this.view, { x: (west + east) / 2, y: (south + north) / 2, scale: Math.min(scale, CLOSEST) });
    this.fitted = box === this.whole ? this.view.copy() : null;
    this.redraw();
  }

  goTo(finding) {
    this.measure();
    this.selected = finding;
    const { x, y } = this.findings;
    Object.assign(this.view, { x: x[finding], y: y[finding], scale: Math.max(this.view.scale, 1.5) });
    this.redraw();
  }

  pan(dx, dy) {
    this.view.x -= dx / this.view.scale;
    this.view.y += dy / this.view.scale;
    this.moved();
  }

  zoom(factor, left = this.view.width / 2, top = this.view.height / 2) {
    const view = this.view, east = view.east(left), north = view.north(top);
    view.scale = Math.max(FARTHEST, Math.min(CLOSEST, view.scale * factor));
    this.pan(left - view.left(east), top - view.top(north));
  }

  // Where drawing is slow, the last picture moves along and is drawn anew at the next pause.
  moved() {
    clearTimeout(this.pause);
    if (this.cost < SLOW_FRAME) return this.redraw();
    this.present();
    this.pause = setTimeout(() => this.redraw(), 140);
  }

  redraw() {
    const start = performance.now(), context = this.picture.getContext("2d");
    context.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    context.clearRect(0, 0, this.view.width, this.view.height);
    for (const layer of this.layers) if (!layer.off) layer.draw(context, this.view, this.period);
    this.markers = this.cluster();
    for (const marker of this.markers) drawMarker(context, marker, false);
    this.pictured = this.view.copy();
    this.present();
    this.cost = performance.now() - start;
    clearTimeout(this.waiting);
    if (this.baseUrl) this.waiting = setTimeout(() => this.fetchBase(), 250);
  }

  present() {
    const { context, view, selected } = this;
    context.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    context.clearRect(0, 0, view.width, view.height);
    context.globalAlpha = 0.6;
    if (this.base) this.place(this.base.image, this.base.view);
    context.globalAlpha = 1;
    this.place(this.picture, this.pictured);
    if (selected >= 0) drawMarker(context, this.markerOf(selected), true);
    drawScaleBar(context, view);
  }

  place(image, from) {
    const [west, , , north] = from.bounds(), factor = this.view.scale / from.scale;
    this.context.drawImage(image, this.view.left(west), this.view.top(north), from.width * factor, from.height * factor);
  }

  setBase(url) {
    this.baseUrl = url;
    this.base = this.asked = null;
    this.redraw();
  }

  fetchBase() {
    const view = this.view.copy(), image = new Image();
    const address = `${this.baseUrl}&WIDTH=${view.width}&HEIGHT=${view.height}&BBOX=${view.bounds().map((edge) => edge.toFixed(2))}`;
    if (address === this.asked) return;
    image.onload = image.onerror = (event) => {
      if (address !== this.asked) return;
      this.base = event.type === "load" ? { image, view } : null;
      this.events.base(Boolean(this.base));
      this.present();
    };
    image.src = this.asked = address;
  }

  markerOf(finding) {
    const east = this.findings.x[finding], north = this.findings.y[finding];
    const colour = MARKER_COLOURS[this.findings.severity[finding]];
    return { x: this.view.left(east), y: this.view.top(north), colour, members: [finding], box: [east, north, east, north] };
  }

  // Findings come with the worst first, so a marker has the colour of its worst.
  cluster() {
    const { x, y } = this.findings, [west, south, east, north] = this.view.bounds(CLUSTER), cells = new Map();
    const size = CLUSTER / this.view.scale, column = Math.floor(west / size), row = Math.floor(south / size);
    for (const finding of this.marked) {
      if (x[finding] < west || x[finding] > east || y[finding] < south || y[finding] > north) continue;
      const cell = (Math.floor(x[finding] / size) - column) * 4096 + Math.floor(y[finding] / size) - row;
      const marker = cells.get(cell);
      if (marker) {
        marker.members.push(finding);
        extend(marker.box, x[finding], y[finding]);
      } else cells.set(cell, this.markerOf(finding));
    }
    const markers = [];
    for (const marker of cells.values()) {
      const near = markers.find((other) => Math.abs(other.x - marker.x) < 34 && Math.abs(other.y - marker.y) < 28);
      if (!near) markers.push(marker);
      else {
        near.members = near.members.concat(marker.members);
        for (const i of [0, 2]) extend(near.box, marker.box[i], marker.box[i + 1]);
      }
    }
    return markers;
  }

  pick(x, y) {
    const marker = this.markers.find((each) => Math.hypot(each.x - x, each.y - PIN_HEIGHT / 1.5 - y) < 19);
    if (marker) {
      const { box, members } = marker, spread = Math.max(box[2] - box[0], box[3] - box[1]);
      if (spread * CLOSEST > CLUSTER && this.view.scale < CLOSEST / 2) return this.fit(box, spread * 2);
      // Findings in one spot take turns.
      this.selected = members[(members.indexOf(this.selected) + 1) % members.length];
      this.present();
      return this.events.finding(this.selected);
    }
    this.selected = -1;
    this.present();
    this.context.resetTransform();
    for (const layer of this.layers.filter((each) => !each.off).reverse()) {
      const object = layer.objectAt(this.context, this.view, this.period, x, y);
      if (object >= 0) return this.events.object(layer, object);
    }
    this.events.nothing();
  }

  listen() {
    const canvas = this.canvas, pointers = new Map();
    const at = (event) => {
      const { left, top } = canvas.getBoundingClientRect();
      return [event.clientX - left, event.clientY - top];
    };
    let travelled = 0;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, at(event));
      travelled = pointers.size > 1 ? Infinity : 0;
    });
    canvas.addEventListener("pointermove", (event) => {
      const before = pointers.get(event.pointerId), now = at(event);
      if (!before) return;
      pointers.set(event.pointerId, now);
      travelled += Math.hypot(now[0] - before[0], now[1] - before[1]);
      const other = [...pointers.values()].find((point) => point !== now);
      if (!other) return this.pan(now[0] - before[0], now[1] - before[1]);
      const gap = (point) => Math.max(1, Math.hypot(point[0] - other[0], point[1] - other[1]));
      this.zoom(gap(now) / gap(before), ...other);
    });
    canvas.addEventListener("pointerup", (event) => pointers.delete(event.pointerId) && travelled < 5 && this.pick(...at(event)));
    canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
    canvas.addEventListener("dblclick", (event) => this.zoom(2, ...at(event)));
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 33 : 1);
      this.zoom(2 ** Math.max(-1, Math.min(1, -pixels / 250)), ...at(event));
    }, { passive: false });
    const keys = {
      ArrowLeft: () => this.pan(80, 0),
      ArrowRight: () => this.pan(-80, 0),
      ArrowUp: () => this.pan(0, 80),
      ArrowDown: () => this.pan(0, -80),
      "+": () => this.zoom(2),
      "=": () => this.zoom(2),
      "-": () => this.zoom(0.5),
      0: () => this.fit(),
    };
    canvas.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }
}

function scaleBar(view) {
  const most = 110 / view.scale, power = 10 ** Math.floor(Math.log10(most));
  const metres = power * [5, 2, 1].find((step) => step * power <= most * 1.0001);
  return { width: metres * view.scale, label: metres >= 1000 ? `${metres / 1000} km` : `${+metres.toPrecision(1)} m` };
}

// On the canvas, so that it stays true when printing scales the map.
function drawScaleBar(context, view) {
  const { width, label } = scaleBar(view), left = 10, bottom = view.height - 10;
  context.fillStyle = "#fffc";
  context.fillRect(left, bottom - 18, width, 18);
  Object.assign(context, { fillStyle: INK, strokeStyle: INK, lineWidth: 1.5, textAlign: "center", textBaseline: "middle" });
  context.stroke(new Path2D(`M${left} ${bottom - 7} v7 h${width} v-7`));
  context.font = "11px system-ui, sans-serif";
  context.fillText(label, left + width / 2, bottom - 9);
}

// A pin, so that it is not taken for a point of the data and does not cover the place. It is dark with a white halo,
// because the data itself may be red, orange or blue. Only its label has the colour of the severity.
function drawMarker(context, { x, y, colour, members }, chosen) {
  const count = members.length, label = count === 1 ? "!" : count < 1000 ? String(count) : `${Math.floor(count / 1000)}k`;
  const radius = chosen ? 16 : 9 + 2 * Math.min(label.length, 3), rise = radius * 1.9, angle = Math.acos(radius / rise);
  context.beginPath();
  context.arc(x, y - rise, radius, Math.PI / 2 + angle, Math.PI / 2 - angle);
  context.lineTo(x, y);
  context.closePath();
  Object.assign(context, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 5, lineJoin: "round" });
  context.stroke();
  context.fill();
  context.beginPath();
  context.arc(x, y - rise, radius - 2.5, 0, 2 * Math.PI);
  context.fillStyle = "#fff";
  context.fill();
  Object.assign(context, { fillStyle: colour, textAlign: "center", textBaseline: "middle" });
  context.font = `800 ${chosen ? 18 : 12}px system-ui, sans-serif`;
  context.fillText(label, x, y - rise + 0.5);
}
