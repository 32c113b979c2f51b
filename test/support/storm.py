"""Every kind of node in one process, on real DDS, with extreme numbers put into what they hear.

A message is spoilt just before its callback, so it is otherwise in order and gets past every check
of its run, round and sender. Subscriptions and services are found by asking the nodes, so a new
one is covered without being named here.
"""

import math
import random
import re
from array import array
from collections import Counter
from functools import partial

import numpy as np
from geometry_msgs.msg import PoseStamped, Twist
from rcl_interfaces.msg import Parameter
from rclpy.serialization import deserialize_message, serialize_message
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from hybrid_gd_ros.logic.messages import Phase
from hybrid_gd_ros.logic.orders.order import Cancel, Form, GoTo
from hybrid_gd_ros.logic.wire.orders import order_text
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.ros.nodes.agent import AgentNode
from hybrid_gd_ros.ros.nodes.bases import BasesNode
from hybrid_gd_ros.ros.nodes.follower import FollowerNode
from hybrid_gd_ros.ros.nodes.markers import MarkersNode
from hybrid_gd_ros.ros.nodes.monitor import MonitorNode
from hybrid_gd_ros.ros.nodes.timer import TimerNode
from hybrid_gd_ros.ros.nodes.view import ViewNode
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import set_time
from hybrid_gd_ros.ros.runtime.node import REAL_TIME, BareNode
from hybrid_gd_ros.ros.runtime.spin import spinner

TICK = 0.1  # [s] of simulated time
SIZES = [0.0, 5e-324, 1e-30, 300.0, 1e6, 9e8, 1e15, 1e29, 9e99, 1e154, 1.7e308, math.inf, math.nan]
COUNTS = [0, -1, 300, 10**8, 2**31 - 1, 2**53 - 1, 10**400]
NUMBER = re.compile(r"(?<![^=,: \[])-?\d[\d.]*(e[-+]?\d+)?(?![^ ,:\]}])")
RARE_WORDS = [" absent.r2=0.5,0.5", " waited=0.5", " life.r2=1", " copy=1", " quiet_steps=1,1"]
RANGES = {"sec": (-(2**31), 2**31 - 1), "nanosec": (0, 2**32 - 1)}


def spoil(message, rng, share):
    """Replace about this share of a message's numbers, also of those within its texts."""

    def size():
        return rng.choice(SIZES) * rng.choice([-1, 1])

    def in_text(match):
        if rng.random() >= share:
            return match[0]
        whole = match[0].isdigit() and rng.random() < 0.7
        return str(rng.choice(COUNTS)) if whole else repr(size()).replace("nan", "NaN")

    for name in message.get_fields_and_field_types():
        value = getattr(message, name)
        if isinstance(value, str):
            rare = rng.choice(RARE_WORDS) if name == "source" and rng.random() < 0.3 else ""
            setattr(message, name, NUMBER.sub(in_text, value + rare))
        elif isinstance(value, float) and rng.random() < share:
            setattr(message, f"_{name}", size())  # the setter may refuse what the wire allows
        elif name in RANGES and rng.random() < share:
            setattr(message, name, rng.choice([0, *RANGES[name]]))
        elif isinstance(value, array) and value.typecode in "fd":
            value[:] = array(value.typecode, [size() if rng.random() < share else v for v in value])
        for part in value if isinstance(value, list) else [value]:
            if hasattr(part, "get_fields_and_field_types"):
                spoil(part, rng, share)
    return message


def kind_of(topic):
    return topic.rpartition("/")[2]


class Storm:
    """A team under way, whose operator keeps giving orders. `spoilt` counts by kind of topic."""

    def __init__(self, executor, seed):
        self._executor, self._spin = executor, spinner(executor)
        self._rng = random.Random(seed)
        self._now, self._handled, self._target = 1.0, 0, None
        self._stuck = None  # or the seed with which one sender's every message is spoilt alike
        self.spoilt, self.commands = Counter(), []
        self.timer = timer = TimerNode("/")
        self.agents = [AgentNode(f"/{name}") for name in timer.team.names]
        self.nodes = [timer, *self.agents, MonitorNode("/"), MarkersNode("/")]
        self.nodes.append(ViewNode("/", announce=lambda _: None))
        if timer.scenario.bases:
            self.nodes += [BasesNode("/"), *(FollowerNode(f"/{n}") for n in timer.team.names)]
        for node in self.nodes:
            executor.add_node(node)
        self._operator = {
            kind: timer.create_publisher(kind, topic, qos.ROUND)
            for kind, topic in (
                (String, "/hybrid_gd/order"),
                (PoseStamped, "/hybrid_gd/goal_pose"),
                (Twist, "/hybrid_gd/cmd_vel"),
                (Clock, "/clock"),
            )
        }
        self._tapped = set()
        self._clients, self._calls = {}, []

    def close(self):
        for node in self.nodes:
            node.close()

    @property
    def round(self):
        return self.timer._timer.next_round

    @property
    def running(self):
        return self.timer._timer.phase is Phase.RUNNING

    def kinds(self):
        """Name every kind of topic and service that some node serves."""
        topics = {kind_of(sub.topic_name) for sub in self._subscriptions()}
        services = {kind_of(service.srv_name) for node in self.nodes for service in node.services}
        return sorted(
            {"clock"} | topics | services - {"get_type_description"}
        )  # which is ROS's own

    def blow(self, kind, seconds):
        """Spoil the messages of one kind, or of none, for a while."""
        self._target = kind
        self._stuck = self._rng.choice([None, self._rng.random()])
        for _ in range(round(seconds / TICK)):
            self._tap()
            self._now += TICK
            for node in self._executor.get_nodes():
                if node.simulated:
                    node.simulated.on_tick(round(self._now * 1e9))
            self._operate()
            self._settle()
        while self._calls:  # a timer that has lost the lead withdraws its services unanswered
            self._settle()
            self._calls = [
                (c, call) for c, call in self._calls if c.service_is_ready() and not call.done()
            ]

    def _subscriptions(self):
        return [sub for node in self._executor.get_nodes() for sub in node.subscriptions]

    def _tap(self):
        for sub in set(self._subscriptions()) - self._tapped:
            sub.callback = partial(self._hear, sub, sub.topic_name, sub.callback)
            self._tapped.add(sub)

    def _hear(self, sub, topic, callback, message):
        self._handled += 1
        kind = kind_of(topic)
        if kind == "cmd_vel" and not topic.startswith("/hybrid_gd"):
            twist = getattr(message, "twist", message)
            self.commands.append((twist.linear.x, twist.linear.y, twist.angular.z))
        rng = random.Random(f"{self._stuck} {topic}") if self._stuck else self._rng
        if kind == self._target and (self._stuck or rng.random() < 0.7):
            self.spoilt[kind] += 1
            message = deserialize_message(message, sub.msg_type) if sub.raw else message
            message = serialize_message(self._spoil(message, rng))
            message = message if sub.raw else deserialize_message(message, sub.msg_type)
        try:
            callback(message)
        except Exception as error:  # an executor may only log it
            BareNode.errors.append(error)

    @staticmethod
    def _spoil(message, rng):
        return spoil(message, rng, rng.choice([0.05, 0.2, 0.6]))

    def _operate(self):
        rng, target = self._rng, self._target
        x, y = rng.uniform(-1, 1), rng.uniform(-1, 1)
        if target == "order" or rng.random() < 0.05:
            goal, offsets = GoTo(Goal(complex(x, y), 0.5)), Form(offsets=(0.0j, 0.8j, 0.8 + 0j))
            order = rng.choice([goal, goal, offsets, Form("line", 0.7), Cancel()])
            self._operator[String].publish(String(data=order_text(order)))
        if target == "admission":  # which is sent only to an agent that lacks one
            for agent in self.agents:
                agent._agent._membership.admission = None
        pose, twist, clock = PoseStamped(), Twist(), Clock()
        pose.pose.position.x, twist.linear.x = x, y
        set_time(clock.clock, round(self._now * 1e9))
        if target == "clock":  # which nodes read with no callback to tap
            clock = self._spoil(clock, rng)
            self.spoilt[target] += 1
        for kind, message in (("goal_pose", pose), ("cmd_vel", twist), ("clock", clock)):
            if kind == target:
                self._operator[type(message)].publish(message)
        for service in [s for node in self.nodes for s in node.services]:
            if kind_of(service.srv_name) == target:
                request = service.srv_type.Request()
                if target == "goto":
                    request.parameters = [Parameter()]
                    numbers = [x, y, 0.5][: rng.randrange(1, 4)]
                    request.parameters[0].value.double_array_value = numbers
                self.spoilt[target] += 1
                self._call(service, self._spoil(request, rng))

    def _call(self, service, request):
        name = service.srv_name
        if name not in self._clients:
            self._clients[name] = self.timer.create_client(service.srv_type, name)
        while not self._clients[name].service_is_ready():
            self._spin(0.01)
        self._calls.append((self._clients[name], self._clients[name].call_async(request)))

    def _settle(self):
        """Ring every alarm that is due, and handle every message that has come."""
        for node in self._executor.get_nodes():
            while node.scheduler.ring() <= 0:
                pass
        while REAL_TIME.ring() <= 0:
            pass
        before = None
        while before != self._handled:
            before = self._handled
            self._spin(0)
            if BareNode.errors:
                raise BareNode.errors.pop()

    def blocks(self):
        return np.array([node._agent.x for node in self.agents])
