"""Test hosts in network namespaces, joined by a bridge in a namespace of its own.

No namespace has a way out, so nothing here can reach a real network.
"""

import json
import os
import shutil
import subprocess
import time
from pathlib import Path

from hybrid_gd_ros.ros.startup.supervisor import end


def run(*words, **options):
    return subprocess.run(words, check=True, capture_output=True, text=True, **options).stdout


def unavailable():
    """Say why hosts cannot be made here, if they cannot."""
    if missing := [t for t in ("ip", "nft", "vde_switch", "wirefilter") if not shutil.which(t)]:
        return f"needs {', '.join(missing)}"
    try:
        run("ip", "netns", "add", f"hgd{os.getpid()}probe")
        run("ip", "netns", "delete", f"hgd{os.getpid()}probe")
    except subprocess.CalledProcessError:
        return "needs the privilege to make network namespaces"
    return ""


class Hosts:
    """`delay` and `jitter` [ms] are from host to host; each link adds half."""

    def __init__(self, names, folder, delay=0, jitter=0):
        self.names, self._folder, self._delay = list(names), Path(folder), (delay, jitter)
        self._made, self._helpers = [], []

    def __enter__(self):
        try:
            self._add("switch")
            self._bridge("lan")
            for number, name in enumerate(self.names):
                self._add(name)
                self._plug(number, name)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        end(self._helpers)
        for name in self._made:
            run("ip", "netns", "delete", self._space(name))

    def address(self, name):
        return f"10.213.0.{self.names.index(name) + 1}"

    def inside(self, name):
        """Return what to put before a command to run it on a host."""
        return ["ip", "netns", "exec", self._space(name)]

    def environment(self):
        """Fast DDS would take the hosts for one, and pass the network by through shared memory."""
        return {
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
            "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",
        }

    def spoil(self, name, loss=0, multicast=True, deaf_to=None):
        """Drop this percentage of the packets that reach a host. 100 cuts it off both ways."""
        chance = "" if loss == 100 else f"numgen random mod 100 < {loss}"
        arriving = f'iifname "eth0" {chance} drop;' * bool(loss)
        arriving += "ip daddr 224.0.0.0/4 drop;" * (not multicast)
        arriving += f"ip saddr {self.address(deaf_to)} drop;" if deaf_to else ""
        rules = "flush ruleset\ntable inet radio {\n"
        rules += f"chain input {{ type filter hook input priority 0; {arriving} }}\n}}\n"
        run(*self.inside(name), "nft", "-f", "-", input=rules)
        lead = f"host{self.names.index(name)}"
        self._ip("switch", f"link set {lead} type bridge_slave state {0 if loss == 100 else 3}")

    def packets(self):
        """Count the packets that each host has sent or been sent, even those that it dropped."""
        links = json.loads(run("ip", "-n", self._space("switch"), "-s", "-j", "link"))
        counts = {k["ifname"]: sum(way["packets"] for way in k["stats64"].values()) for k in links}
        return {name: counts[f"host{number}"] for number, name in enumerate(self.names)}

    def _space(self, name):
        return f"hgd{os.getpid()}{name}"

    def _ip(self, name, words):
        run("ip", "-n", self._space(name), *words.split())

    def _add(self, name):
        run("ip", "netns", "add", self._space(name))
        self._made.append(name)
        self._ip(name, "link set lo up")

    def _bridge(self, name):
        self._ip("switch", f"link add {name} up type bridge mcast_snooping 0")

    def _plug(self, number, name):
        lead, bridge = f"host{number}", f"near{number}" if self._delay[0] else "lan"
        self._ip("switch", f"link add {lead} type veth peer name eth0 netns {self._space(name)}")
        self._ip(name, f"address add {self.address(name)}/24 dev eth0")
        self._ip(name, "link set eth0 up")
        self._ip(name, "route add 224.0.0.0/4 dev eth0")
        if self._delay[0]:
            self._bridge(bridge)
            self._slow_wire(number, bridge)
        self._ip("switch", f"link set {lead} master {bridge} up")

    def _slow_wire(self, number, bridge):
        """Delay in user space, since not every kernel has netem."""
        for tap, master in ((f"a{number}", bridge), (f"b{number}", "lan")):
            self._ip("switch", f"tuntap add {tap} mode tap")
            self._ip("switch", f"link set {tap} master {master} up")
        hub = self._folder / f"hub{number}"
        self._help("vde_switch", "--hub", "--tap", f"a{number}", "--sock", str(hub))
        while not (hub / "ctl").exists():
            assert self._helpers[-1].poll() is None, "vde_switch ended"
            time.sleep(0.01)
        delay = "+".join(f"{ms / 2:g}" for ms in self._delay)
        self._help("wirefilter", "-v", f"{hub}:tap://b{number}", "-d", delay)

    def _help(self, *words):
        streams = {
            "stdin": subprocess.PIPE,
            "stdout": subprocess.DEVNULL,
            "stderr": subprocess.DEVNULL,
        }
        self._helpers.append(subprocess.Popen([*self.inside("switch"), *words], **streams))


def start_on_hosts(stage, hosts, plan, environment=None, prefixes=None):
    """Start each robot's nodes on its own host, and the rest on the station."""
    started = {}
    for name, process in plan.items():
        host = process.robots[0] if process.robots else "station"
        started[name] = stage.start(
            process,
            prefix=hosts.inside(host) + (prefixes or {}).get(host, []),
            environment=hosts.environment() | (environment or {}),
        )
    return started
