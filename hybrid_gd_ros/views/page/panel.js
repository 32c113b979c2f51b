"use strict";

// The words and the chart round the floor.

const byId = id => document.getElementById(id);
const written = new WeakMap();

// Text stays text. What stands between backticks is set as code.
function write(element, text) {
  if (written.get(element) === text) return;
  written.set(element, text);
  const line = document.createElement("span");
  line.append(...text.split(/`([^`]+)`/).map((part, k) => (
    k % 2 ? Object.assign(document.createElement("code"), {textContent: part}) : part)));
  element.replaceChildren(...(text ? [line] : []));
  element.scrollTop = 0;
}

function troubled(robot) {
  return robot.state === "lost" || robot.state === "fault";
}

function metres(length) {
  return `${length < 100 ? length.toFixed(length < 1 ? 2 : 1) : Math.round(length)} m`;
}

function coordinates([x, y]) {
  return `(${[x, y].map(value => value.toFixed(2).replace(/^-(?=0.00)/, "")).join(", ")})`;
}

function goalInWords(goal) {
  return coordinates(goal) + (goal.length > 2 ? facing(goal[2]) : "");
}

function facing(heading) {
  return `, facing ${Math.round(heading * 180 / Math.PI)}°`;
}

// Each notice has a `text` and a `tone`. One that is new, or has turned bad, comes into view.
function showNotices(element, notices) {
  while (element.children.length > notices.length) element.lastChild.remove();
  notices.forEach(({text, tone}, place) => {
    const shown = element.children[place];
    if (!shown || (tone === "bad" && shown.className !== tone)) byId("scroll").scrollTop = 0;
    const line = shown ?? element.appendChild(document.createElement("p"));
    write(line, text);
    line.className = tone;
  });
}

// The strip under the header names the worst that is amiss. `stale` says why the picture is old.
function showHealth(state, stale) {
  const robots = state?.robots ?? [], faulty = robots.filter(troubled);
  const sentence = robot => `${robot.name}: ${robot.words}`;
  const warnings = [...state?.problems ?? [], ...robots.filter(robot => robot.words).map(sentence)];
  const count = faulty.length > 1 ? `${faulty.length} robots have faults. ` : "";
  const fault = faulty.length ? count + sentence(faulty[0]) : warnings[0] ?? "";
  write(byId("stale"), stale);
  write(byId("fault"), fault || (stale || !state ? "" : "No faults"));
  byId("health").className = faulty.length ? "faulty" : stale || fault ? "warned" : "";
  document.body.classList.toggle("stale", Boolean(stale));
}

function headline({timer, left}) {
  if (!timer) return "No timer";
  if (timer.arrived && timer.phase === "running") return timer.cancelled ? "cancelled, at rest" : "arrived";
  return left ? `${timer.phase} · ${metres(left)} left` : timer.phase;
}

function showProgress({timer, problems, history, goal}) {
  write(byId("progress"), [
    timer && `round ${timer.round}`, timer?.stage && `stage ${timer.stage}`, timer?.shape && `in ${timer.shape}`,
    goal && `goal ${goalInWords(goal)}`,
  ].filter(Boolean).join(" · "));
  write(byId("problem"), problems.join("; "));
  write(byId("value"), Number.isFinite(timer?.L) ? `= ${Number(timer.L.toPrecision(3))}` : "");
  drawChart(history);
}

function listRobots({robots, bodies}, ground) {
  const table = byId("robots");
  while (table.rows.length > robots.length) table.deleteRow(-1);
  [...robots.filter(troubled), ...robots.filter(robot => !troubled(robot))].forEach((robot, place) => {
    const row = table.rows[place] ?? table.insertRow(), index = ground?.names.indexOf(robot.name);
    const texts = [robot.name, robot.state, robot.words, bodies?.[index] && ground.planar ? coordinates(bodies[index]) : ""];
    texts.forEach((text, column) => write(row.cells[column] ?? row.insertCell(), text));
    row.className = robot.state;
    row.cells[0].style.borderLeftColor = ground?.colours[index] ?? "";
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
  const mark = value => value && Math.abs(value) < 1e-3 ? value.toExponential(1) : value.toPrecision(2);
  const first = history[0][0], last = history.at(-1)[0], left = 110, bottom = height - 34;
  Object.assign(pen, {fillStyle: "#5a6474", font: "22px system-ui, sans-serif", textAlign: "right", lineWidth: 1, strokeStyle: "#d9dde3"});
  pen.strokeRect(left, 8, width - left - 2, bottom - 8);
  pen.fillText(mark(most), left - 8, 26);
  pen.fillText(mark(lowest), left - 8, bottom);
  pen.fillText(`rounds ${first} to ${last}${log ? ", log scale" : ""}`, width - 2, height - 6);
  pen.beginPath();
  history.forEach(([round, value]) => pen.lineTo(
    left + (width - left - 4) * (round - first) / (last - first),
    bottom - (bottom - 10) * (scaled(value) - scaled(lowest)) / (scaled(most) - scaled(lowest) || 1)));
  Object.assign(pen, {lineWidth: 3, strokeStyle: "#1f77b4"});
  pen.stroke();
}
