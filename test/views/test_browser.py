"""The live page in real Chromium, as an operator uses it. The team is simulated, with no ROS."""

import math
from contextlib import ExitStack

import numpy as np
import pytest

pytest.importorskip("aiohttp")

from hybrid_gd_ros.problem.decisions import Goal
from support.browser import chromium
from support.hands import DESKTOP, PHONE, PHONE_SIDEWAYS, Operator
from support.scenarios import wedge
from support.served import TeamSite

pytestmark = pytest.mark.slow

ESCAPE = "\ue00c"
BACKSPACE = "\ue003"
SHIFT = 8  # among the modifiers of a mouse event
TEAM = wedge(
    3,
    stop={"stay": True, "tolerance": 0.01},
    base={"preset": "turtlebot3", "pose": "mocap"},
    limits={"radius": 0.11},
)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def open_page(browser):
    with ExitStack() as sites:
        yield lambda size, team=TEAM: Operator(browser, sites.enter_context(TeamSite(team)), size)
        browser.get("about:blank")
    assert not [entry for entry in browser.get_log("browser") if entry["source"] != "network"]


def px(right, down):
    return np.array([right, down])


def in_view(page, name):
    """Tell whether an element is on the screen, whole, and under nothing else."""
    left, top, right, bottom = page.box(name)
    middle = f"{(left + right) / 2}, {(top + bottom) / 2}"
    uppermost = page.read(f"byId('{name}').contains(document.elementFromPoint({middle}))")
    width, height = page.read("[innerWidth, innerHeight]")
    return uppermost and min(left, top) >= 0 and right <= width and bottom <= height


@pytest.mark.parametrize("size", [DESKTOP, PHONE, PHONE_SIDEWAYS], ids=str)
def test_no_message_moves_stop_or_hides_a_fault_or_the_team(open_page, size):
    page = open_page(size)
    places = [page.box(name) for name in ("stop", "floor")]
    assert page.read("[innerWidth, innerHeight]") == list(size)
    assert page.text("fault") == "No faults"

    page.read("void write(byId('title'), 'a_very_long_name_'.repeat(9))")
    page.read("void say('A long refusal. '.repeat(40), 'refused', () => true)")
    page.site.floor.agents[1].clear()
    page.wait(3)
    for clock in (0, 5000):  # [ms]; the picture is stale at the second
        page.read(f"clock = {clock}")
        page.look()
        assert ("Stale" in page.text("stale")) == bool(clock)
        assert page.text("fault") == "r2: its agent is not heard"
        assert [page.box(name) for name in ("stop", "floor")] == places
        assert all(in_view(page, name) for name in ("stop", "fault", "headline", "cancel", "fit"))
    for body in page.read("bodies"):
        assert (
            page.read("document.elementFromPoint({}, {}).id".format(*page.pixel(body))) == "floor"
        )


def test_space_stops_the_team_even_when_start_has_the_focus(open_page):
    page = open_page(DESKTOP)
    page.press("stop")
    page.commands()
    page.wait(1)
    page.read("byId('start').focus()")
    assert page.read("document.activeElement.id") == "start"
    page.key(" ")
    assert page.commands() == ["stop", "stop"]


def test_a_finger_pans_and_pinches_and_sends_nothing(open_page):
    page = open_page(PHONE)
    home, scale = page.pixel((0, 0)), page.read("view.scale")
    for point in ((1, 1), page.read("bodies[0]")):
        start = page.pixel(point)
        page.fingers([start], [start + px(20, 10)], [start + px(40, 20)])
        assert page.pixel(point) == pytest.approx(start + px(40, 20), abs=1)
    middle = page.pixel((-1, 0))
    page.fingers(*([middle - px(gap, 0), middle + px(gap, 0)] for gap in (20, 40, 60)))
    assert page.read("view.scale") == pytest.approx(3 * scale, rel=0.02)
    assert page.pixel((-1, 0)) == pytest.approx(middle, abs=1)
    page.fingers([middle, middle + px(50, 0)])  # a tap of two fingers
    assert not page.commands() and not page.read("proposal()")
    page.press("fit")
    assert page.pixel((0, 0)) == pytest.approx(home, abs=1)


def test_a_tap_shows_the_shape_and_only_send_sends_it_there(open_page):
    page = open_page(PHONE)
    for dismissal in ("discard", "stop"):
        page.fingers([page.pixel((1, 1))])
        assert in_view(page, "send")
        page.press(dismissal)
        assert not page.read("proposal()")
    page.commands()
    page.wait(1)
    page.press("start")
    assert page.commands() == ["stop", "start"]

    page.wait(1)
    page.fingers([page.pixel((1, 1))])
    page.fingers([page.pixel((1, 1))], [page.pixel((0.5, 0.8))])
    page.fingers([page.pixel(page.read("view.tip(ghost().goal)"))], [page.pixel((0.5, 2))])
    assert "facing 90°" in page.text("question") and len(page.commands()) == 2
    shown = page.read("ghost().places")
    page.press("send")
    assert page.commands()[2].goal == pytest.approx((0.5 + 0.8j, math.pi / 2), abs=0.02)
    page.wait(1)
    assert page.text("headline").endswith("m left")
    page.wait(20)
    assert (page.text("headline"), page.text("answer")) == ("arrived", "Arrived.")
    assert page.site.floor.path[-1] == pytest.approx(np.array(shown), abs=0.03)


def test_the_mouse_pans_and_zooms_and_a_drag_can_be_aborted(open_page):
    page = open_page(DESKTOP)
    start, scale = page.pixel((1, 1)), page.read("view.scale")
    page.mouse("Pressed", start)
    page.mouse("Moved", start + px(0, -60))
    assert page.until(lambda: page.read("ghost()"))["goal"][2] == pytest.approx(math.pi / 2)
    page.key(ESCAPE)
    page.mouse("Moved", start + px(0, -80))
    page.mouse("Released", start + px(0, -80))
    page.drag(start, (1270, 700))  # off the floor
    page.drag(start, start + px(30, 0), "right")
    page.drag(start, start + px(0, 30), modifiers=SHIFT)
    assert page.pixel((1, 1)) == pytest.approx(start + 30, abs=1)
    page.mouse("Wheel", page.pixel((1, 1)), "none", deltaX=0, deltaY=-400)
    page.until(lambda: page.read("view.scale") == pytest.approx(2 * scale))
    assert page.pixel((1, 1)) == pytest.approx(start + 30, abs=2)
    assert not page.commands()
    page.drag(start + 30, start + 30)
    assert [order.goal for order in page.commands()] == [(pytest.approx(1 + 1j, abs=0.02), None)]


def test_a_shape_is_shown_then_formed_and_cancel_halts_the_team_in_it(open_page):
    page = open_page(PHONE)
    page.browser.find_element("id", "spacing").send_keys(BACKSPACE, "0.8")
    page.browser.find_element("id", "shape").send_keys("line")
    page.look()
    assert page.text("question") == "Form a line, 0.8 m apart?" and not page.commands()
    shown = np.array(page.read("ghost().places"))
    page.press("send")
    page.commands()
    page.wait(15)
    line = page.site.floor.path[-1]
    assert line[line[:, 0].argsort()] == pytest.approx(shown, abs=0.03)

    page.fingers([page.pixel((0, 2))])
    page.press("send")
    page.commands()
    page.wait(4)
    page.press("cancel")
    page.commands()
    page.wait(8)
    moved = page.site.floor.path[-1] - line
    assert 0.1 < moved[0, 1] < 1.2 and np.ptp(moved, axis=0).max() < 0.03
    assert page.text("headline") == "cancelled, at rest" and not any(page.read("state.routes"))
    assert page.text("answer") == "The team has halted."


def test_a_refusal_fades_whoever_sent_the_order(open_page):
    page = open_page(DESKTOP)
    page.read("command('goto', [1, 1, 90])")
    page.until(lambda: "give radians" in page.text("answer"))
    page.wait(1)
    page.read("clock = 13000")
    page.wait(1)
    assert "refused" not in page.read("document.body.innerText + byId('answer').className")
    page.site.floor.timers[0].on_goal(Goal(1j), "<b>odom</b>")
    page.wait(1)
    assert "refused: it is in the frame '<b>odom</b>'" in page.text("answer")
    page.read("clock = 26000")
    page.wait(1)
    assert "refused" not in page.read("document.body.innerText + byId('answer').className")
    assert page.text("value") == "= 0"


def test_a_stop_that_failed_is_shown_until_the_team_has_stopped(open_page):
    page = open_page(DESKTOP)
    page.site.answer = lambda _: (False, "NOT DONE: no timer answered.")
    page.key(" ")
    page.until(lambda: "NOT DONE" in page.text("answer"))
    page.read("clock = 60000")
    page.wait(1)
    assert "NOT DONE" in page.text("answer")
    TeamSite.answer(page.site, "stop")
    page.wait(1)
    assert "NOT DONE" not in page.text("answer")


def test_code_in_a_message_is_set_as_code(open_page):
    page = open_page(PHONE, TEAM | {"stop": {"tolerance": 0}})
    assert page.read("document.querySelector('#answer code').textContent") == "stop: {stay: true}"
    assert "`" not in page.read("document.body.innerText")


def test_a_far_goal_and_a_wild_pose_leave_the_scale_alone(open_page):
    page = open_page(PHONE)
    scale = page.read("view.scale")
    page.read("command('goto', [900, -400])")
    page.commands()
    page.wait(1)
    assert page.text("headline") == "running · 985 m left"
    page.site.floor.world.place(0, page.site.floor.bodies[0].pose._replace(x=320_000))
    page.wait(0)
    page.press("fit")
    assert page.read("view.scale") == pytest.approx(scale, rel=0.1)


def test_without_the_token_the_page_only_watches(browser):
    with TeamSite(TEAM) as site:
        page = Operator(browser, site, DESKTOP, site.server.url.partition("?")[0])
        start = page.pixel((1, 1))
        page.drag(start, start + 40)
        page.key(" ")
        assert page.pixel((1, 1)) == pytest.approx(start + 40, abs=1)
        assert "only watches" in page.text("answer") and not page.commands()


def test_a_large_map_is_painted_anew_only_once_a_pan_has_ended(open_page):
    page = open_page(DESKTOP)
    page.browser.execute_script("""
        const speck = (x, y) => [[x, y], [x + 0.02, y], [x, y + 0.02]];
        const walls = Array.from({length: 2500}, (_, k) => speck(k % 50 / 9, k / 450));
        view = new FloorView(floor, {...ground, walls});
        camera = new Camera(view);""")
    page.look()
    painted = page.browser.execute_script("""
        const first = view.painted;
        for (let step = 0; step < 20; step++) {
          camera.hold(view.toFloor([0, 0]), [4, 0]);
          view.drawBackdrop(overlay);
        }
        return view.painted !== first;""")
    assert not painted
    page.until(lambda: page.read("distance(view.painted.corners[0], view.toFloor([0, 0]))") == 0)
