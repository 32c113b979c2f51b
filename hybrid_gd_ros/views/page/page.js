"use strict";

const POLL = 100, FRAME = 30, STALE = 1500, EASING = 120;  // [ms]
const ANSWER_SHOWN = 6000, REFUSAL_SHOWN = 12000, REDIAL = 1000;  // [ms]
const TRAIL_POINTS = 6000;  // for the whole team
const floor = byId("floor");

let state = null, ground = null, overlay = null, view = null, camera = null;
let fresh = performance.now(), drawn = 0, listed = null;
let bodies = [], setpoints = [], trails = [];
let chosen = [];  // the robots that the next order is for; with none it is for the team
let remark = null;  // the timer's last warning, when it `changed`, and whether an answer has `told` it
let farewell = null;  // the server's last word: whether the run has `ended`

const commands = new Commands(new URLSearchParams(location.search).get("token"));
const steering = new Steering(floor, scene, goal => command(...goTo(goal)), choose);

function scene() {
  return bodies.length ? {view, camera, bodies, centre: centre(), heading: heading(), steers: steers()} : null;
}

function choose(robot) {
  if (!ground?.steers || robot < 0) return;
  chosen = chosen.includes(robot) ? chosen.filter(other => other !== robot) : [...chosen, robot].sort((a, b) => a - b);
}

// The robots that the next order would move.
function movers() {
  return chosen.length ? chosen : state.groups[0];
}

function centre() {
  return mean(movers().length ? movers().map(robot => bodies[robot]) : bodies);
}

function heading() {
  return state.goals[state.groups.findIndex(group => group.includes(chosen[0])) - 1]?.[2] ?? state.heading;
}

// A command for the chosen robots, if any.
function forChosen(name, label, body = {}) {
  const robots = chosen.map(robot => ground.names[robot]);
  return robots.length ? [name, `${robots.join(", ")}: ${label}`, {...body, robots}] : [name, label, body];
}

function steers() {
  return Boolean(commands.allowed && ground?.steers && state && !staleness() && !busy());
}

// Why the team takes no goal just now, or nothing.
function busy() {
  if (state.timer.phase !== "running") return "The team is not running. Press Start to set it going.";
  return state.mission ? "The team is on its mission. It takes goals once that is finished." : "";
}

function command(name, label, body) {
  discard();
  return commands.send(name, label, body);
}

// It sends the very figures that it shows: whole centimetres and degrees.
function goTo([x, y, ...turn]) {
  const goal = [...[x, y].map(value => Math.round(100 * value) / 100), ...turn.map(wholeDegrees)];
  return forChosen("goto", `Go to ${goalInWords(goal)}`, {x: goal[0], y: goal[1], heading: goal[2]});
}

function wholeDegrees(angle) {
  return Math.round(angle * 180 / Math.PI) * Math.PI / 180;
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
    if (next.serial !== state?.serial) heed(next);
    state = next;
  } catch {
    // It shows as stale.
  }
  setTimeout(poll, POLL);
}

function heed({timer, orders}) {
  fresh = performance.now();
  if (timer && timer.warning !== remark?.text) remark = {text: timer.warning, changed: remark ? performance.now() : -Infinity};
  commands.heed(timer?.phase, orders);
}

// A socket hears the last word even in a hidden tab, where polls are rare.
function awaitFarewell() {
  const socket = new WebSocket(location.origin.replace("http", "ws") + "/farewell");
  socket.onopen = () => { farewell = null; };
  socket.onmessage = ({data}) => { farewell = JSON.parse(data); };
  socket.onclose = () => setTimeout(awaitFarewell, REDIAL);
}

function setGround(next) {
  ground = next;
  overlay = null;
  chosen = [];
  bodies = [];
  setpoints = [];
  trails = ground.names.map(() => []);
  view = new FloorView(floor, ground);
  camera = new Camera(view);
  discard();
  document.title = byId("title").textContent = ground.title;
  byId("shape").length = 1;
  byId("shape").append(...Object.keys(ground.shapes).map(name => new Option(name)));
  byId("spacing").value ||= ground.spacing;
  for (const entry of document.querySelectorAll("[data-of]")) entry.hidden = !ground.shows[entry.dataset.of];
}

function ended() {
  return Boolean(farewell?.ended || state?.end);
}

// Why the picture is not live, or nothing.
function staleness() {
  const age = performance.now() - fresh;
  if (ended()) return `The run has ended${state?.end ? ` (${state.end})` : ""}.`;
  if (farewell) return "The page's server was closed, but the team may go on. `hybrid-gd stop` stops it.";
  if (age > STALE) return `Stale: nothing from the page's server for ${Math.round(age / 1000)} s. Robots may still be moving.`;
  if (state && !state.timer) return "Stale: no timer is heard. It may be out of reach, or the run may have ended.";
  return state?.note ?? "";
}

function status() {
  if (ended()) return state?.end ? `ended: ${state.end}` : "ended";
  if (farewell || performance.now() - fresh > STALE) return "Not connected";
  return state ? headline(state) : "Connecting…";
}

function instructions() {
  if (commands.access === "none") return "This page only watches. To command the team, open the printed URL with its token.";
  if (commands.access === "denied") return "This page only watches, since its token is wrong. Open the URL that was printed last.";
  if (!ground || !state || staleness()) return "";
  if (!ground.steers) return "To send the team from here, give its scenario `stop: {stay: true}`.";
  if (busy()) return busy();
  if (matchMedia("(pointer: coarse)").matches) return "Tap the floor to propose a goal, or a robot to choose it. Swipe to pan, and pinch to zoom.";
  return "Click to send the team. Drag for a heading, or drag a robot; Esc aborts. Click robots to send only those. Right-drag pans, and the wheel zooms.";
}

// A length as people type it, with a point or a comma. NaN if it is none.
function readMetres(text) {
  const figure = /^\s*(\d+[.,]?\d*|[.,]\d+)\s*m?\s*$/.exec(text.normalize("NFKC"));
  return Number(figure?.[1].replace(",", "."));
}

// The order that waits for Send, if any: its question, its command, and the places that it leads to.
function proposal() {
  const shape = byId("shape").value, spacing = readMetres(byId("spacing").value), goal = steering.proposal;
  if (goal) return {question: `${goTo(goal)[1]}?`, command: goTo(goal), ghost: {...ghostAt(goal), handle: true}};
  if (!shape || !bodies.length) return null;
  if (!(spacing > 0)) return {question: "Give a spacing above 0, in metres, such as 0.6."};
  const label = `Form a ${shape}, ${spacing} m apart`;
  const whole = movers().length === bodies.length;
  const offsets = (whole ? ground.shapes[shape] : []).map(offset => offset.map(value => value * spacing));
  const places = placed(offsets, [...centre(), heading()]);
  const order = forChosen("form", label, {shape, spacing});
  return {question: `${order[1]}?`, command: order, ghost: {places}};
}

function ghostAt([x, y, turn = heading()]) {
  const [u, v] = centre(), own = chosen.map(robot => [bodies[robot][0] - u, bodies[robot][1] - v]);
  const offsets = own.length ? placed(own, [0, 0, -heading()]) : state.offsets ?? [];
  return {goal: [x, y, turn], places: placed(offsets, [x, y, turn]), robots: movers()};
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

function noticeOn(command) {
  const message = command.message.replace(/ at (-?[\d.e+-]+) rad\b/, (_, angle) => facing(Number(angle)));
  const {label, state, delay, superseded} = command, notice = (words, tone) => ({text: `${label} · ${words}`, tone});
  if (state === "accepted" && ended()) return notice("The run ended first.", "quiet");
  if (state === "unknown" || state === "replaced") return notice(message, "unsure");
  if (superseded && !unfinished(command)) return notice(`${message} The team has had another order since.`, "quiet");
  if (miscarried(command)) return notice(message, "bad");
  if (delay) return notice(message.includes(delay) ? message : `${message} Held up: ${delay}.`, "unsure");
  return notice(message, state === "sending" ? "quiet" : "");
}

// The tab's order has a place of its own, where its end stays until the team takes the next.
// The answers to other commands fade, and so does a warning that none of these has told.
function showOutcomes() {
  const {recent, stop} = commands, orders = [...commands.orders.values()], age = ({changed}) => performance.now() - changed;
  const stands = command => unfinished(command) || age(command) < (miscarried(command) ? REFUSAL_SHOWN : ANSWER_SHOWN);
  const failed = stop && !ended() && (stop.state === "unknown" || miscarried(stop));
  const answers = recent.filter(command => !commands.holds(command) && !(failed && command === stop) && stands(command));
  if (remark) remark.told ||= [...orders, ...recent].some(command => command?.message.includes(remark.text.replace(/^.*?: /, "")));
  const warnings = remark?.text && !remark.told && age(remark) < REFUSAL_SHOWN ? [{text: `Note: ${remark.text}.`, tone: "unsure"}] : [];
  showNotices(byId("order"), orders.map(noticeOn));
  showNotices(byId("answer"), [...answers.map(noticeOn), ...warnings]);
  const verdict = stop?.state === "unknown" ? "STOP NOT CONFIRMED" : "STOP FAILED";
  write(byId("alarm"), failed ? `${verdict}. Robots may still be moving. ${stop.message}` : "");
}

// Only Send needs a live picture. A field that was disabled in a gap would lose the focus, and the typing.
function showControls() {
  if (steering.proposal) byId("shape").value = "";
  const proposed = proposal(), open = commands.allowed && !ended();
  write(byId("hint"), instructions());
  byId("hint").classList.toggle("unsure", commands.access === "denied");
  write(byId("question"), proposed?.question ?? "");
  byId("proposal").hidden = !proposed;
  byId("send").disabled = !proposed?.command || !steers();
  byId("shape").disabled = byId("spacing").disabled = !open || !ground?.steers;
  byId("cancel").disabled = !open || !ground?.steers || state?.mission;
  byId("groups").hidden = !chosen.length && !(state?.groups?.[0].length < bodies.length);
  byId("join").disabled = !steers();
  byId("unchoose").hidden = !chosen.length;
  write(byId("chosen"), byId("groups").hidden ? "" : `Orders go to ${movers().map(robot => ground.names[robot]).join(", ") || "nobody"}.`);
  byId("start").disabled = !open || !["waiting", "stopped"].includes(state?.timer?.phase);
  byId("stop").disabled = byId("forget").disabled = !open;
  document.body.classList.toggle("steers", steers());
  const pointed = steering.aim ?? (steering.mouse && view.toFloor(steering.mouse));
  write(byId("pointer"), pointed && ground.planar ? goalInWords(pointed) : "");
}

// Once the server has gone, what it last said of the robots is no longer known to hold.
function showTeam() {
  write(byId("headline"), status());
  const known = farewell ? {...state, robots: [], problems: []} : state;
  showHealth(known, staleness());
  if (!state || known === listed) return;
  listed = known;
  showProgress(known);
  listRobots(known, ground);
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
  showTeam();
  showOutcomes();
  showControls();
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
  const hollow = those(robot => /lost|off$/.test(robot.state));
  view.draw({overlay, bodies, headings, setpoints, trails, routes, hollow, troubled: those(troubled), goal, goals: state.goals, chosen, ghost: ghost()});
}

function stopTeam() {
  if (!byId("stop").disabled) return command("stop", "Stop");
}

function sendProposal() {
  const proposed = proposal();
  if (proposed?.command && steers()) command(...proposed.command);
  else if (!proposed && document.activeElement === byId("spacing")) byId("shape").focus();
}

// Space is Stop wherever the focus is, so it must never press another button.
// Enter is Send, except on a button, which it presses.
function onKey(event) {
  if (event.key === "Escape") discard();
  const sends = event.key === "Enter" && !event.target.closest?.("button") && (proposal() || event.target === byId("spacing"));
  const action = event.key === " " ? stopTeam : sends && sendProposal;
  if (!action) return;
  event.preventDefault();
  if (event.type === "keydown" && !event.repeat) action();
}

// Stop acts on the press, since a finger that slips makes no click.
let stopPressed = false;
byId("stop").onpointerdown = () => {
  stopPressed = true;
  stopTeam();
};
byId("stop").onclick = event => {
  if (!(stopPressed && event.detail)) stopTeam();
  stopPressed = false;
};
byId("start").onclick = () => command("start", "Start", {lifts: state.timer?.stop});
byId("cancel").onclick = () => command(...forChosen("cancel", "Cancel"));
byId("join").onclick = () => {
  command(...forChosen("join", "Join the team"));
  chosen = [];
};
byId("unchoose").onclick = () => { chosen = []; };
byId("robots").onclick = ({target}) => choose(ground?.names.indexOf(target.closest("tr")?.cells[0].textContent));
byId("forget").onclick = () => command("forget", "Forget obstacles");
byId("send").onclick = sendProposal;
byId("discard").onclick = discard;
byId("shape").onchange = () => steering.abort();
byId("nearer").onclick = () => camera?.step(2, bodies);
byId("further").onclick = () => camera?.step(1 / 2, bodies);
byId("fit").onclick = () => camera?.fit();
addEventListener("keydown", onKey, {capture: true});
addEventListener("keyup", onKey, {capture: true});
poll();
awaitFarewell();
requestAnimationFrame(frame);
