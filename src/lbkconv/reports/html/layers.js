"use strict";
// The data of the map: unpacking, drawing, and finding the object under the pointer.

const PIXELS_PER_MM = 96 / 25.4;
const INK = "#1c2430";
// Browsers fill and stroke many short paths faster than one long one.
const PATH_LENGTH = 400;

function startsOf(counts) {
  const starts = new Uint32Array(counts.length + 1);
  counts.forEach((count, i) => (starts[i + 1] = starts[i] + count));
  return starts;
}

class Layer {
  constructor(packed) {
    Object.assign(this, packed);
    this.ringStarts = startsOf(packed.rings);
    this.vertexStarts = startsOf(packed.vertices);
    this.xy = new Float64Array(packed.steps.length);
    const cell = [0, 0];
    packed.steps.forEach((step, i) => (this.xy[i] = (cell[i % 2] += step) * packed.grid));
    this.steps = packed.steps = null;
    this.count = packed.rings.length;
    this.boxes = new Float64Array(4 * this.count);
    for (let i = 0; i < this.count; i++) this.boxes.set(this.boxOf(i), 4 * i);
    this.byClass = packed.classes.map((classes) => {
      const members = packed.legend.map(() => []);
      classes.forEach((entry, i) => entry >= 0 && members[entry].push(i));
      return members;
    });
  }

  boxOf(object) {
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    const end = this.vertexStarts[this.ringStarts[object + 1]];
    for (let v = this.vertexStarts[this.ringStarts[object]]; v < end; v++) {
      extend(box, this.xy[2 * v], this.xy[2 * v + 1]);
    }
    return box;
  }

  meets(object, [west, south, east, north]) {
    const b = this.boxes, i = 4 * object;
    return b[i] <= east && b[i + 2] >= west && b[i + 1] <= north && b[i + 3] >= south;
  }

  // The standard's sizes are for large scales; from afar they would hide each other.
  thinning(view) {
    return Math.max(0.45, Math.min(1, Math.sqrt(view.scale * 4)));
  }

  draw(context, view, period) {
    const bounds = view.bounds(20);
    const classes = this.byClass[period].map((members) => members.filter((object) => this.meets(object, bounds)));
    const size = PIXELS_PER_MM * this.thinning(view);
    context.lineJoin = context.lineCap = "round";
    if (this.casing) this.strokeLines(context, view, classes.flat(), INK, this.casing * size);
    classes.forEach((objects, entry) => {
      const colour = this.legend[entry][1] && `rgb(${this.legend[entry][1]})`;
      if (this.kind === "point") this.drawPoints(context, view, objects, colour, size);
      else if (entry === this.dashed) this.strokeDashed(context, view, objects, colour, this.width * size);
      else if (this.kind === "line") this.strokeLines(context, view, objects, colour, (this.width || 0.45) * size);
      else this.fillSurfaces(context, view, objects, colour);
    });
  }

  strokeLines(context, view, objects, colour, width) {
    context.strokeStyle = colour;
    context.lineWidth = width;
    const repeats = this.repeatFilter(view);
    let length = 0;
    context.beginPath();
    for (const object of objects) {
      if (!repeats(object)) length += this.trace(context, view, object);
      if (length < PATH_LENGTH) continue;
      context.stroke();
      context.beginPath();
      length = 0;
    }
    context.stroke();
  }

  strokeDashed(context, view, objects, colour, width) {
    context.lineCap = "butt";
    context.setLineDash([2 * width, width]);
    this.strokeLines(context, view, objects, colour, width);
    context.setLineDash([]);
    context.lineWidth = width / 2;
    context.beginPath();
    for (const object of objects) {
      const first = this.vertexStarts[this.ringStarts[object]], last = this.vertexStarts[this.ringStarts[object + 1]] - 1;
      if (last <= first) continue;
      this.traceBar(context, view, first, first + 1, 1.25 * width);
      this.traceBar(context, view, last, last - 1, 1.25 * width);
    }
    context.stroke();
    context.lineCap = "round";
  }

  // A bar through a vertex, at right angles to the way to its neighbour.
  traceBar(context, view, vertex, neighbour, reach) {
    const x = view.left(this.xy[2 * vertex]), y = view.top(this.xy[2 * vertex + 1]);
    const angle = Math.atan2(view.top(this.xy[2 * neighbour + 1]) - y, view.left(this.xy[2 * neighbour]) - x);
    context.moveTo(x - reach * Math.sin(angle), y + reach * Math.cos(angle));
    context.lineTo(x + reach * Math.sin(angle), y - reach * Math.cos(angle));
  }

  fillSurfaces(context, view, objects, colour) {
    const repeats = this.repeatFilter(view);
    context.fillStyle = colour || "transparent";
    context.strokeStyle = colour || INK;
    context.lineWidth = this.filled ? 0.5 : 1.2;
    for (const object of objects) {
      if (repeats(object)) continue;
      context.beginPath();
      this.trace(context, view, object);
      context.globalAlpha = this.filled ? 0.75 : 0.14;
      context.fill("evenodd");
      context.globalAlpha = 1;
      context.stroke();
    }
  }

  drawPoints(context, view, objects, colour, size) {
    const taken = new Set(), radius = (this.size || 1.3) * size * 0.8;
    context.fillStyle = colour || "transparent";
    context.strokeStyle = this.neutral ? "#fff" : INK;
    context.lineWidth = radius < 3 ? 0.4 : 1;
    for (const object of objects) {
      for (let v = this.vertexStarts[this.ringStarts[object]]; v < this.vertexStarts[this.ringStarts[object + 1]]; v++) {
        const x = view.left(this.xy[2 * v]), y = view.top(this.xy[2 * v + 1]), cell = cellAt(x, y, radius * 1.5);
        if (taken.has(cell)) continue;
        taken.add(cell);
        traceMarker(context, this.marker, x, y, radius);
        context.fill();
        context.stroke();
      }
    }
  }

  // Of the objects that are mere specks at this scale, one in each spot is enough.
  repeatFilter(view) {
    const taken = new Set(), b = this.boxes, speck = 3 / view.scale;
    return (object) => {
      const i = 4 * object;
      if (b[i + 2] - b[i] > speck || b[i + 3] - b[i + 1] > speck) return false;
      return taken.size === taken.add(cellAt(view.left(b[i]), view.top(b[i + 1]), 2)).size;
    };
  }

  trace(path, view, object) {
    let length = 0;
    for (let ring = this.ringStarts[object]; ring < this.ringStarts[object + 1]; ring++) {
      const start = this.vertexStarts[ring], end = this.vertexStarts[ring + 1];
      let lastX = 0, lastY = 0;
      for (let v = start; v < end; v++) {
        const x = view.left(this.xy[2 * v]), y = view.top(this.xy[2 * v + 1]);
        if (v > start && v < end - 1 && Math.abs(x - lastX) + Math.abs(y - lastY) < 1) continue;
        if (v === start) path.moveTo(x, y);
        // A path without length would not be drawn at all.
        if (v > start || end - start === 1) path.lineTo(x + 0.01, y);
        lastX = x;
        lastY = y;
        length++;
      }
    }
    return length;
  }

  // The object at a pixel, or -1. The context must not be transformed.
  objectAt(context, view, period, x, y) {
    const reach = 7 / view.scale, east = view.east(x), north = view.north(y);
    const near = [east - reach, north - reach, east + reach, north + reach];
    context.lineWidth = 14;
    context.lineCap = "round";
    return this.classes[period].findLastIndex((entry, object) => {
      if (entry < 0 || !this.meets(object, near)) return false;
      const path = new Path2D();
      this.trace(path, view, object);
      const inside = this.kind === "surface" && (this.filled || this.neutral);
      return inside ? context.isPointInPath(path, x, y, "evenodd") : context.isPointInStroke(path, x, y);
    });
  }
}

function extend(box, x, y) {
  if (x < box[0]) box[0] = x;
  if (y < box[1]) box[1] = y;
  if (x > box[2]) box[2] = x;
  if (y > box[3]) box[3] = y;
}

function cellAt(x, y, size) {
  return Math.floor(x / size) * 16384 + Math.floor(y / size);
}

function traceMarker(context, marker, x, y, radius) {
  context.beginPath();
  if (marker !== "triangle") return context.arc(x, y, radius, 0, 2 * Math.PI);
  context.moveTo(x, y - 1.9 * radius);
  context.lineTo(x + 1.7 * radius, y + 1.1 * radius);
  context.lineTo(x - 1.7 * radius, y + 1.1 * radius);
  context.closePath();
}
