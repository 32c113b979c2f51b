"""The live page in real Chromium, as an operator uses it. The team is simulated, with no ROS."""

import math
import re
from contextlib import ExitStack

import numpy as np
import pytest

pytest.importorskip("aiohttp")

from hybrid_gd_ros.logic.orders.order import GoTo, Stop
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.views.page.commands import Outcome
from support.browser import chromium
from support.hands import DESKTOP, PHONE, PHONE_SIDEWAYS, Operator
from support.scenarios import wedge
from support.seeing import with_lidars
from support.served import TeamSite

pytestmark = pytest.mark.slow

ESCAPE = "\ue00c"
BACKSPACE = "\ue003"
ENTER = "\ue007"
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
    page.site.answer = lambda _: Outcome("refused", "A long refusal. " * 40)
    page.press("cancel")
    page.sees("answer", "refusal")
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
    assert page.kinds() == ["Stop", "Stop"]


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
    assert page.kinds() == ["Stop", "Start"]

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
    page.sees("order", "facing 90° · Arrived.")
    assert page.text("headline") == "arrived"
    assert "facing 90°" in page.text("progress") and "rad" not in page.text("progress")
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


def test_forget_is_offered_to_a_team_with_lidars_and_leaves_its_order_alone(open_page):
    assert open_page(DESKTOP).read("byId('forget').hidden")
    walls = {"obstacles": [[[-1, -1.6], [1, -1.6], [0, -2]]]}
    page = open_page(DESKTOP, with_lidars(TEAM, **walls))
    page.wait(3)
    page.press("forget")
    assert page.kinds() == ["Forget"]
    page.wait(0.5)
    page.sees("answer", "Forget obstacles · Seen obstacles are forgotten.")
    assert not page.text("order")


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
    page.sees("order", "Cancel · The team has halted.")


def test_a_refusal_fades_whoever_sent_the_order(open_page):
    page = open_page(DESKTOP)
    page.read("command(...goTo([1, 1, 90]))")
    page.until(lambda: "give radians" in page.text("answer"))
    page.wait(1)
    page.read("clock = 13000")
    page.wait(1)
    assert "refused" not in page.read("document.body.innerText")
    page.site.floor.timers[0].on_goal(Goal(1j), "<b>odom</b>")
    page.wait(1)
    assert "refused: it is in the frame '<b>odom</b>'" in page.text("answer")
    page.read("clock = 26000")
    page.wait(1)
    assert "refused" not in page.read("document.body.innerText")
    assert page.text("value") == "= 0"


def test_code_in_a_message_is_set_as_code(open_page):
    page = open_page(PHONE, TEAM | {"stop": {"tolerance": 0}})
    assert page.read("document.querySelector('#hint code').textContent") == "stop: {stay: true}"
    assert "`" not in page.read("document.body.innerText")


def test_a_far_goal_and_a_wild_pose_leave_the_scale_alone(open_page):
    page = open_page(PHONE)
    scale = page.read("view.scale")
    page.read("command(...goTo([900, -400]))")
    page.commands()
    page.wait(1)
    assert page.text("headline") == "running · 985 m left"
    page.site.floor.world.place(0, page.site.floor.bodies[0].pose._replace(x=320_000))
    page.wait(0)
    page.press("fit")
    assert page.read("view.scale") == pytest.approx(scale, rel=0.1)


@pytest.mark.parametrize(("query", "why"), [("", "with its token"), ("?token=x", "token is wrong")])
def test_without_the_right_token_the_page_only_watches(browser, query, why):
    with TeamSite(TEAM) as site:
        page = Operator(browser, site, DESKTOP, site.server.url.partition("?")[0] + query)
        page.sees("hint", why)
        start = page.pixel((1, 1))
        page.drag(start, start + 40)
        page.key(" ")
        assert page.pixel((1, 1)) == pytest.approx(start + 40, abs=1)
        assert not page.commands()
        assert page.read("['stop', 'start', 'cancel', 'shape'].every(id => byId(id).disabled)")


def test_a_gap_in_updates_eats_no_typing(open_page):
    page = open_page(DESKTOP)
    page.browser.find_element("id", "shape").send_keys("line")
    page.browser.find_element("id", "spacing").send_keys(BACKSPACE, "0")
    page.read("clock = 5000")
    page.sees("stale", "Stale")
    page.key(",6" + ENTER)
    assert page.text("question") == "Form a line, 0.6 m apart?" and not page.commands()
    page.wait(0)
    page.key("5" + ENTER)
    assert [(order.shape, order.spacing) for order in page.commands()] == [("line", 0.65)]


def test_a_spacing_is_read_as_people_type_it_or_not_at_all(open_page):
    page = open_page(DESKTOP)
    page.browser.find_element("id", "shape").send_keys("line")
    good, bad = ("0.6", ",6", "0,6m", "\uff10.\uff16"), ("", "0", "-1", "0,6,", "60cm", "1e9")
    for typed in good + bad:
        page.read(f"byId('spacing').value = '{typed}'")
        page.look()
        assert ("a line, 0.6 m" if typed in good else "Give a spacing") in page.text("question")
        assert page.read("byId('send').disabled") == (typed in bad)


def test_no_goal_is_invited_during_a_mission_or_a_stop(open_page):
    page = open_page(DESKTOP, TEAM | {"mission": [{"go": [1, 0]}]})
    assert "on its mission" in page.text("hint")
    page.drag(page.pixel((1, 1)), page.pixel((1, 1)))
    assert not page.commands() and page.read("byId('cancel').disabled")
    page.wait(25)
    assert "Click to send" in page.text("hint")
    page.drag(page.pixel((1, 1)), page.pixel((1, 1)))
    page.sees("order", "Going to")
    page.site.answer(Stop())
    page.wait(1)
    assert "Press Start" in page.text("hint")
    page.sees("order", "the team is stopped")


def test_the_picture_has_a_key_and_coordinates(open_page):
    page = open_page(DESKTOP, TEAM | {"base": TEAM["base"] | {"scan_topic": "scan"}})
    assert "obstacle seen by lidar" in page.text("key") and "wall" not in page.text("key")
    page.mouse("Moved", page.pixel((1.5, -1)), "none")
    page.sees("pointer", "(1.50, -1.00)")
    x, y = page.read("state.bodies[0]")
    assert f"({x:.2f}, " in page.text("robots") and f"{abs(y):.2f})" in page.text("robots")
    numbers = page.browser.execute_script("""
        const written = [];
        view.drawAxes({fillText: (...label) => written.push(label)}, view.grid());
        return written.filter(([text]) => text === "1").map(([, u, v]) => view.toFloor([u, v]));""")
    assert [numbers[0][1], numbers[1][0]] == pytest.approx([1, 1], abs=0.05)


def test_a_refused_click_hides_nothing_and_a_tab_learns_that_it_was_replaced(open_page):
    page = open_page(DESKTOP)
    for goal, seconds, end in (((0.3, 0), 12, "Arrived."), ((2, 0), 0.5, "Replaced")):
        page.read(f"command(...goTo({list(goal)}))")
        page.read("command(...goTo([1e9, 0]))")
        page.sees("answer", "refused")
        if end == "Replaced":
            page.site.order("/goto?id=another-1", "[0, 1]")
        page.wait(seconds)
        page.sees("order", f"Go to ({goal[0]:.2f}, 0.00) · {end}")
        assert in_view(page, "order") and in_view(page, "answer")
    page.read("clock = 60000")
    page.wait(20)
    assert "Replaced" in page.text("order") and not page.text("answer")


def test_an_order_that_has_ended_is_not_taken_for_what_the_team_does_now(open_page):
    page = open_page(DESKTOP)
    page.read("command(...goTo([0.1, 0]))")
    page.wait(8)
    page.sees("order", "Arrived.")
    assert page.text("order").endswith("Arrived.")
    page.site.order("/goto?id=another-1", "[0, 1]")
    page.wait(1)
    assert page.text("order").endswith("Arrived. The team has had another order since.")


@pytest.mark.parametrize("size", [DESKTOP, PHONE, PHONE_SIDEWAYS], ids=str)
def test_a_long_refusal_is_shown_whole(open_page, size):
    page = open_page(size)
    page.read("command(...goTo([1, 0]))")
    refusal = "Shape refused: " + "the robots would be too close, " * 6 + "so give 0.35 m."
    page.site.answer = lambda _: Outcome("refused", refusal)
    page.read("byId('scroll').scrollTop = 999")
    page.press("cancel")
    page.sees("answer", refusal)
    assert in_view(page, "order") and in_view(page, "answer")


def test_a_failure_comes_into_view_whole(open_page):
    page = open_page(PHONE)
    page.read("command(...goTo([1, 0]))")
    page.sees("order", "Going to")
    page.read("byId('scroll').scrollTop = 999")
    failure = "Failed: " + "r1 is in the way of r2, " * 8 + "and the robots keep trying."
    page.site.outcomes[page.commands()[0].id] = Outcome("failed", failure)
    page.sees("order", failure)
    assert in_view(page, "order")


def test_a_refusal_is_not_told_again_as_a_warning(open_page):
    page = open_page(DESKTOP)
    page.read("command(...goTo([1e9, 0]))")
    page.sees("answer", "refused")
    page.wait(1)
    page.press("stop")
    page.sees("answer", "Stop · ")
    assert page.read("remark.text") and "refused" not in page.text("answer")


@pytest.mark.parametrize(("state", "name"), [("refused", "FAILED"), ("unknown", "NOT CONFIRMED")])
def test_a_stop_that_failed_is_shown_until_the_team_has_stopped(open_page, state, name):
    page = open_page(PHONE)
    page.site.answer = lambda _: Outcome(state, "No timer answered.")
    page.press("stop")
    page.sees("alarm", f"STOP {name}")
    page.press("cancel")
    page.fingers([page.pixel((1, 1))])
    page.commands()
    page.site.answer = lambda _: Outcome("sending", "Sending…")
    page.press("stop")
    assert f"STOP {name}" in page.text("alarm")
    page.site.outcomes[page.commands()[-1].id] = Outcome(state, "No timer answered.")
    page.read("clock = 60000")
    page.wait(1)
    page.read("byId('alarm').style.pointerEvents = 'auto'")  # so that `in_view` can find it
    assert f"STOP {name}" in page.text("alarm") and in_view(page, "alarm")
    TeamSite.answer(page.site, Stop())
    page.wait(1)
    assert not page.text("alarm")


def test_a_command_that_was_given_up_is_unknown_until_it_is_corrected(open_page):
    page = open_page(DESKTOP)
    page.site.answer = lambda _: Outcome("unknown", "The outcome is unknown.")
    page.read("command(...goTo([1, 0]))")
    page.press("cancel")
    page.read("clock = 60000")
    page.wait(1)
    assert page.text("answer").count("outcome is unknown") == 2
    goal, cancel = page.commands()
    assert isinstance(goal, GoTo)
    TeamSite.answer(page.site, goal)
    page.wait(1)
    page.sees("order", "Going to")
    TeamSite.answer(page.site, cancel)
    page.wait(1)
    page.sees("order", "Cancel · ")
    assert "unknown" not in page.text("answer")


@pytest.mark.parametrize(("ended", "words"), [(True, "run has ended"), (False, "team may go on")])
def test_the_page_says_what_has_ended(open_page, ended, words):
    page = open_page(DESKTOP)
    page.read("command(...goTo([1, 0]))")
    page.until(lambda: page.site.server.watched)
    page.site.close(ended=ended)
    page.read("clock = 60000")
    page.sees("stale", words)
    assert not re.search("running|still be moving", page.read("document.body.innerText"))
    assert page.read("byId('stop').disabled") == ended
    assert ("The run ended first." in page.text("order")) == ended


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
