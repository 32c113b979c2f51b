"use strict";

// Turns clicks and drags on the floor into goals. `scene()` gives the view and the bodies, if any.
class Steering {
  constructor(canvas, scene, send) {
    Object.assign(this, {canvas, scene, press: null, aim: null});
    canvas.onpointerdown = event => this.begin(event);
    canvas.onpointermove = event => this.move(event);
    canvas.onpointercancel = () => this.end();
    canvas.onpointerup = () => {
      if (this.aim) send(this.aim);
      this.end();
    };
  }

  pixels(event) {
    const {left, top, width} = this.canvas.getBoundingClientRect(), ratio = this.canvas.width / width;
    return [(event.clientX - left) * ratio, (event.clientY - top) * ratio];
  }

  begin(event) {
    const scene = this.scene();
    if (!scene || event.button || !event.isPrimary) return this.end();
    const {view, bodies} = scene, pixels = this.pixels(event), at = view.toFloor(pixels);
    const reach = (view.bodyRadius + 6 * view.ratio) / view.scale;
    const onRobot = bodies.some(body => distance(body, at) < reach);
    this.press = {view, pixels, at, centre: onRobot && mean(bodies)};
    this.aim = onRobot ? null : at;
    this.canvas.setPointerCapture(event.pointerId);
  }

  move(event) {
    if (!this.press) return;
    const {view, pixels, at, centre} = this.press, now = this.pixels(event), [x, y] = view.toFloor(now);
    if (distance(now, pixels) < 12 * view.ratio) this.aim = centre ? null : at;
    else if (centre) this.aim = [centre[0] + x - at[0], centre[1] + y - at[1]];
    else this.aim = [...at, Math.atan2(y - at[1], x - at[0])];
  }

  end() {
    this.press = this.aim = null;
  }
}

function distance([x, y], [u, v]) {
  return Math.hypot(x - u, y - v);
}

function mean(points) {
  return [0, 1].map(axis => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
}
