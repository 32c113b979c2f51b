"""`check`, `analyze`, `replay` and `sweep` on teams with own timers."""

import csv
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario, simulate
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.fields import Malformed
from support.bags import tape, write_ours
from support.scenarios import assert_same_summary, ring, save, wedge

OWN = {"own": {"r2": {"tau_min": 1, "tau_max": 2}}}
RING = ring(4, timer=OWN, control_rate=1, stop={"tolerance": 0.1})
CARRIED = wedge(3, timer=OWN, control_rate=1, limits={"max_speed": 0.3}, mission=[{"go": [2, 0]}])


@pytest.fixture(scope="module")
def run():
    return tape(load_scenario(RING))


def analyse(cli, folder, messages):
    bag = write_ours(folder / "bag", messages)
    found, replayed = cli("analyze", bag, "--json"), cli("replay", bag, "--json")
    assert (found.code, found.json["violations"], replayed.json["matches"]) == (0, [], True)
    return found.json


def test_a_bag_holds_the_rounds_in_which_a_robot_was_quiet(cli, tmp_path, run):
    record, messages = run
    found = analyse(cli, tmp_path, messages)
    assert_same_summary(found, simulate(record.scenario).summary())
    assert found["checked"] and not found["notes"] and found["rise_count"] == 0
    assert not found["rate"]["full_rounds"] and not found["paper_certified"]
    assert found["own_timers"]["r2"]["longest_silence"] <= 2
    topics = found["topics"]
    assert topics["/r2/block"]["messages"] < topics["/r1/block"]["messages"] / 7
    assert topics["/r2/block"]["bytes"] < topics["/r1/block"]["bytes"] / 4


@pytest.mark.parametrize("document", [RING, CARRIED], ids=["ring", "mission"])
def test_a_run_with_losses_replays(cli, tmp_path, document):
    record, messages = tape(load_scenario(document | {"faults": {"loss": 0.45}}))
    assert record.sat_out[1] > 0
    assert_same_summary(analyse(cli, tmp_path, messages), record.summary())


@pytest.mark.parametrize("part", ["start", "end", "some"])
def test_what_the_recorder_missed_is_blamed_on_nobody(cli, tmp_path, run, part):
    first, *rest = run[1]
    lost = np.random.default_rng(0).random(len(rest)) < 0.05
    kept = {
        "start": rest[len(rest) // 3 :],
        "end": rest[: len(rest) // 3],
        "some": [message for message, gone in zip(rest, lost, strict=True) if not gone],
    }[part]
    bag = write_ours(tmp_path / "bag", [first, *kept])
    found = cli("analyze", bag, "--json").json
    assert not (found["violations"] or found["causes"])
    assert cli("replay", bag, "--json").json["matches"]


def test_replay_asks_what_other_timers_would_have_done(cli, tmp_path, run):
    bag, table = write_ours(tmp_path / "bag", run[1]), tmp_path / "run.csv"
    options = "--scenario", save(tmp_path, RING), "--csv", table
    for change in ("timer.own={r3: {tau_max: 1}}", "timer.own={}"):
        assert cli("replay", bag, "--set", change, *options).code == 0
        rows = list(csv.DictReader(table.read_text().splitlines()))
        expected = simulate(load_scenario(RING, [change]))
        assert float(rows[30]["r3.x"]) == pytest.approx(expected.x[30][4], abs=1e-9)


def tampered(record, change):
    copy = Record(record.scenario)
    for jump in record.jumps:
        copy.append(change(jump))
    return " ".join(find_violations(copy, find_rises(copy)))


def test_a_rise_above_the_ceiling_and_a_long_silence_are_violations(run):
    record = run[0]
    assert record.L[30] < record.L[20] < record.L[0]
    risen = tampered(record, lambda jump: replace(jump, L=record.L[20]) if jump.j == 60 else jump)
    assert "L rose above its ceiling without cause in round 59" in risen
    mute = tampered(record, lambda jump: replace(jump, quiet={1: 0}) if 1 < jump.j < 30 else jump)
    assert "held a block of r2 beyond its tau_max" in mute


@pytest.mark.parametrize(
    ("trail", "numbers"),
    [
        ("step*2", [0, 0]),
        ("step", [0, 0, 0]),
        ("step", [0, np.nan]),
        ("step*99999999999", []),
        ("hop", [0, 0]),
        ("waited:r9", [0, 0]),
        ("step@7", [0, 0]),
    ],
)
def test_a_bad_trail_is_malformed(run, trail, numbers):
    label = f"v=1 run=a scenario=b timer=c life=1 n=1 round=5 last=4:step trail={trail}"
    header = SimpleNamespace(frame_id=label)
    message = SimpleNamespace(header=header, position=[0, 0], velocity=[], effort=numbers)
    with pytest.raises(Malformed):
        labels.read_block(message, 1, run[0].scenario.team)


def test_check_shows_the_gains_who_slows_whom_and_a_fair_forecast(cli):
    found = cli("check", "slow_robot", "--json").json
    slowed = {name: robot["slowed_by"] for name, robot in found["timers"].items()}
    assert [name for name, by in slowed.items() if by == ["r5"]] == ["r4", "r5", "r6"]
    assert found["timers"]["r5"]["gain"] == pytest.approx(2 / (4 * 4 + 2 * 2.2))
    assert 0.5 < found["expected_seconds"] / cli("simulate", "slow_robot", "--json").json["t"] < 2
    text = cli("check", "slow_robot").out
    assert "r5 (1.7 times)" in text and "never raise" not in text


def test_a_sweep_varies_a_robots_timer(cli, tmp_path):
    path, table = save(tmp_path, RING), tmp_path / "sweep.csv"
    options = "--set", "timer.own.r2.tau_max=1,3", "--csv", table, "--jobs", 1
    assert cli("sweep", path, *options).code == 0
    fast, slow = csv.DictReader(table.read_text().splitlines())
    assert fast["converged"] == slow["converged"] == "true" and float(fast["t"]) < float(slow["t"])


def test_the_plot_shows_who_talked_when(run):
    pytest.importorskip("matplotlib")
    from hybrid_gd_ros.views.plots.overview import overview

    record = run[0]
    (axes,) = (axes for axes in overview(record).axes if "Who talked" in axes.get_title())
    ticks = [len(row.get_segments()) for row in axes.collections]
    assert ticks == [record.turns[1], record.j[-1]]
