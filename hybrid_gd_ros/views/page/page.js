"use strict";

const POLL = 100, FRAME = 30, STALE = 1500, EASING = 120;  // [ms]
const ANSWER_SHOWN = 6000, REFUSAL_SHOWN = 12000;  // [ms]
const TRAIL_POINTS = 6000;  // for the whole team
const token = new URLSearchParams(location.search).get("token");
const floor = byId("floor");

let state = null, ground = null, overlay = null, view = null, camera = null;
let fresh = performance.now(), drawn = 0;
let bodies = [], setpoints = [], trails = [];
let commands = 0;  // sent so far
let lastStart = 0;  // its number among them
let answer = null;  // to the last of them: its `text`, its `kind`, and whether it `stands`

const steering = new Steering(floor, scene, goal => command("goto", goal));

function scene() {
  return bodies.length ? {view, camera, bodies, heading: state.heading, steers: steers()} : null;
}

function steers() {
  return Boolean(token && ground?.steers && !staleness());
}

async function command(name, body) {
  const number = ++commands;
  if (name === "start") lastStart = number;
  discard();
  say("Sending…", "", () => true);
  const {success, message} = await post(name, body);
  if (name === "stop" && !success && number > lastStart) {
    say(message, "refused", () => state?.timer?.phase !== "stopped");
  } else if (number === commands) {
    tell(message, success);
  }
}

// Tell once how an order from here has ended, and why the timer did not follow one from elsewhere.
function tellNews(before, now) {
  const {order, timer} = now, warning = timer?.warning;
  if (answer?.kind === "refused") return;
  const changed = order && (order.id !== before.order?.id || order.state !== before.order.state);
  const ended = changed && !["accepted", "refused"].includes(order.state);
  if (ended) tell(order.message, order.state === "arrived" || order.state === "cancelled");
  else if (warning && before.timer && warning !== before.timer.warning) tell(`Note: ${warning}.`, false);
}

function tell(text, good) {
  const until = performance.now() + (good ? ANSWER_SHOWN : REFUSAL_SHOWN);
  say(text, good ? "done" : "refused", () => performance.now() < until);
}

async function post(name, body) {
  try {
    const request = {method: "POST", headers: {Authorization: `Bearer ${token}`}, body: JSON.stringify(body)};
    const response = await fetch(name, {...request, signal: AbortSignal.timeout(6000)});
    return response.ok ? await response.json() : {message: await response.text()};
  } catch {
    return {message: "NOT DONE: the page's server does not answer."};
  }
}

function say(text, kind, stands) {
  answer = {text, kind, stands};
  showDialogue();
}

function discard() {
  steering.abort();
  byId("shape").value = "";
}

async function load(name) {
  return (await fetch(name, {signal: AbortSignal.timeout(5000)})).json();
}

// The next request waits for the last, so a slow browser only gets fewer states.
async function poll() {
  try {
    const next = await load("state");
    if (next.ground && next.ground !== ground?.id) setGround(await load("ground"));
    if (next.overlay && next.overlay !== overlay?.id) overlay = await load("overlay");
    if (next.serial !== state?.serial) fresh = performance.now();
    if (state) tellNews(state, next);
    state = next;
    showProgress(state);
    listRobots(state.robots, ground);
  } catch {
    // It shows as stale.
  }
  setTimeout(poll, POLL);
}

function setGround(next) {
  ground = next;
  overlay = null;
  bodies = [];
  setpoints = [];
  trails = ground.names.map(() => []);
  view = new FloorView(floor, ground);
  camera = new Camera(view);
  discard();
  document.title = byId("title").textContent = ground.title;
  byId("shape").length = 1;
  byId("shape").append(...Object.keys(ground.shapes).map(name => new Option(name)));
  byId("spacing").value = ground.spacing;
  write(byId("hint"), "Discs are bodies, and dots their setpoints. Dashes lead to each robot's place.");
}

function staleness() {
  const age = performance.now() - fresh, end = state?.timer?.details.end;
  if (age > STALE && end) return `The run has ended (${end}), and the page's server has closed.`;
  if (age > STALE) return `Stale: nothing from the page's server for ${Math.round(age / 1000)} s. Robots may still be moving.`;
  if (state && !state.timer) return "Stale: no timer is heard. Robots stand still without one.";
  return state?.note ?? "";
}

function instructions() {
  if (!token) return "This page only watches. To command the team, open the printed URL with its token.";
  if (!ground || staleness()) return "";
  if (!ground.steers) return "To send the team from here, give its scenario `stop: {stay: true}`.";
  if (matchMedia("(pointer: coarse)").matches) return "Tap the floor to propose a goal. Swipe to pan, and pinch to zoom.";
  return "Click to send the team. Drag for a heading, or drag a robot; Esc aborts. Right-drag pans, and the wheel zooms.";
}

// The order that waits for Send, if any: its question, its command, and the places that it leads to.
function proposal() {
  const shape = byId("shape").value, spacing = byId("spacing").valueAsNumber, goal = steering.proposal;
  if (goal) {
    const turn = goal.length > 2 ? `, facing ${Math.round(goal[2] * 180 / Math.PI)}°` : "";
    const question = `Go to (${goal[0].toFixed(2)}, ${goal[1].toFixed(2)})${turn}?`;
    return {question, command: ["goto", goal], ghost: {...ghostAt(goal), handle: true}};
  }
  if (!shape || !bodies.length) return null;
  const offsets = ground.shapes[shape].map(offset => offset.map(value => value * spacing));
  const question = spacing > 0 ? `Form a ${shape}, ${spacing} m apart?` : "Give a spacing above 0 m.";
  if (!(spacing > 0)) return {question};
  return {question, command: ["form", {shape, spacing}], ghost: {places: placed(offsets, [...mean(bodies), state.heading])}};
}

function ghostAt([x, y, heading = state.heading]) {
  return {goal: [x, y, heading], places: placed(state.offsets ?? [], [x, y, heading])};
}

function placed(offsets, [x, y, heading]) {
  const cos = Math.cos(heading), sin = Math.sin(heading);
  return offsets.map(([u, v]) => [x + cos * u - sin * v, y + sin * u + cos * v]);
}

// What the team would look like after the order that is being made.
function ghost() {
  if (steering.aim) return ghostAt(steering.aim);
  const hover = steering.hover && steers() ? {...ghostAt(steering.hover), faint: true} : null;
  return proposal()?.ghost ?? hover;
}

function showDialogue() {
  if (steering.proposal) byId("shape").value = "";
  if (!answer?.stands()) answer = null;
  const proposed = proposal();
  write(byId("answer"), answer?.text ?? instructions());
  byId("answer").className = answer?.kind ?? "";
  write(byId("question"), proposed?.question ?? "");
  byId("proposal").hidden = !proposed;
  byId("send").disabled = !proposed?.command || !steers();
  byId("shape").disabled = byId("spacing").disabled = !steers();
  byId("cancel").disabled = !token || !ground?.steers;
  byId("start").disabled = !token || !["waiting", "stopped"].includes(state?.timer?.phase);
  document.body.classList.toggle("steers", steers());
}

// Positions come five times a second, so the picture eases towards them.
function eased(points, targets, share) {
  return targets.map((target, i) => target.map((value, axis) => {
    const before = points[i]?.[axis] ?? value;
    return before + share * (value - before);
  }));
}

function frame(now) {
  requestAnimationFrame(frame);
  if (now - drawn < FRAME) return;
  const share = 1 - Math.exp((drawn - now) / EASING);
  drawn = now;
  showHealth(state, staleness());
  showDialogue();
  if (!overlay || state?.ground !== ground.id) return;
  bodies = eased(bodies, state.bodies, share);
  setpoints = eased(setpoints, state.setpoints, share);
  const {goal, headings, routes} = state, places = routes.flatMap(route => route.slice(-1));
  camera.update(bodies, places, Boolean(steering.gesture || steering.proposal));
  trails.forEach((trail, i) => {
    if (!trail.length || distance(trail.at(-1), bodies[i]) > 4 / view.scale) trail.push(bodies[i]);
    if (trail.length > TRAIL_POINTS / trails.length) trail.shift();
  });
  const those = test => state.robots.filter(test).map(robot => ground.names.indexOf(robot.name));
  const hollow = those(robot => robot.state === "lost");
  view.draw({overlay, bodies, headings, setpoints, trails, routes, hollow, troubled: those(troubled), goal, ghost: ghost()});
}

// Space is Stop wherever the focus is, so it must never press another button.
function onKey(event) {
  if (event.key === "Escape") discard();
  if (event.key !== " ") return;
  event.preventDefault();
  if (event.type === "keydown" && !event.repeat && token) command("stop");
}

// Stop acts on the press, since a finger that slips makes no click.
let stopPressed = false;
byId("stop").onpointerdown = () => {
  stopPressed = true;
  if (token) command("stop");
};
byId("stop").onclick = event => {
  if (!(stopPressed && event.detail)) command("stop");
  stopPressed = false;
};
byId("stop").disabled = byId("start").disabled = !token;
byId("start").onclick = () => command("start");
byId("cancel").onclick = () => command("cancel");
byId("send").onclick = () => command(...proposal().command);
byId("discard").onclick = discard;
byId("shape").onchange = () => steering.abort();
byId("nearer").onclick = () => camera?.step(2, bodies);
byId("further").onclick = () => camera?.step(1 / 2, bodies);
byId("fit").onclick = () => camera?.fit();
addEventListener("keydown", onKey, {capture: true});
addEventListener("keyup", onKey, {capture: true});
poll();
requestAnimationFrame(frame);
