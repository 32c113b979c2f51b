"""Finds what stays in one place and is on no plan, and which seen obstacles are gone."""

import math
from collections import deque
from itertools import chain, islice
from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.logic.follower.sight.cover import cover
from hybrid_gd_ros.logic.follower.sight.known import covered
from hybrid_gd_ros.logic.follower.sight.scan import LEAST_BEAMS, Says
from hybrid_gd_ros.logic.follower.sight.view import View
from hybrid_gd_ros.logic.messages import recent
from hybrid_gd_ros.problem.seen import SIGHT, Sighting

PERIOD = 0.35  # [s] at least between two surveys
WITNESSES = 2  # earlier surveys that must have had a return in the same place
SAME_PLACE = 0.04  # [m], plus the gap between two beams
STAYING = 0.7  # the share of a thing's returns that must be so; a walker's flanks are too
FRESH = 1.0  # [s] for which a survey is reported
MOST_NEW = 6  # discs from one survey; the rest follow in the next


class Lookout:
    """Surveys a scan now and then. Somebody who walks by is left to the brake."""

    def __init__(self) -> None:
        self._earlier: deque[Any] = deque(maxlen=WITNESSES)  # trees of their returns
        self._time = -math.inf
        self._seen: tuple[Disc, ...] = ()  # the team's, at the last survey
        self._doubted: set[Disc] = set()
        self._known = Sighting()
        self._new: tuple[Disc, ...] = ()

    def due(self, now: float) -> bool:
        """Tell whether it is time for a survey."""
        return not recent(self._time, now, PERIOD)

    def survey(
        self, view: View, strange: Array, barring: Array, seen: tuple[Disc, ...], now: float
    ) -> None:
        """Take a view, and the team's obstacles.

        Args:
            view: Of a scan.
            strange: Which of its returns are no wall or teammate.
            barring: The points that it can no longer see, and that keep the robot standing.
            seen: The team's obstacles.
            now: When the scan came [s].
        """
        from scipy.spatial import cKDTree

        evidence = dict(zip(seen, view.evidence(seen).tolist(), strict=True))
        doubted = {disc for disc in seen if evidence[disc] == Says.FREE}
        there = tuple(disc for disc in seen if evidence[disc] == Says.RETURN)
        gone = tuple(disc for disc in seen if disc in doubted and disc in self._doubted)
        self._known = Sighting(there, gone)
        self._doubted = doubted

        standing = tuple(disc for disc in seen if disc not in gone)
        new = np.flatnonzero(strange)
        new = new[~covered(view.points[new], view.slack[new], standing)]
        barring = barring[~covered(barring, np.zeros(len(barring)), standing)]
        outlines = [barring] * bool(len(barring)) + self._outlines(view, new)
        covers = (cover(outline, view) for outline in outlines)
        self._new = tuple(islice(chain.from_iterable(covers), MOST_NEW))
        self._earlier.append(cKDTree(as_pairs(view.points), balanced_tree=False))
        self._seen = seen
        self._time = now

    def sighting(self, seen: tuple[Disc, ...], now: float) -> Sighting:
        """Return what to report, now that the team knows these obstacles."""
        if not recent(self._time, now, FRESH):
            return Sighting()
        if seen != self._seen:  # what was new may be among them
            return self._known
        return Sighting(self._known.there + self._new, self._known.gone)

    def _outlines(self, view: View, new: Array) -> list[Array]:
        """Split these returns into runs, and return those that stay, the nearest first."""
        if len(self._earlier) < WITNESSES or len(new) < LEAST_BEAMS:
            return []
        points = view.points[new]
        within = SAME_PLACE + view.spacing * view.ranges[new]
        gaps = [
            tree.query(as_pairs(points), distance_upper_bound=within.max())[0]
            for tree in self._earlier
        ]
        stays = np.max(gaps, axis=0) < within
        breaks = (np.diff(view.things[new]) != 0) | (np.abs(np.diff(points)) > 3 * within[1:])
        runs = np.split(np.arange(len(new)), np.flatnonzero(breaks) + 1)
        runs = [run for run in runs if len(run) >= LEAST_BEAMS and stays[run].mean() >= STAYING]
        nearest = [view.ranges[new[run]].min() for run in runs]
        return [points[runs[k]] for k in np.argsort(nearest) if nearest[k] < SIGHT]
