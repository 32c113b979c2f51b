"use strict";

const SPARE = 2;  // [m] of open floor round the team, to put a goal on
const NEAR = 1.5;  // [diagonals of the scene]; what is further from the team would dwarf it
const GUTTER = 56;  // [CSS px] at the right, for the zoom buttons
const EDGE = 12;  // [CSS px]; a robot that is nearer to the border counts as out of view
const LEAST_ZOOM = 0.05, MOST_ZOOM = 4000;  // [CSS px/m]

// Chooses what part of the floor a FloorView shows. It keeps the team in view until the operator pans.
class Camera {
  constructor(view) {
    this.view = view;
    this.middle = [0, 0];  // [m]
    this.zoom = 1;  // [CSS px/m]
    this.fit();
  }

  // Show the whole scene, now and as it moves.
  fit() {
    this.mode = "fit";
    this.fittedSize = null;
  }

  // Zoom about the team, and follow it from then on. After a pan, zoom about the middle.
  step(factor, bodies) {
    this.zoom = clamp(this.zoom * factor, LEAST_ZOOM, MOST_ZOOM);
    if (this.mode === "free" || !bodies.length) return;
    this.mode = "follow";
    this.middle = median(bodies);
  }

  // Zoom by a factor, and bring this point of the floor [m] under this pixel.
  hold(point, pixel, factor = 1) {
    this.mode = "free";
    this.zoom = clamp(this.zoom * factor, LEAST_ZOOM, MOST_ZOOM);
    this.apply();
    const found = this.view.toFloor(pixel);
    this.middle = this.middle.map((value, axis) => value + point[axis] - found[axis]);
    this.apply();
  }

  // Call it before each picture. While the operator is `aiming`, the floor stays where it is.
  update(bodies, places, aiming) {
    const {canvas} = this.view, size = [canvas.clientWidth, canvas.clientHeight];
    const [width, height] = size.map(side => Math.round(side * devicePixelRatio) || 1);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, {width, height});
    this.apply();
    const team = median(bodies);
    if (this.mode === "fit") {
      const near = this.near(team, [...bodies, ...places]);
      const escaped = !aiming && !near.every(point => this.view.shows(point, EDGE));
      if (escaped || this.fittedSize !== size.join()) this.frame(team, near, size);
    } else if (this.mode === "follow" && !aiming && !this.view.shows(team, Math.min(...size) / 4)) {
      this.middle = team;
    }
    this.apply();
  }

  get spare() {
    const {steers, bounded} = this.view.ground;
    return steers && !bounded ? SPARE : 0;
  }

  near(team, points) {
    const reach = NEAR * (distance(...this.view.ground.box) + 2 * this.spare);
    return points.filter(point => distance(point, team) <= reach);
  }

  // The scenario's own box is left out once the team has left it behind on an open floor.
  frame(team, points, [width, height]) {
    const {box, bounded} = this.view.ground;
    const atHome = bounded || this.near(team, box).length === box.length;
    const held = [team, ...points, ...(atHome ? box : [])];
    const outside = points.some(point => point.some((value, axis) => value < box[0][axis] || value > box[1][axis]));
    const [low, high] = [Math.min, Math.max].map(pick => [0, 1].map(axis => pick(...held.map(point => point[axis]))));
    const room = Math.max(this.spare, outside ? distance(...box) / 10 : 0);
    const spans = [0, 1].map(axis => high[axis] - low[axis] + 2 * room);
    const zoom = Math.min((width - GUTTER - EDGE) / spans[0], (height - 2 * EDGE) / spans[1]);
    this.zoom = zoom > 0 && zoom < Infinity ? zoom : 1;
    this.middle = mean([low, high]);
    this.middle[0] += (GUTTER - EDGE) / 2 / this.zoom;
    this.fittedSize = [width, height].join();
  }

  apply() {
    this.view.show(this.middle, this.zoom * devicePixelRatio, devicePixelRatio);
  }
}

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

// One robot with a wild pose does not move it.
function median(points) {
  return [0, 1].map(axis => points.map(point => point[axis]).sort((a, b) => a - b)[(points.length - 1) >> 1]);
}
