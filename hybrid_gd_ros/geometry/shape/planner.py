"""A route on which a shape stays whole wherever it fits, and breaks ranks wherever it does not."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.planning.work import Work
from hybrid_gd_ros.geometry.shape.fit import Fit
from hybrid_gd_ros.geometry.shape.guide import Guide
from hybrid_gd_ros.geometry.shape.nudging import nudge
from hybrid_gd_ros.geometry.shape.poses import ShapePoses, Waypoint
from hybrid_gd_ros.geometry.shape.search import BUDGET, Node, Search

HEADINGS = 24  # that are tried where the shape is to form again
FORMING_PUSHES = 12
WORTH_FORMING = 1.0  # [sizes]; for a shorter stretch than this, the team does not form again
REORDERING = 2.0  # [sizes] further on that the team forms again, to spare it a turn of 1 rad
FIRST_STRETCH = 24  # [steps of the search] at most, that a shape goes before it has its route
DIGITS = 4  # of a waypoint, in metres and radians, so that triggers stay short

ShapeRoute = tuple[Waypoint, ...]  # it leaves out the start, and ends with the goal


def find_route(
    fit: Fit,
    start: Waypoint,
    goal: Waypoint,
    *,
    scattered_at: complex | None = None,
    known: ShapeRoute = (),
    set_out: Callable[[Waypoint], None] | None = None,
) -> Work[ShapeRoute]:
    """Plan one trip. The route is empty if even a single robot has no way to the goal.

    Args:
        fit: The shape and the floor.
        start: Where it stands.
        goal: Where it is to stand.
        scattered_at: Where its leading robot is, if the team is not in shape at the start.
        known: A route to keep, if it is still clear.
        set_out: Is told where the shape may go while the search lasts. See `joined`.
    """
    if known and (yield from is_clear(fit, start, known)):
        return known
    whole = scattered_at is None and _stands(fit, start)
    if whole and (yield from fit.cost(start, goal)) <= fit.length(start, goal):
        return (goal,)
    yield fit.bill()
    guide = Guide(fit, goal)
    yield fit.bill()
    route = []
    here = complex(guide.points(ShapePoses.of(start))[0]) if scattered_at is None else scattered_at
    if not len(guide.route.corners(here)):
        return ()
    if not whole:
        route = [(yield from _form_again(fit, guide, goal, here, start.heading, math.inf))]
    elif set_out:
        set_out((yield from _first_stretch(fit, start, guide.route.follow(here)[0] - here)))
    while not route or route[-1][:2] != goal[:2]:
        first = route[-1] if route else start
        search = Search(fit, guide, first._replace(apart=False), goal)
        path, arrived = yield from search.run()
        if arrived or path[0].way - path[-1].way > WORTH_FORMING * fit.size:
            route += yield from _straightened(fit, path)
        elif route:
            route.pop()
        if not arrived and fit.steps >= BUDGET:
            route.append(goal._replace(apart=True))
        elif not arrived:
            here = complex(guide.points(ShapePoses.of(path[-1].pose))[0])
            heading = (route[-1] if route else start).heading
            route.append((yield from _form_again(fit, guide, goal, here, heading, search.nearest)))
    return (*map(_rounded, route[:-1]), route[-1])


def joined(fit: Fit, start: Waypoint, here: Waypoint, route: ShapeRoute) -> Work[ShapeRoute]:
    """Return a route from `start` for a shape that has since gone straight on to `here`."""
    if not route or route[0].apart or here == start:
        return route
    best = (start, *route)
    through = fit.length(here, start)  # [m] to the waypoint in hand, on the best route so far
    for number, (begin, end) in enumerate(pairwise((start, *route))):
        if end.apart:
            break
        through += fit.length(begin, end)
        straight = yield from fit.cost(here, end)
        if straight <= through:
            best = route[number:]
            through = straight
        elif abs(end.centre - start.centre) > abs(here.centre - start.centre) + 2 * fit.size:
            break
    return best


def is_clear(fit: Fit, start: Waypoint, route: ShapeRoute) -> Work[bool]:
    """Tell whether a shape can still follow a route, though the floor or the shape has changed."""
    for begin, end in pairwise((start, *route)):
        if (yield from fit.cost(end if end.apart else begin, end)) == math.inf:
            return False
    return _stands(fit, start)


def _first_stretch(fit: Fit, start: Waypoint, shift: complex) -> Work[Waypoint]:
    """Return how far the shape can go straight along a shift [m], with nothing near its way."""
    length = min(abs(shift), FIRST_STRETCH * fit.step)
    while length > fit.step:
        end = start._replace(centre=start.centre + length * shift / abs(shift))
        if (yield from fit.cost(start, end)) <= fit.length(start, end):
            return end
        length /= 2
    return start


def _form_again(
    fit: Fit, guide: Guide, goal: Waypoint, here: complex, heading: float, reached: float
) -> Work[Waypoint]:
    """Find the first pose past a gap that has the whole shape on one side of the walls.

    Before the gap, the guide could come to within `reached` [m] of its place, and the
    shape had this `heading`. With any other, robots must overtake each other beside the gap.
    """
    corners = guide.route.corners(here)
    if not len(corners):
        return goal._replace(apart=True)
    along = np.append(0, np.cumsum(np.abs(np.diff(corners))))
    turns = np.arange(-HEADINGS // 2, HEADINGS // 2) * math.tau / HEADINGS
    prices = REORDERING * fit.size * np.abs(turns)
    best = goal
    least = along[-1] - WORTH_FORMING * fit.size
    distance = max(along[-1] - reached, 0.0)
    while distance < least:
        centre = np.interp(distance, along, corners)
        poses = ShapePoses(np.full(HEADINGS, centre), heading + turns)
        fits = yield from nudge(fit, None, poses, most=2 * fit.size, pushes=FORMING_PUSHES)
        penalties = fit.penalties(poses)
        found = np.flatnonzero(fits & (penalties < math.inf))
        found = found[(yield from guide.ways(poses.take(found))) < reached - fit.step / 2]
        totals = distance + prices[found] + (penalties[found] > 1) * fit.size
        if totals.min(initial=math.inf) < least:
            best = poses.one(found[totals.argmin()])
            least = totals.min()
        distance += fit.step
    return best._replace(apart=True)


def _straightened(fit: Fit, nodes: list[Node]) -> Work[list[Waypoint]]:
    """Cut the corners that a search leaves. Return the path without its first pose."""
    path, spent = _subdivided(nodes, 2 * fit.step)
    kept = [0]
    while kept[-1] < len(path) - 1:
        first = kept[-1]
        good = first + 1
        bad = len(path)
        tried = len(path) - 1
        while bad - good > 1:
            cost = yield from fit.cost(path[first], path[tried])
            if cost < math.inf and cost <= spent[tried] - spent[first] + fit.grain:
                good = tried
            else:
                bad = tried
            tried = (good + bad) // 2
        kept.append(good)
    return [path[k] for k in kept[1:]]


def _subdivided(nodes: list[Node], longest: float) -> tuple[list[Waypoint], list[float]]:
    """Cut the long moves of a path into pieces [m]. Return each pose, and its cost so far."""
    path = [nodes[0].pose]
    spent = [nodes[0].cost]
    for begin, end in pairwise(nodes):
        count = math.ceil(abs(end.pose.centre - begin.pose.centre) / longest)
        shares = np.arange(1, count) / count
        between = ShapePoses.of(begin.pose).towards(ShapePoses.of(end.pose), shares)
        path += [*map(between.one, range(len(shares))), end.pose]
        spent += [*(begin.cost + shares * (end.cost - begin.cost)), end.cost]
    return path, spent


def _stands(fit: Fit, pose: Waypoint) -> bool:
    """Tell whether the lasting walls leave room for every slot, or very nearly."""
    depths = fit.floor.lasting.depth(as_pairs(ShapePoses.of(pose).place(fit.arms)))
    return bool((depths > fit.insets - fit.grain / 4).all())


def _rounded(waypoint: Waypoint) -> Waypoint:
    centre = complex(round(waypoint.centre.real, DIGITS), round(waypoint.centre.imag, DIGITS))
    heading = round(math.remainder(waypoint.heading, math.tau), DIGITS)
    return Waypoint(centre, heading, waypoint.apart)
