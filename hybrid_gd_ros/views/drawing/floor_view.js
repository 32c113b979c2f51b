"use strict";

const INK = "#1c2330", RED = "#c53030", GREEN = "#2f855a", SEEN = "#a8762f";
const CROWD = 30;  // robots, beyond which their names would hide them
const ARROW = 48;  // [CSS px]; long enough for a finger to tell its tip from its foot
const MANY_CORNERS = 5000;  // of the walls; more take over a frame to paint
const REST_FRAMES = 8;  // without a move, after which a pan or a zoom has ended
const GRID_GAP = 40;  // [CSS px] at least between grid lines, which leaves room for their numbers
const HATCH = 7;  // [CSS px] between the stripes of a seen obstacle
const DASHED_REACH = 5000;  // [CSS px] beyond the border

// Draws a team on a canvas. `ground` and `overlay` are what drawing/browser.py makes.
class FloorView {
  constructor(canvas, ground) {
    Object.assign(this, {canvas, ground, pen: canvas.getContext("2d")});
    this.backdrop = document.createElement("canvas");
    this.large = ground.walls.flat().length > MANY_CORNERS;
  }

  // Shows at least this box [m].
  fit([[left, bottom], [right, top]]) {
    const {width, height} = this.canvas;
    this.show([(left + right) / 2, (bottom + top) / 2], Math.min(width / (right - left), height / (top - bottom)), 1);
  }

  // Shows the floor round `middle` [m] at `scale` [px/m], on a canvas of `ratio` pixels to a CSS pixel.
  show(middle, scale, ratio) {
    Object.assign(this, {middle, scale, ratio});
  }

  // Tells whether a point [m] is in view, and at least `margin` [CSS px] from the border.
  shows(point, margin = 0) {
    const sides = [this.canvas.width, this.canvas.height], least = margin * this.ratio;
    return this.toPixels(point).every((value, axis) => value >= least && value <= sides[axis] - least);
  }

  toPixels([x, y]) {
    const {canvas, scale, middle} = this;
    return [canvas.width / 2 + scale * (x - middle[0]), canvas.height / 2 - scale * (y - middle[1])];
  }

  toFloor([u, v]) {
    const {canvas, scale, middle} = this;
    return [middle[0] + (u - canvas.width / 2) / scale, middle[1] - (v - canvas.height / 2) / scale];
  }

  // In pixels. A robot is never drawn too small to see.
  bodyRadius(robot) {
    const {radii, names} = this.ground;
    return Math.max(radii[robot] * this.scale, (names.length > CROWD ? 4 : 6) * this.ratio);
  }

  // `bodies`, `setpoints` and `held` have a point a robot, and `trails` and `routes` a list of points.
  // `headings` has an angle or null. `hollow`, `troubled` and `chosen` list robots.
  // A goal is x, y and a heading. `goals` are those of the groups that were split off.
  // `ghost` is an order that has not been sent: its `places`, and perhaps its `goal`.
  draw({overlay, bodies, headings = [], setpoints = [], held = [], trails, routes = [], hollow = [], troubled = [], chosen = [], goal, goals = [], ghost}) {
    const {pen, ratio, ground} = this;
    this.drawBackdrop(overlay);
    this.drawSeen(pen, overlay.seen);
    const edges = overlay.edges.map(([i, k]) => [bodies[i], bodies[k]]);
    this.stroke(pen, this.path(edges), "#aab0ba", 1.2);
    pen.globalAlpha = 0.55;
    trails.forEach((trail, i) => this.stroke(pen, this.path([trail]), ground.colours[i], 1.5));
    pen.globalAlpha = 1;
    routes.forEach((route, i) => route.length && this.drawRoute(i, [bodies[i], ...route]));
    pen.font = `${13 * ratio}px system-ui, sans-serif`;
    if (goal && this.shows(goal)) this.drawGoal(goal, INK);
    else if (goal) this.drawPointer(goal, INK, "goal");
    goals.forEach(other => this.drawGoal(other, "#8a93a3"));
    chosen.forEach(i => this.stroke(pen, this.circle(bodies[i], this.bodyRadius(i) + 4 * ratio), GREEN, 3));
    bodies.forEach((body, i) => {
      if (this.shows(body)) this.drawBody(i, body, headings[i], hollow.includes(i), troubled.includes(i));
      else if (troubled.includes(i)) this.drawPointer(body, RED, ground.names[i]);
      else this.drawPointer(body, ground.colours[i], "");
    });
    pen.fillStyle = INK;
    bodies.forEach((body, i) => {
      const [u, v] = this.toPixels(body), radius = this.bodyRadius(i);
      if (bodies.length <= CROWD || troubled.includes(i)) pen.fillText(ground.names[i], u + radius + 3 * ratio, v - radius);
    });
    for (const [u, v] of held.map(point => this.toPixels(point))) {
      pen.fillRect(u - 2 * ratio, v - 2 * ratio, 4 * ratio, 4 * ratio);
    }
    setpoints.forEach(point => pen.fill(this.circle(point, 2 * ratio)));
    if (ghost) this.drawGhost(ghost);
  }

  drawBody(robot, body, heading, hollow, troubled) {
    const {pen, ratio, ground} = this, radius = this.bodyRadius(robot), colour = ground.colours[robot];
    const disc = this.circle(body, radius);
    pen.fillStyle = hollow ? "white" : colour;
    pen.fill(disc);
    this.stroke(pen, disc, colour, 1.5);
    if (typeof heading === "number") {
      const nose = this.ahead(body, heading, 1.25 * radius + 3 * ratio);
      const [left, right] = [-0.6, 0.6].map(turn => this.ahead(body, heading + turn, 0.8 * radius));
      pen.fillStyle = INK;
      pen.fill(this.path([[left, nose, right]], true));
    }
    if (troubled) this.stroke(pen, this.circle(body, radius + 5 * ratio), RED, 2.5);
  }

  // A canvas takes time for every dash, seen or not, so a route that runs far out of view is solid.
  drawRoute(robot, points) {
    const {pen, ratio} = this, colour = this.ground.colours[robot];
    const dashed = points.every(point => this.shows(point, -DASHED_REACH));
    pen.setLineDash(dashed ? [5 * ratio, 4 * ratio] : []);
    this.stroke(pen, this.path([[...points].reverse()]), colour, dashed ? 1.5 : 0.5);
    pen.setLineDash([]);
    this.stroke(pen, this.circle(points.at(-1), this.bodyRadius(robot)), colour, 1.2);
  }

  // An arrowhead on the border, towards a point that is out of view.
  drawPointer(point, colour, label) {
    const {pen, ratio, middle, canvas: {width, height}} = this;
    const angle = Math.atan2(point[1] - middle[1], point[0] - middle[0]);
    const reach = Math.min(width / Math.abs(Math.cos(angle)), height / Math.abs(Math.sin(angle))) / 2;
    const tip = this.ahead(middle, angle, reach - 2 * ratio);
    const barbs = [-0.45, 0.45].map(turn => this.ahead(tip, angle + turn, -14 * ratio));
    pen.fillStyle = colour;
    pen.fill(this.path([[tip, ...barbs]], true));
    const [u, v] = this.toPixels(this.ahead(tip, angle, -24 * ratio));
    pen.fillText(label, u - (u > width / 2 ? pen.measureText(label).width : 0), v + 4 * ratio);
  }

  drawGhost({places, robots = [], goal, faint, handle}) {
    const {pen, ratio} = this, discs = new Path2D();
    places.forEach((place, i) => discs.addPath(this.circle(place, this.bodyRadius(robots[i] ?? i))));
    pen.globalAlpha = faint ? 0.5 : 1;
    pen.fillStyle = `${GREEN}33`;
    pen.fill(discs);
    this.stroke(pen, discs, GREEN, 1.5);
    if (goal) this.drawGoal(goal, GREEN);
    if (handle) this.stroke(pen, this.circle(this.tip(goal), 14 * ratio), GREEN, 1);
    pen.globalAlpha = 1;
  }

  // A map may have 100,000 corners, so it is painted anew only when it has to be. While the view of
  // a large one moves, the last painting is stretched instead, which keeps Stop responsive.
  drawBackdrop(overlay) {
    const key = [this.canvas.width, this.canvas.height, this.scale, this.middle].join();
    this.framesAtRest = key === this.lastKey ? this.framesAtRest + 1 : 0;
    this.lastKey = key;
    if (overlay !== this.overlay) this.outlines = JSON.stringify([overlay.cells, overlay.areas]);
    this.overlay = overlay;
    const moved = key !== this.painted?.key && (!this.large || this.framesAtRest >= REST_FRAMES);
    if (moved || this.outlines !== this.painted?.outlines) {
      this.paintBackdrop(overlay);
      const corners = [[0, 0], [this.canvas.width, this.canvas.height]].map(pixel => this.toFloor(pixel));
      this.painted = {key, corners, outlines: this.outlines};
    }
    const [[left, top], [right, bottom]] = this.painted.corners.map(point => this.toPixels(point).map(Math.round));
    this.pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
    this.pen.drawImage(this.backdrop, left, top, right - left, bottom - top);
  }

  paintBackdrop(overlay) {
    const {backdrop, ground} = this, {width, height} = this.canvas;
    Object.assign(backdrop, {width, height});
    const pen = backdrop.getContext("2d"), walls = this.path(ground.walls, true), solid = new Path2D(walls);
    pen.fillStyle = "white";
    pen.fillRect(0, 0, width, height);
    const grid = this.grid();
    this.drawGrid(pen, grid);
    this.stroke(pen, this.path(overlay.cells, true), "#9db4d6", 1.2);
    this.stroke(pen, this.path(overlay.areas, true), "#5b7db1", 2);
    if (ground.bounded) solid.rect(0, 0, width, height);
    pen.fillStyle = "#d9dde3";
    pen.fill(solid, "evenodd");
    this.stroke(pen, walls, "#444b57", 1.2);
    this.drawAxes(pen, grid);
  }

  // What the lidars have found: x, y and a radius each [m]. Stripes tell it from a robot.
  drawSeen(pen, seen = []) {
    if (!seen.length) return;
    const {ratio, canvas: {width, height}} = this, discs = new Path2D(), stripes = new Path2D();
    for (const [x, y, radius] of seen) discs.addPath(this.circle([x, y], Math.max(radius * this.scale, 2 * ratio)));
    for (let u = 0; u < width + height; u += HATCH * ratio) {
      stripes.moveTo(u, 0);
      stripes.lineTo(u - height, height);
    }
    this.stroke(pen, discs, SEEN, 1.2);
    pen.save();
    pen.clip(discs);
    this.stroke(pen, stripes, SEEN, 1);
    pen.restore();
  }

  // The x and the y [m] of the grid lines in view. They are 1, 2 or 5 times a power of ten apart.
  grid() {
    const least = GRID_GAP * this.ratio / this.scale, power = 10 ** Math.floor(Math.log10(least));
    const step = power * [1, 2, 5, 10].find(factor => factor * power >= least);
    const [left, top] = this.toFloor([0, 0]), [right, bottom] = this.toFloor([this.canvas.width, this.canvas.height]);
    const marks = (from, to) => Array.from(
      {length: Math.min((to - from) / step + 1, 500) || 0}, (_, k) => (Math.ceil(from / step) + k) * step);
    return {xs: marks(left, right), ys: marks(bottom, top), left, top, right, bottom};
  }

  drawGrid(pen, {xs, ys, left, top, right, bottom}) {
    const lines = [...xs.map(x => [[x, bottom], [x, top]]), ...ys.map(y => [[left, y], [right, y]])];
    this.stroke(pen, this.path(lines), "#edeff2", 1);
  }

  // Numbers the grid along the bottom and the left border, clear of the axes' names and the page's buttons.
  drawAxes(pen, {xs, ys}) {
    const {ratio, canvas: {width, height}} = this, inset = 4 * ratio, clear = GRID_GAP * ratio;
    const number = value => String(Number(value.toPrecision(9)));
    Object.assign(pen, {fillStyle: "#5a6474", font: `${11 * ratio}px system-ui, sans-serif`, textAlign: "left"});
    pen.fillText("x [m]", inset, height - inset);
    if (this.ground.planar) pen.fillText("y [m]", inset, 3 * inset);
    for (const y of this.ground.planar ? ys : []) {
      const v = this.toPixels([0, y])[1];
      if (v > clear / 1.5 && v < height - clear / 1.5) pen.fillText(number(y), inset, v + inset);
    }
    pen.textAlign = "center";
    for (const x of xs) {
      const u = this.toPixels([x, 0])[0];
      if (u > 1.25 * clear && u < width - 1.5 * clear) pen.fillText(number(x), u, height - inset);
    }
  }

  drawGoal(goal, colour) {
    const tip = this.tip(goal);
    const [left, right] = [-0.5, 0.5].map(turn => this.ahead(tip, goal[2] + turn, -10 * this.ratio));
    const mark = this.path([[goal, tip], [left, tip, right]]);
    mark.addPath(this.circle(goal, 8 * this.ratio));
    this.stroke(this.pen, mark, colour, 2);
  }

  // The end [m] of a goal's arrow.
  tip([x, y, heading]) {
    return this.ahead([x, y], heading, ARROW * this.ratio);
  }

  // The point [m] that lies so many pixels from another, at this angle.
  ahead([x, y], angle, pixels) {
    return [x + pixels / this.scale * Math.cos(angle), y + pixels / this.scale * Math.sin(angle)];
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

function distance([x, y], [u, v]) {
  return Math.hypot(x - u, y - v);
}
