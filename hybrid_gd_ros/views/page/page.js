"use strict";

const POLL = 100, FRAME = 30, STALE = 1500, EASING = 120, ANSWER_SHOWN = 6000;  // [ms]
const TRAIL_POINTS = 6000;  // for the whole team
const byId = id => document.getElementById(id);
const token = new URLSearchParams(location.search).get("token");
const floor = byId("floor");

let state = null, ground = null, overlay = null, view = null;
let fresh = performance.now(), drawn = 0, answered = 0;
let bodies = [], setpoints = [], trails = [], box = null, zoom = 1, focus = null;

const steering = new Steering(
  floor, () => view && ground.steers && !staleness() && {view, bodies}, goal => command("goto", goal));

async function command(name, body) {
  let answer;
  try {
    const request = {method: "POST", headers: {Authorization: `Bearer ${token}`}, body: JSON.stringify(body)};
    const response = await fetch(name, {...request, signal: AbortSignal.timeout(6000)});
    answer = response.ok ? await response.json() : {message: await response.text()};
  } catch {
    answer = {message: "NOT DONE: the page's server does not answer."};
  }
  Object.assign(byId("answer"), {textContent: answer.message, className: answer.success ? "" : "refused", hidden: false});
  answered = performance.now();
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
    state = next;
    describe();
  } catch {
    // It shows as stale.
  }
  setTimeout(poll, POLL);
}

function setGround(next) {
  [ground, overlay, bodies, setpoints, zoom] = [next, null, [], [], 1];
  view = new FloorView(floor, ground);
  trails = ground.names.map(() => []);
  const spare = ground.steers && !ground.bounded ? 2 : 0;  // [m] of room to click on
  box = ground.box.map((corner, upper) => corner.map(value => value + (upper ? spare : -spare)));
  document.title = byId("title").textContent = ground.title;
  document.body.classList.toggle("steers", ground.steers);
  byId("hint").textContent = "Discs are bodies, and dots their setpoints. " + (
    !token ? "Without the token in the printed URL, this page only watches."
    : ground.steers ? "Click to send the team there. Drag from the floor to give a heading too, or drag a robot to move the team with it."
    : "To send the team by a click, give its scenario `stop: {stay: true}`.");
}

function staleness() {
  const age = performance.now() - fresh, end = state?.timer?.details.end;
  if (age > STALE && end) return `The run has ended (${end}), and the page's server has closed.`;
  if (age > STALE) return `Stale: nothing from the page's server for ${Math.round(age / 1000)} s. The run may have ended, or robots may still be moving.`;
  if (state && !state.timer) return "Stale: no timer is heard. Robots stand still without one.";
  return state?.note ?? "";
}

function describe() {
  const {timer, robots, history} = state, details = timer?.details ?? {};
  const phase = details.end ?? (details.arrived === "True" && timer.phase === "running" ? "arrived" : timer?.phase);
  byId("headline").textContent = !timer ? "No timer" : [
    phase, `round ${timer.round}`, details.stage && `stage ${details.stage}`, details.goal && `going to ${details.goal}`,
  ].filter(Boolean).join(" · ");
  byId("value").textContent = details.L ? `= ${Number(details.L).toPrecision(3)}` : "";
  byId("problem").textContent = timer?.problem ?? "";
  byId("start").disabled = !token || !["waiting", "stopped"].includes(timer?.phase);
  listRobots(robots);
  drawChart(history);
}

function troubled(robot) {
  return robot.state === "lost" || robot.state === "fault";
}

function listRobots(robots) {
  const table = byId("robots");
  while (table.rows.length > robots.length) table.deleteRow(-1);
  [...robots.filter(troubled), ...robots.filter(robot => !troubled(robot))].forEach((robot, place) => {
    const row = table.rows[place] ?? table.insertRow();
    [robot.name, robot.state, robot.words].forEach((text, column) => {
      const cell = row.cells[column] ?? row.insertCell();
      if (cell.textContent !== text) cell.textContent = text;
    });
    row.className = robot.state;
    row.cells[0].style.borderLeftColor = ground?.colours[ground.names.indexOf(robot.name)] ?? "";
  });
}

// On a log scale where L is positive and spans more than a factor of 10.
function drawChart(history) {
  const chart = byId("chart"), pen = chart.getContext("2d"), {width, height} = chart;
  pen.clearRect(0, 0, width, height);
  if (history.length < 2) return;
  const values = history.map(([, value]) => value), most = Math.max(...values), least = Math.min(...values);
  const log = least > -1e-9 * most && most > 10 * least, lowest = log ? Math.max(least, most * 1e-8) : least;
  const scaled = value => log ? Math.log(Math.max(value, lowest)) : value;
  const first = history[0][0], last = history.at(-1)[0], left = 110, bottom = height - 34;
  Object.assign(pen, {fillStyle: "#5a6474", font: "22px system-ui, sans-serif", textAlign: "right", lineWidth: 1, strokeStyle: "#d9dde3"});
  pen.strokeRect(left, 8, width - left - 2, bottom - 8);
  pen.fillText(most.toPrecision(2), left - 8, 26);
  pen.fillText(lowest < 1e-3 && log ? lowest.toExponential(0) : lowest.toPrecision(2), left - 8, bottom);
  pen.fillText(`rounds ${first} to ${last}${log ? ", log scale" : ""}`, width - 2, height - 6);
  pen.beginPath();
  history.forEach(([round, value]) => pen.lineTo(
    left + (width - left - 4) * (round - first) / (last - first),
    bottom - (bottom - 10) * (scaled(value) - scaled(lowest)) / (scaled(most) - scaled(lowest) || 1)));
  Object.assign(pen, {lineWidth: 3, strokeStyle: "#1f77b4"});
  pen.stroke();
}

// Positions come five times a second, so the picture eases towards them.
function eased(points, targets, share) {
  return targets.map((target, i) => target.map((value, axis) => {
    const before = points[i]?.[axis] ?? value;
    return before + share * (value - before);
  }));
}

// The view grows to hold the team. Zoomed in, it follows the team by leaps.
function fitView() {
  const ratio = devicePixelRatio, [width, height] = [floor.clientWidth, floor.clientHeight].map(side => Math.round(side * ratio) || 1);
  if (floor.width !== width || floor.height !== height) Object.assign(floor, {width, height});
  const pad = 0.1 * distance(...box), centre = mean(bodies);
  for (const point of steering.press ? [] : [...bodies, state.goal ?? centre]) {
    for (const axis of [0, 1]) {
      if (point[axis] < box[0][axis]) box[0][axis] = point[axis] - pad;
      if (point[axis] > box[1][axis]) box[1][axis] = point[axis] + pad;
    }
  }
  const half = [0, 1].map(axis => (box[1][axis] - box[0][axis]) / 2 / zoom);
  if (!focus || (!steering.press && distance(focus, centre) > Math.min(...half) / 2)) focus = centre;
  const middle = zoom > 1 ? focus : mean(box);
  view.fit([-1, 1].map(side => middle.map((value, axis) => value + side * half[axis])), ratio);
}

function frame(now) {
  requestAnimationFrame(frame);
  if (now - drawn < FRAME) return;
  const why = staleness(), share = 1 - Math.exp((drawn - now) / EASING);
  drawn = now;
  if (byId("stale").textContent !== why) Object.assign(byId("stale"), {textContent: why, hidden: !why});
  document.body.classList.toggle("stale", Boolean(why));
  if (now - answered > ANSWER_SHOWN && !byId("answer").className) byId("answer").hidden = true;
  if (!overlay || state?.ground !== ground.id) return;
  bodies = eased(bodies, state.bodies, share);
  setpoints = eased(setpoints, state.setpoints, share);
  fitView();
  trails.forEach((trail, i) => {
    if (!trail.length || distance(trail.at(-1), bodies[i]) > 4 / view.scale) trail.push(bodies[i]);
    if (trail.length > TRAIL_POINTS / trails.length) trail.shift();
  });
  const those = test => state.robots.filter(test).map(robot => ground.names.indexOf(robot.name));
  const hollow = those(robot => robot.state === "lost");
  view.draw({overlay, bodies, setpoints, trails, hollow, troubled: those(troubled), goal: state.goal, aim: steering.aim});
}

byId("start").onclick = () => command("start");
byId("stop").onclick = () => command("stop");
byId("stop").disabled = byId("start").disabled = !token;
byId("nearer").onclick = () => { zoom = Math.min(zoom * 2, 64); };
byId("further").onclick = () => { zoom = Math.max(zoom / 2, 1 / 8); };
poll();
requestAnimationFrame(frame);
