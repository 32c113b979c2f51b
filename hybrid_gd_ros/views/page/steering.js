"use strict";

const SLOP = 10;  // [CSS px] that a click or a tap may slip
const GRIP = 26;  // [CSS px] within which a finger takes hold of a proposed goal, or of its arrow
const WHEEL_STEP = 400;  // [px of scrolling] that double the zoom
const WHEEL_LINE = 30;  // [px], for wheels that count in lines

// Turns the mouse and fingers into pans, zooms and goals. A goal is x, y and optionally a heading.
// The mouse sends a goal as it lets go. A finger only proposes one, for the page to confirm.
// `scene()` gives the view, the camera, the bodies, the movers' centre and heading, and whether it `steers`.
// A click or a tap on a robot chooses it.
class Steering {
  constructor(canvas, scene, send, choose) {
    Object.assign(this, {canvas, scene, send, choose});
    this.pointers = new Map();  // the pixel of each that is down
    this.gesture = null;  // has `move(pixel)`, and may have `finish(pixel)`
    this.aim = null;  // the goal that the mouse would send on letting go
    this.hover = null;  // the goal that a click would send
    this.mouse = null;  // its pixel
    this.proposal = null;
    canvas.onpointerdown = event => this.press(event);
    canvas.onpointermove = event => this.move(event);
    canvas.onpointerup = event => this.release(event);
    canvas.onpointercancel = event => this.forget(event);
    canvas.onpointerleave = () => { this.hover = this.mouse = null; };
    canvas.oncontextmenu = event => event.preventDefault();
    canvas.addEventListener("wheel", event => this.wheel(event), {passive: false});
    // Or Chromium takes a quick swipe for a fling, and swallows the next tap on a button to end it.
    canvas.addEventListener("touchstart", event => event.preventDefault(), {passive: false});
    addEventListener("blur", () => this.endGesture());
  }

  // Drop whatever has not been sent.
  abort() {
    this.endGesture();
    this.proposal = null;
  }

  endGesture() {
    this.gesture = this.aim = this.hover = null;
  }

  pixel(event) {
    const {left, top, width} = this.canvas.getBoundingClientRect(), ratio = this.canvas.width / width;
    return [(event.clientX - left) * ratio, (event.clientY - top) * ratio];
  }

  press(event) {
    const scene = this.scene(), pixel = this.pixel(event);
    if (!scene) return;
    if (event.isPrimary) this.pointers.clear();
    this.endGesture();
    this.pointers.set(event.pointerId, pixel);
    this.canvas.setPointerCapture(event.pointerId);
    if (this.pointers.size > 1) this.gesture = this.pinch(scene);
    else if (event.pointerType !== "mouse") this.gesture = this.adjust(scene, pixel) ?? this.swipeOrTap(scene, pixel);
    else if (scene.steers && !event.button && !event.shiftKey) this.gesture = this.point(scene, pixel);
    else this.gesture = this.pan(scene, pixel);
  }

  move(event) {
    const scene = this.scene(), pixel = this.pixel(event);
    if (event.pointerType === "mouse") this.mouse = pixel;
    if (this.pointers.has(event.pointerId)) {
      this.pointers.set(event.pointerId, pixel);
      if (event.pointerType === "mouse" && event.button > 0) this.endGesture();  // a second button
      this.gesture?.move(pixel);
    } else if (event.pointerType === "mouse" && scene) {
      const at = scene.view.toFloor(pixel);
      this.hover = event.shiftKey || robotAt(scene, at) >= 0 ? null : at;
    }
  }

  release(event) {
    if (this.pointers.has(event.pointerId)) this.gesture?.finish?.(this.pixel(event));
    this.forget(event);
  }

  // The finger that stays after a pinch does nothing, so that it cannot count as a tap.
  forget(event) {
    this.pointers.delete(event.pointerId);
    this.endGesture();
  }

  wheel(event) {
    event.preventDefault();
    const scene = this.scene(), pixel = this.pixel(event);
    if (!scene || this.gesture) return;
    const scrolled = event.deltaY * (event.deltaMode ? WHEEL_LINE : 1);
    scene.camera.hold(scene.view.toFloor(pixel), pixel, 2 ** clamp(-scrolled / WHEEL_STEP, -1, 1));
  }

  pan({view, camera}, start) {
    const held = view.toFloor(start);
    return {move: pixel => camera.hold(held, pixel)};
  }

  pinch({view, camera}) {
    const fingers = () => [...this.pointers.values()].slice(0, 2);
    const spread = () => Math.max(distance(...fingers()), 1);
    const held = view.toFloor(mean(fingers())), zoomPerPixel = camera.zoom / spread();
    return {move: () => camera.hold(held, mean(fingers()), zoomPerPixel * spread() / camera.zoom)};
  }

  swipeOrTap(scene, start) {
    const pan = this.pan(scene, start);
    let swiped = false;
    return {
      move: pixel => {
        swiped ||= distance(pixel, start) > SLOP * scene.view.ratio;
        if (swiped) pan.move(pixel);
      },
      finish: () => {
        if (swiped || !scene.steers) return;
        const at = scene.view.toFloor(start), robot = robotAt(scene, at);
        if (robot < 0) this.proposal = at;
        else this.choose(robot);
      },
    };
  }

  // A finger on the proposed goal moves it, and one on the tip of its arrow turns it.
  adjust({view, heading}, start) {
    if (!this.proposal) return null;
    const [x, y, ...turn] = this.proposal, from = view.toFloor(start);
    const reach = point => distance(view.toPixels(point), start) / view.ratio;
    const toCentre = reach([x, y]), toTip = reach(view.tip([x, y, turn[0] ?? heading]));
    if (Math.min(toCentre, toTip) > GRIP) return null;
    return {
      move: pixel => {
        const to = view.toFloor(pixel);
        if (toTip < toCentre) this.proposal = [x, y, bearing([x, y], to)];
        else this.proposal = [x + to[0] - from[0], y + to[1] - from[1], ...turn];
      },
    };
  }

  // A drag from the floor gives a heading. A drag from a robot carries the team along.
  point(scene, start) {
    const {view, centre} = scene, from = view.toFloor(start);
    const robot = robotAt(scene, from), onRobot = robot >= 0;
    const move = pixel => {
      const to = view.toFloor(pixel);
      if (!view.shows(to)) this.aim = null;
      else if (distance(pixel, start) < SLOP * view.ratio) this.aim = onRobot ? null : from;
      else if (onRobot) this.aim = centre.map((value, axis) => value + to[axis] - from[axis]);
      else this.aim = [...from, bearing(from, to)];
    };
    const finish = pixel => {
      move(pixel);
      if (distance(pixel, start) < SLOP * view.ratio) this.choose(robot);
      if (this.aim && this.scene()?.steers) this.send(this.aim);
      else this.proposal = this.aim;  // it waits for Send
    };
    this.proposal = null;
    move(start);
    return {move, finish};
  }
}

function robotAt({view, bodies}, point) {
  const reach = robot => (view.bodyRadius(robot) + SLOP / 2 * view.ratio) / view.scale;
  return bodies.findIndex((body, robot) => distance(body, point) < reach(robot));
}

function bearing([x, y], [u, v]) {
  return Math.atan2(v - y, u - x);
}

function mean(points) {
  return [0, 1].map(axis => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
}
