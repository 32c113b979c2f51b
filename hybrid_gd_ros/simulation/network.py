"""The agents' and the timer's logic, joined by a simulated radio."""

import heapq
import itertools
import math
from collections.abc import Callable
from functools import partial

from hybrid_gd_ros.analysis.record.builder import RecordBuilder
from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.errors import RunError
from hybrid_gd_ros.logic.agent.agent import Agent, Memory
from hybrid_gd_ros.logic.faulty_link import FaultyLink
from hybrid_gd_ros.logic.messages import HEARTBEAT, TIMER, Admission, Ask, Block, Heartbeat, Trigger
from hybrid_gd_ros.logic.timer.timer import Timer
from hybrid_gd_ros.scenario.faults import Faults
from hybrid_gd_ros.scenario.scenario import Scenario

Message = Trigger | Block | Ask | Heartbeat | Admission


class Network:
    """A discrete-event run. Nodes may be added to and removed from `agents` and `timers`."""

    def __init__(self, scenario: Scenario, *, embodied: bool = False) -> None:
        self.scenario = scenario
        self.now = 0.0
        self.builder = RecordBuilder(Record(scenario))
        self.agents: list[list[Agent]] = [[] for _ in scenario.team.names]
        self.timers: list[Timer] = []
        self.memories: dict[int, Memory | None] = {}
        self._embodied = embodied
        self._events: list[tuple[float, int, Callable[[], None]]] = []
        self._counter = itertools.count()
        robots = range(len(scenario.team))
        faults = scenario.faults or Faults()
        self._links = {
            node: FaultyLink(faults, scenario.schedule, node) for node in (TIMER, *robots)
        }
        for robot in robots:
            self.add_agent(robot)
        self.add_timer()

    def add_agent(self, robot: int) -> Agent:
        """Start an agent for a robot."""
        agent = Agent(self.scenario, robot, f"a{next(self._counter)}", embodied=self._embodied)
        self.agents[robot].append(agent)
        self.after(0, partial(self._beat, robot, agent))
        return agent

    def add_timer(self) -> Timer:
        """Start a timer."""
        timer = Timer(self.scenario, f"t{next(self._counter)}", autostart=True)
        self.timers.append(timer)
        self.after(0, partial(self._beat, TIMER, timer))
        self.wake(timer)
        return timer

    def after(self, delay: float, event: Callable[[], None]) -> None:
        """Have something happen `delay` [s] from now."""
        heapq.heappush(self._events, (self.now + max(delay, 0), next(self._counter), event))

    def wake(self, timer: Timer) -> None:
        """Poll a timer at its deadline. Call it after `start` or `stop` has moved that."""
        self.after(timer.deadline - self.now, partial(self._poll, timer, timer.deadline))

    def delays(self, sender: int, receiver: int, message: Message) -> list[float]:
        """Return the delay [s] of each copy of a message that arrives."""
        if isinstance(message, Admission):
            return [0.0]
        delay = self._links[receiver].delay(sender, message)
        return [] if delay is None else [delay]

    def published(self, sender: int, message: Message) -> None:
        """Hear a message as a listener with perfect reception would."""
        if isinstance(message, Block):
            self.builder.on_block(sender, message)
        elif isinstance(message, Trigger):
            self.builder.on_trigger(message)

    def step(self) -> None:
        """Let the next event happen."""
        self.now, _, event = heapq.heappop(self._events)
        event()

    def run(self, progress: Callable[[int], None] | None = None, *, offline: bool = True) -> Record:
        """Run until a timer has ended the run and the last blocks are in.

        `offline` says that no goal will come, so that a team that stays ends once it has arrived.
        """
        reached = 0
        outages = self.scenario.faults.outages if self.scenario.faults else ()
        for timer in self.timers:
            timer.offline = offline
            timer.gone_for_good = {outage.robot for outage in outages if outage.end == math.inf}
        while not any(
            timer.end and self.builder.has_round(timer.next_round) for timer in self.timers
        ):
            self.step()
            if self.timers and self.timers[0].next_round > reached:
                reached = self.timers[0].next_round
                if progress:
                    progress(reached)
            elif not reached and self.now > 600:
                raise RunError("The simulated team never started.")
        self.builder.close()
        return self.builder.record

    def _send(self, sender: int, receivers: list[int], message: Message) -> None:
        self.published(sender, message)
        for receiver in receivers:
            for delay in self.delays(sender, receiver, message):
                self.after(delay, partial(self._deliver, sender, receiver, message))

    def _beat(self, sender: int, node: Agent | Timer) -> None:
        if node in (self.timers if sender == TIMER else self.agents[sender]):
            self._send(sender, [TIMER], node.heartbeat(self.now))
            self.after(HEARTBEAT, partial(self._beat, sender, node))

    def _poll(self, timer: Timer, deadline: float) -> None:
        if timer in self.timers and timer.deadline == deadline:
            if trigger := timer.poll(self.now):
                self._send(TIMER, list(trigger.to or range(len(self.agents))), trigger)
            self.wake(timer)

    def _deliver(self, sender: int, receiver: int, message: Message) -> None:
        if receiver == TIMER:
            for timer in self.timers:
                if isinstance(message, Block):
                    timer.on_block(sender, message, self.now)
                elif isinstance(message, Ask) and (copy := timer.on_ask(sender, message, self.now)):
                    self._send(TIMER, [sender], copy)
                elif isinstance(message, Heartbeat) and (
                    answer := timer.on_heartbeat(message, self.now)
                ):
                    self._send(TIMER, [answer[0]], answer[1])
            return
        for agent in self.agents[receiver]:
            if isinstance(message, Block):
                agent.on_block(sender, message, self.now)
            elif isinstance(message, Admission):
                agent.on_admission(message, self.memories.get(receiver), self.now)
            elif isinstance(message, Ask):
                self._say(receiver, agent.on_ask(sender, message))
            elif isinstance(message, Trigger):
                before = agent.repairs.deadline
                self._say(receiver, agent.on_trigger(message, self.now))
                if agent.repairs.deadline != before:
                    self._await_repair(agent)
            self._say(receiver, agent.offer())

    def _say(self, robot: int, message: Block | Ask | None) -> None:
        if message:
            receivers = [TIMER, *self._listeners(robot)] if message.to is None else [message.to]
            self._send(robot, receivers, message)

    def _await_repair(self, agent: Agent) -> None:
        if (deadline := agent.repairs.deadline) < math.inf:
            self.after(deadline - self.now, partial(self._repair, agent, deadline))

    def _repair(self, agent: Agent, deadline: float) -> None:
        if agent in self.agents[agent.robot] and agent.repairs.deadline == deadline:
            for message in agent.repair(max(self.now, deadline)):
                self._say(agent.robot, message)
            self._await_repair(agent)

    def _listeners(self, sender: int) -> list[int]:
        return [
            robot
            for robot, agents in enumerate(self.agents)
            if any(sender in agent.neighbourhood.inboxes for agent in agents)
        ]
