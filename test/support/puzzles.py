"""Teams in narrow places: the shared path-finding instances, and floors drawn as text."""

import cmath
import json
import os
from pathlib import Path

import numpy as np

from support.scenarios import ROOT, journey

FOLDER = Path(os.environ.get("MAPF_INSTANCES", ROOT.parent / "shared/mapf"))
CELL, RADIUS, NEAR = 0.5, 0.15, 0.02  # [m]
SPEED = 0.3  # [m/s]
NICHE = ["####.####", "........."]  # a lane for one robot, with a niche in the middle


def instances():
    """Return the shared instances, each with the `rows` of its map; none where they are absent."""
    listing = FOLDER / "instances.json"
    found = json.loads(listing.read_text()) if listing.exists() else []
    return [
        instance | {"rows": (FOLDER / f"{instance['map']}.map").read_text().splitlines()[4:]}
        for instance in found
    ]


def puzzle(rows, starts, goals, *, cell=CELL, angle=0.0, **more):
    """Return a scenario whose walls are polygons. A dot is free; places are [row, column]."""
    turn = cell * cmath.exp(1j * angle)

    def point(row, column):
        z = complex(column + 0.5, len(rows) - row - 0.5) * turn
        return [z.real, z.imag]

    def box(top, left, bottom, right):
        corners = (bottom, left), (bottom, right), (top, right), (top, left)
        return [point(row - 0.5, column - 0.5) for row, column in corners]

    obstacles = []
    for row, text in enumerate(rows):
        ends = np.flatnonzero(np.diff([0, *(mark != "." for mark in text), 0])).tolist()
        obstacles += [box(row, a, row + 1, b) for a, b in zip(ends[::2], ends[1::2], strict=True)]
    scale = cell / CELL
    limits = {"radius": RADIUS * scale, "max_speed": SPEED * scale, "obstacles": obstacles}
    limits["workspace"] = box(0, 0, len(rows), len(rows[0]))
    places = ([point(*place) for place in side] for side in (starts, goals))
    stop = {"tolerance": NEAR * scale, "rounds": 4000}
    return journey(*places, limits=limits, stop=stop) | more


def on_map(document, rows, folder):
    """Give an unturned puzzle its walls as a map, which is far quicker for a large floor."""
    from support.maps import write_map

    shades = [[254 * (mark == ".") for mark in text] for text in rows]
    limits = {key: document["limits"][key] for key in ("radius", "max_speed")}
    return document | {"map": write_map(folder, shades, resolution=CELL), "limits": limits}


def arrival_time(record):
    """Return when [s] every robot came within the tolerance of its place for good."""
    away = np.linalg.norm((record.x - record.task().optimum).reshape(len(record.t), -1, 2), axis=2)
    late = np.flatnonzero(away.max(axis=1) > record.scenario.stop.near)
    return np.append(record.t, np.inf)[late[-1] + 1] if len(late) else 0.0
