"use strict";

// Draws a team on a canvas. `ground` and `overlay` are what drawing/browser.py makes.
class FloorView {
  constructor(canvas, ground) {
    Object.assign(this, {canvas, ground, pen: canvas.getContext("2d")});
    this.backdrop = document.createElement("canvas");
  }

  // Shows at least this box [m], on a canvas of `ratio` pixels to a CSS pixel.
  fit([[left, bottom], [right, top]], ratio = 1) {
    const {width, height} = this.canvas;
    this.ratio = ratio;
    this.scale = Math.min(width / (right - left), height / (top - bottom));
    this.middle = [(left + right) / 2, (bottom + top) / 2];
  }

  toPixels([x, y]) {
    const {canvas, scale, middle} = this;
    return [canvas.width / 2 + scale * (x - middle[0]), canvas.height / 2 - scale * (y - middle[1])];
  }

  toFloor([u, v]) {
    const {canvas, scale, middle} = this;
    return [middle[0] + (u - canvas.width / 2) / scale, middle[1] - (v - canvas.height / 2) / scale];
  }

  get bodyRadius() {
    return Math.max(this.ground.radius * this.scale, (this.ground.names.length > 30 ? 4 : 6) * this.ratio);
  }

  // `bodies`, `setpoints` and `held` have a point a robot, and `trails` a list of points.
  // `hollow` and `troubled` list robots. A goal is x, y and optionally a heading.
  draw({overlay, bodies, setpoints = [], held = [], trails, hollow = [], troubled = [], goal, aim}) {
    const {pen, ratio, ground} = this, radius = this.bodyRadius;
    pen.drawImage(this.drawBackdrop(overlay), 0, 0);
    const edges = overlay.edges.map(([i, k]) => [bodies[i], bodies[k]]);
    this.stroke(pen, this.path(edges), "#aab0ba", 1.2);
    pen.globalAlpha = 0.55;
    trails.forEach((trail, i) => this.stroke(pen, this.path([trail]), ground.colours[i], 1.5));
    pen.globalAlpha = 1;
    if (goal) this.drawGoal(goal, "#1c2330");
    if (aim) this.drawGoal(aim, "#2f855a");
    pen.font = `${13 * ratio}px system-ui, sans-serif`;
    bodies.forEach((body, i) => {
      const [u, v] = this.toPixels(body), disc = this.circle(body, radius);
      pen.fillStyle = hollow.includes(i) ? "white" : ground.colours[i];
      pen.fill(disc);
      this.stroke(pen, disc, ground.colours[i], 1.5);
      if (troubled.includes(i)) this.stroke(pen, this.circle(body, radius + 5 * ratio), "#c53030", 2.5);
      pen.fillStyle = "#1c2330";
      if (bodies.length <= 30) pen.fillText(ground.names[i], u + radius + 3 * ratio, v - radius);
    });
    for (const [u, v] of held.map(point => this.toPixels(point))) {
      pen.fillRect(u - 2 * ratio, v - 2 * ratio, 4 * ratio, 4 * ratio);
    }
    setpoints.forEach(point => pen.fill(this.circle(point, 2 * ratio)));
  }

  // A map may have 100,000 corners, so it is drawn anew only when it has to be.
  drawBackdrop(overlay) {
    const {backdrop, ground} = this, {width, height} = this.canvas;
    const key = [width, height, this.scale, this.middle].join();
    if (key === this.key && overlay === this.overlay) return backdrop;
    Object.assign(this, {key, overlay});
    Object.assign(backdrop, {width, height});
    const pen = backdrop.getContext("2d"), walls = this.path(ground.walls, true), solid = new Path2D(walls);
    pen.fillStyle = "white";
    pen.fillRect(0, 0, width, height);
    const step = 10 ** Math.ceil(Math.log10(25 * this.ratio / this.scale));
    this.drawGrid(pen, step);
    this.stroke(pen, this.path(overlay.cells, true), "#9db4d6", 1.2);
    this.stroke(pen, this.path(overlay.areas, true), "#5b7db1", 2);
    if (ground.bounded) solid.rect(0, 0, width, height);
    pen.fillStyle = "#d9dde3";
    pen.fill(solid, "evenodd");
    this.stroke(pen, walls, "#444b57", 1.2);
    Object.assign(pen, {fillStyle: "#5a6474", font: `${12 * this.ratio}px system-ui, sans-serif`});
    pen.fillText(`grid: ${Number(step.toPrecision(1))} m`, 8 * this.ratio, height - 8 * this.ratio);
    return backdrop;
  }

  drawGrid(pen, step) {
    const [left, top] = this.toFloor([0, 0]), [right, bottom] = this.toFloor([this.canvas.width, this.canvas.height]);
    const marks = (from, to) => Array.from(
      {length: Math.min((to - from) / step + 1, 500) || 0}, (_, k) => (Math.ceil(from / step) + k) * step);
    const lines = [
      ...marks(left, right).map(x => [[x, bottom], [x, top]]),
      ...marks(bottom, top).map(y => [[left, y], [right, y]]),
    ];
    this.stroke(pen, this.path(lines), "#edeff2", 1);
  }

  drawGoal([x, y, heading], colour) {
    const size = 11 * this.ratio, length = 3 * size / this.scale;
    const ahead = (share, turn = 0) => [
      x + share * length * Math.cos(heading + turn), y + share * length * Math.sin(heading + turn)];
    const mark = this.path(heading === undefined ? [] : [[[x, y], ahead(1)], [ahead(0.75, 0.2), ahead(1), ahead(0.75, -0.2)]]);
    mark.addPath(this.circle([x, y], size));
    this.stroke(this.pen, mark, colour, 2);
  }

  circle(point, radius) {
    const path = new Path2D();
    path.arc(...this.toPixels(point), radius, 0, 2 * Math.PI);
    return path;
  }

  path(lines, closed = false) {
    const path = new Path2D();
    for (const line of lines) {
      const points = closed ? [...line, line[0]] : line;
      points.forEach((point, k) => path[k ? "lineTo" : "moveTo"](...this.toPixels(point)));
    }
    return path;
  }

  stroke(pen, path, colour, width) {
    Object.assign(pen, {strokeStyle: colour, lineWidth: width * this.ratio});
    pen.stroke(path);
  }
}
