"""Run the benchmarks that are named, or all, and print a line for each figure."""

import os
import sys
from importlib import import_module

from hybrid_gd_ros.ros.startup.isolation import isolated_environment

BENCHMARKS = {
    "dense": "offline",
    "sparse": "offline",
    "schedules": "offline",
    "momentum": "momentum",
    "timers": "timers",
    "talking": "timers",
    "arrival": "crowds",
    "scaling": "crowds",
    "speed": "crowds",
    "shapes": "shapes",
    "bodies": "shapes",
    "puzzles": "puzzles",
    "mazes": "puzzles",
    "variants": "puzzles",
    "planning": "puzzles",
    "routes": "rooms",
    "cover": "rooms",
    "doors": "rooms",
    "warehouse": "rooms",
    "specks": "specks",
    "orders": "orders",
    "groups": "groups",
    "near": "neighbours",
    "traffic": "neighbours",
    "page": "page",
    "driving": "driving",
    "scans": "seeing",
    "braking": "seeing",
    "healthy": "seeing",
    "clutter": "seeing",
    "misfits": "misfits",
    "bag": "analysis",
    "cpu": "live",
    "rounds": "live",
    "crowd": "live",
    "halt": "live",
    "soak": "live",
    "repair": "radio",
    "gazebo": "gazebo",
    "burger": "gazebo",
    "clock": "gazebo",
    "air": "radio",
    "channel": "radio",
}

environment = isolated_environment()
os.environ.clear()
os.environ.update(environment)
if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(BENCHMARKS)}.")
for name in sys.argv[1:] or BENCHMARKS:
    for line in getattr(import_module(f"benchmarks.{BENCHMARKS[name]}"), name)():
        print(f"{name}: {line}", flush=True)
