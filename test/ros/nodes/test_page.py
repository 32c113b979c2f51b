"""The live page in real Chromium, against real nodes."""

import os
import re
import signal

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("aiohttp")

from hybrid_gd_ros.logic.messages import Phase
from support.browser import chromium, stroke, text
from support.scenarios import save, wedge
from support.stage import COMMAND, children_of, words_of

STEERED = wedge(3, stop={"stay": True}, limits={"max_speed": 1, "radius": 0.1})


def url_of(stage, child, stream):
    return stage.until(lambda: re.search(r"http://\S+", child.files[stream].read_text()))[0]


def centre(page):
    return np.array(page.execute_script("return state?.bodies ? mean(state.bodies) : [99, 99]"))


def test_a_click_moves_the_team_stop_stops_it_and_a_killed_agent_shows(stage):
    view = stage.open([*COMMAND, "view", "--no-browser"])
    with chromium() as page:
        page.get(url_of(stage, view, 0))
        stage.until(lambda: "no timer" in text(page, "stale"))
        plan = stage.plan(STEERED, name="<img src=x onerror=alert(1)>.yaml")
        stage.watch()
        nodes = stage.start_all(plan, "monitor", "timer")
        stage.start(plan["timer"], autostart=False)
        stage.until(lambda: stage.beats["timer"].ready and not text(page, "stale"))
        assert text(page, "title") == "<img src=x onerror=alert(1)>"
        stage.until(lambda: "not running" in text(page, "hint"))

        page.find_element("id", "start").click()
        stage.until(lambda: "arrived" in text(page, "headline"))
        stroke(page, (1.5, 1), (1.5, 2))
        stage.until(lambda: np.abs(centre(page) - (1.5, 1)).max() < 0.02)
        assert page.execute_script("return state.goal[2]") == pytest.approx(np.pi / 2, abs=0.02)
        stage.until(lambda: "arrived" in text(page, "headline"))
        robot = np.array(page.execute_script("return state.bodies[0]"))
        stroke(page, robot, robot - (2, 0))
        stage.until(lambda: np.abs(centre(page) - (-0.5, 1)).max() < 0.05)

        stage.until(lambda: "arrived" in text(page, "headline"))
        page.find_element("id", "shape").send_keys("line")
        stage.until(page.find_element("id", "send").is_displayed)
        page.find_element("id", "send").click()
        stage.until(lambda: np.ptp(page.execute_script("return state.bodies"), axis=0)[1] > 1.98)
        page.execute_script("command('goto', 'Go', [0, 0, 1e308])")
        stage.until(lambda: "give radians" in text(page, "answer"))
        page.execute_script("command(...goTo([500, 0]))")
        stage.until(lambda: re.search(r"\d{3} m left", text(page, "headline")))
        page.find_element("id", "cancel").click()
        stage.until(lambda: re.match("Cancel · .*halted", text(page, "order")))
        assert centre(page)[0] < 100

        page.find_element("id", "stop").click()
        stage.until(lambda: stage.beats["timer"].phase is Phase.STOPPED)
        nodes["agent r2"].kill()
        stage.until(lambda: re.match(r"r2\s+lost\s+its agent is not heard", text(page, "robots")))
        view.send_signal(signal.SIGINT)
        stage.until(lambda: "the team may go on" in text(page, "stale"))
        assert not [entry for entry in page.get_log("browser") if entry["source"] != "network"]
    assert stage.finish(view).code == 130


def test_a_run_goes_on_without_its_page(stage):
    stage.watch()
    path = save(stage.folder, STEERED)
    quiet = {k: v for k, v in stage.environment.items() if not k.endswith("DISPLAY")}
    run = stage.open([*COMMAND, "run", path, "--view"], env=quiet)
    assert url_of(stage, run, 1).startswith("http://127.0.0.1:")
    (view,) = [pid for pid in children_of(run.pid) if "view" in words_of(pid)]
    os.kill(view, signal.SIGKILL)
    stage.until(lambda: "goes on without the view" in run.files[1].read_text())
    stage.until_round(stage.beats["timer"].round + 10)
    assert run.poll() is None


def test_after_ctrl_c_the_page_says_that_the_run_has_ended(stage):
    quiet = {k: v for k, v in stage.environment.items() if not k.endswith("DISPLAY")}
    run = stage.open([*COMMAND, "run", save(stage.folder, STEERED), "--view"], env=quiet)
    with chromium() as page:
        page.get(url_of(stage, run, 1))
        stage.until(lambda: "arrived" in text(page, "headline"))
        run.send_signal(signal.SIGINT)
        stage.until(lambda: page.execute_script("return farewell"))
        stage.until(lambda: text(page, "headline") != "arrived")
        assert (text(page, "headline"), text(page, "stale")) == ("ended", "The run has ended.")
