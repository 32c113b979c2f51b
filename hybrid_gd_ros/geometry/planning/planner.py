"""Finding a plan for a group: a graph, a first plan on it, and then a shorter one."""

import math
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.planning.beam import beam_search
from hybrid_gd_ros.geometry.planning.clearance import Clearance
from hybrid_gd_ros.geometry.planning.graph import build_graph
from hybrid_gd_ros.geometry.planning.lacam import lacam
from hybrid_gd_ros.geometry.planning.meetings import Meeting, narrow_meetings
from hybrid_gd_ros.geometry.planning.puzzle import Board, Puzzle, Searched
from hybrid_gd_ros.geometry.planning.refine import refined
from hybrid_gd_ros.geometry.planning.spots import sample_floor
from hybrid_gd_ros.geometry.planning.work import Work, within

BUDGET = 270_000  # [steps] for one plan, its graphs included; 9 s of the timer's instalments
FEW = 8  # robots; a beam search loses its way among more
WIDTHS = (200, 1000)  # of the beam: at first, and where nothing else has found a plan
PROOF_WIDTH = 2000  # of the beam that looks at every configuration of two robots
SAME_SPOT = 0.2  # [insets]; a start this near a goal shares its vertex


class Detail(NamedTuple):
    """How much floor a graph covers, how fine it is, and how long it is searched."""

    reach: float  # [clearances] from the routes
    spacing: float  # [clearances] between vertices
    budget: float  # [steps] of each search
    tight: bool = False  # whether it hugs the walls, to use the last centimetre


DETAILS = (
    Detail(reach=6, spacing=1.33, budget=10_000),
    Detail(reach=24, spacing=1.01, budget=20_000),
    Detail(reach=math.inf, spacing=0.5, budget=60_000, tight=True),
    Detail(reach=math.inf, spacing=0.3, budget=30_000, tight=True),  # only to confirm an impasse
)


class PassingPlan(NamedTuple):
    """Each leg is a robot and the corners of a line for it to drive, in order of passage.

    With no legs, no plan was found. An `impasse` then says that none exists on the finest graph.
    """

    legs: list[tuple[int, Array]] | None = None
    impasse: Meeting | None = None


def find_plan(
    clearance: Clearance, routes: list[Array], insets: Array, seed: int = 0
) -> Work[PassingPlan]:
    """Plan for robots that have these insets [m], and would take these routes if alone."""
    plan = yield from within(BUDGET, _plan(clearance, routes, insets, seed))
    return plan or PassingPlan()


def _plan(clearance: Clearance, routes: list[Array], insets: Array, seed: int) -> Work[PassingPlan]:
    impasse: Meeting | None = None
    enough = math.inf  # the least reach that has covered all the floor that the robots can get to
    for number, written in enumerate(DETAILS, 1):
        if number == len(DETAILS) and not impasse:
            break
        detail = written._replace(reach=min(written.reach, enough))
        puzzle, whole = yield from _puzzle(clearance, routes, insets, detail)
        enough = detail.reach if whole else enough
        if puzzle.least_time == math.inf:
            continue
        meetings: list[Meeting] = []
        if impasse:  # a second opinion, which stands unless this graph lets the two pass
            pair = yield from within(detail.budget, _search_pair(puzzle, impasse))
            if not (pair and pair.moves):
                break
            meetings = [impasse]
        elif whole and detail.tight:
            meetings = yield from narrow_meetings(clearance, routes, insets)
            if impasse := (yield from within(2 * detail.budget, _stuck_pair(puzzle, meetings))):
                continue
        found = yield from _solve(puzzle, detail.budget, seed)
        if found.moves is not None:
            moves = yield from refined(puzzle, found.moves, seed)
            return PassingPlan([(robot, puzzle.board.line(edge)) for robot, edge in moves])
        impasse = meetings[0] if found.exhausted and meetings else None
    return PassingPlan(impasse=impasse)


def _puzzle(
    clearance: Clearance, routes: list[Array], insets: Array, detail: Detail
) -> Work[tuple[Puzzle, bool]]:
    """Put the robots on a graph. Also tell whether it covers all the floor that they can reach."""
    terminals, rooms, starts = _terminals(routes, insets)
    size = 2 * float(insets.mean())
    spots = yield from sample_floor(
        clearance, routes, insets, detail.reach * size, hugs=detail.tight
    )
    spacing = detail.spacing * size
    graph = yield from build_graph(clearance, spots, terminals, rooms, spacing, detail.tight)
    board = Board(graph)
    yield from board.measure(2 * insets.max())
    puzzle = Puzzle(board, insets, starts, np.arange(len(routes)))
    yield from puzzle.measure()
    return puzzle, graph.whole


def _terminals(routes: list[Array], insets: Array) -> tuple[Array, Array, Array]:
    """Return the goals and then the other starts, their insets, and the vertex of each start."""
    starts, goals = np.array([route[[0, -1]] for route in routes]).T
    gaps = np.abs(starts[:, None] - goals)
    vertices = gaps.argmin(axis=1)
    own = (gaps.min(axis=1) > SAME_SPOT * insets.min()) | (insets > insets[vertices])
    vertices[own] = len(goals) + np.arange(own.sum())
    return np.append(goals, starts[own]), np.append(insets, insets[own]), vertices


def _solve(puzzle: Puzzle, budget: float, seed: int) -> Work[Searched]:
    """Try the searches in turn, until one finds a plan or shows that there is none."""
    count = len(puzzle.starts)
    tries = 1 if count <= FEW else 4  # a crowd that has gone wrong does better to begin again
    searches = [lacam(puzzle, seed + k) for k in range(tries)]
    if count <= FEW:
        searches = [beam_search(puzzle, WIDTHS[0]), *searches, beam_search(puzzle, WIDTHS[1])]
    for search in searches:
        found = yield from within(budget * max(1, count / 50), search)
        if found and (found.moves is not None or found.exhausted):
            return found
    return Searched(None)


def _stuck_pair(puzzle: Puzzle, meetings: list[Meeting]) -> Work[Meeting | None]:
    """Find two robots that could not arrive even if they were alone."""
    for meeting in meetings:
        if (yield from _search_pair(puzzle, meeting)).exhausted:
            return meeting
    return None


def _search_pair(puzzle: Puzzle, meeting: Meeting) -> Work[Searched]:
    return beam_search(puzzle.only([meeting.first, meeting.second]), PROOF_WIDTH)
