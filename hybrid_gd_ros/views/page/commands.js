"use strict";

const ANSWER_WAIT = 6000, FOLLOW = 200;  // [ms]
const UNREACHED = "The page's server did not answer, so the outcome is unknown.";

// The commands of this tab, each followed by its own id to its end.
// A command has a `name`, a `label` for people, and the `state`, `message` and `delay` last heard of it.
// Its state is "sending", "unknown", or one of an order's.
class Commands {
  constructor(token) {
    this.headers = {Authorization: `Bearer ${token}`};
    this.access = token ? "unchecked" : "none";  // and then "granted" or "denied"
    this.tab = crypto.getRandomValues(new Uint32Array(2)).join("");
    this.count = 0;
    this.recent = [];  // the last, and earlier ones whose outcome is still open; newest first
    this.orders = new Map();  // the last order that each group took up, by its robots' names
    this.stop = null;  // the last Stop that was answered or given up, until the team has stopped
    this.follow();
  }

  get allowed() {
    return this.access === "granted" || this.access === "unchecked";
  }

  async send(name, label, body) {
    if (!this.allowed) return;
    const number = ++this.count;
    const command = {name, label, number, id: `${this.tab}-${number}`, group: name === "join" ? "" : String(body?.robots ?? "")};
    this.learn(command, {state: "sending", message: "Sending…"});
    const open = earlier => unfinished(earlier) && earlier.name !== name && !this.holds(earlier);
    this.recent = [command, ...this.recent.filter(open)];
    this.learn(command, await this.post(command, body));
    if (name === "stop") this.stop = command;
  }

  async post({name, id}, body) {
    try {
      const response = await this.request(`${name}?id=${id}`, {method: "POST", body: JSON.stringify(body)});
      return response.ok ? await response.json() : {state: "refused", message: await response.text()};
    } catch {
      return {state: "unknown", message: UNREACHED};
    }
  }

  // It asks even about nothing, since that tells whether the token is right.
  async follow() {
    if (!this.allowed) return;
    const open = [...this.recent, ...this.orders.values()].filter(command => ["unknown", "accepted"].includes(command?.state));
    try {
      const response = await this.request(`outcomes?${open.map(({id}) => `id=${id}`).join("&")}`);
      if (response.status === 403) this.access = "denied";
      const outcomes = await response.json();
      this.access = "granted";
      open.forEach(command => this.learn(command, outcomes[command.id]));
    } catch {
      // What was last heard stands.
    }
    setTimeout(() => this.follow(), FOLLOW);
  }

  holds(command) {
    return this.orders.get(command.group) === command;
  }

  // Takes the timer's phase, and the ids of the orders that the groups follow, whoever sent them.
  heed(phase, followed) {
    if (phase === "stopped" || phase === "ended") this.stop = null;
    for (const order of followed ? this.orders.values() : []) {
      order.followed ||= followed.includes(order.id);
      order.superseded = order.followed && !followed.includes(order.id);
      if (order.group && order.superseded && order.state === "arrived") this.orders.delete(order.group);
    }
  }

  request(path, options) {
    return fetch(path, {...options, headers: this.headers, signal: AbortSignal.timeout(ANSWER_WAIT)});
  }

  learn(command, {state, message, delay = ""}) {
    if (state !== command.state) command.changed = performance.now();
    Object.assign(command, {state, message, delay});
    const moves = !["start", "stop", "forget"].includes(command.name);
    const taken = !unanswered(command) && state !== "refused";
    if (moves && taken && command.number > (this.orders.get(command.group)?.number ?? 0)) this.orders.set(command.group, command);
  }
}

function unanswered({state}) {
  return state === "sending" || state === "unknown";
}

function unfinished(command) {
  return unanswered(command) || command.state === "accepted";
}

function miscarried({state}) {
  return state === "refused" || state === "failed";
}
