"""A bag's tables, and its figures where its times or its messages cannot be trusted."""

import copy
import csv
import math
import subprocess
import sys

import numpy as np
import pytest
import scipy.io

from hybrid_gd_ros import InputError, load_bag, load_scenario, simulate
from hybrid_gd_ros.logic.orders.order import Cancel, Follow, Form, GoTo, Join, Split
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.simulation.network import Network
from support.bags import EPOCH, TYPES, pose, tape, time, write_ours, write_theirs
from support.orders import Sender
from support.scenarios import ROOT, journey, ring, wedge

APART = 0.6  # [m] between two robots that drive in file
IN_FILE = journey(
    [[0, 0], [APART, 0]],
    [[2, 0], [2 + APART, 0]],
    base="holonomic",
    limits={"radius": 0.1, "max_speed": 0.2},
    control_rate=20,
)


@pytest.fixture(scope="module")
def driven():
    """The record and the messages of a run whose bodies keep exactly to their setpoints."""
    record, messages = tape(load_scenario(IN_FILE), offsets={1: -500})
    vector, twist = (TYPES[f"geometry_msgs/msg/{name}"] for name in ("Vector3", "Twist"))
    found = []
    for now, topic, message in messages:
        found.append((now, topic, message))
        robot, _, kind = topic.rpartition("/")
        if kind == "setpoint":
            x, y = message.position
            found.append((now, f"{robot}/body", pose(message.header, x, y, 0.5)))
            found.append((now, f"{robot}/ground_truth", pose(message.header, x, y + 0.01, -2)))
            command = twist(vector(message.velocity[0], 0, 0), vector(0, 0, 0.25))
            found.append((now, f"{robot}/recorded/cmd_vel", command))
    return record, found


def of(table, robot):
    return {key: column[table["robot"] == robot] for key, column in table.items()}


@pytest.mark.parametrize("write", [write_ours, write_theirs])
def test_a_bag_is_the_record_that_was_run_and_its_tables_share_its_time(tmp_path, driven, write):
    record, messages = driven
    run = load_bag(str(write(tmp_path / "bag", messages)))
    assert run.summary() == record.summary() and run.notes == []
    for key, column in record.table("blocks").items():
        assert np.array_equal(run.table("blocks")[key], column)
    assert of(run.table("blocks"), "r2")["x"].tolist() == record.x[:, 2].tolist()

    bodies = run.table("bodies")
    assert list(bodies) == ["t", "robot", "x", "y", "heading", "clock"]
    assert (np.diff(bodies["t"]) >= 0).all() and bodies["heading"] == pytest.approx(0.5)
    for name in ("setpoints", "bodies", "true_poses"):
        rows = of(run.table(name), "r2")
        during = (rows["t"] >= 0) & (rows["t"] <= run.t[-1])
        planned = [run.at(t)[1][2] for t in rows["t"][during]]
        assert during.sum() > 100 and rows["x"][during] == pytest.approx(planned, abs=1e-3)
    assert run.table("true poses")["y"] == pytest.approx(0.01)
    commands = run.table("commands")
    assert commands["forward"].max() == pytest.approx(0.2) and set(commands["turn"]) == {0.25}
    assert run.table("setpoints")["vx"].max() == pytest.approx(0.2)
    blocks = of(run.table("messages"), "r1")["topic"] == "/r1/block"
    assert blocks.sum() >= record.j[-1] and run.table("messages")["bytes"].min() > 0


def test_a_simulation_has_the_same_columns_and_blocks_of_any_size(tmp_path, driven):
    run = load_bag(write_ours(tmp_path / "bag", driven[1]))
    simulated = simulate(load_scenario(IN_FILE))
    for name in ("setpoints", "bodies", "true_poses", "commands", "orders", "messages"):
        assert list(simulated.table(name)) == list(run.table(name))
        assert len(simulated.table(name)["t"]) == 0
    mixed = simulate(load_scenario(journey([[1, 2, 3], [4]], [[0, 0, 0], [0]]))).table("blocks")
    first = [[mixed[axis][row] for axis in "xyz"] for row in (0, 1)]
    assert np.array_equal(first, [[1, 2, 3], [4, math.nan, math.nan]], equal_nan=True)
    with pytest.raises(InputError, match="Did you mean 'bodies'"):
        run.table("body")


def test_each_order_is_a_row_with_its_outcome():
    limits = {"radius": 0.1, "max_speed": 0.5}
    network = Network(load_scenario(wedge(3, limits=limits, stop={"stay": True})))
    sender = Sender(network)
    sender.do(Form("line", 0.4, id="a"))
    for order in (GoTo(Goal(9j), id="b"), GoTo(Goal(5 + 1j, 0.3), id="c")):
        sender.send(order)
        sender.wait(1)
    sender.do(Cancel(id="d"))
    sender.wait(1)
    orders = network.builder.close().table("orders")
    assert list(zip(orders["id"], orders["kind"], orders["outcome"], strict=True)) == [
        ("a", "form", "arrived"),
        ("b", "goto", "replaced"),
        ("c", "goto", "cancelled"),
        ("d", "cancel", "arrived"),
    ]
    assert [orders[key][2] for key in ("x", "y", "heading")] == pytest.approx([5, 1, 0.3])
    assert "line" in orders["shape"][0] and orders["robots"][0] == "r1 r2 r3"
    assert orders["t_end"][1] == orders["t"][2] and (orders["t_end"] >= orders["t"]).all()


def test_the_orders_of_every_group_are_rows():
    limits = {"radius": 0.1, "max_speed": 0.5}
    network = Network(load_scenario(wedge(4, limits=limits, stop={"stay": True})))
    sender = Sender(network)
    sender.do(Split(group=("r4",)))
    away = sender.send(GoTo(Goal(-2 + 2j), group=("r2",)))
    sender.do(Follow((Goal(0.5), Goal(1 - 0.5j))))
    sender.finish(away)
    sender.do(Join())
    sender.wait(1)
    orders = network.builder.close().table("orders")
    assert list(zip(orders["kind"], orders["robots"], strict=True)) == [
        ("split", "r4"),
        ("goto", "r2"),
        ("follow", "r1 r3"),
        ("join", "r1 r2 r3 r4"),
    ]
    assert set(orders["outcome"]) == {"arrived"} and orders["t"][2] < orders["t_end"][1]
    assert orders["y"][1:3] == pytest.approx([2, -0.5])


def test_the_export_holds_every_table_as_csv_and_for_matlab(tmp_path, cli, driven):
    bag = write_ours(
        tmp_path / "bag", [*driven[1][:50], (EPOCH + 1, "=1+1", driven[1][0][2]), *driven[1][50:]]
    )
    assert cli("analyze", bag, "--export", tmp_path / "new/out").code == 0
    matlab = scipy.io.loadmat(tmp_path / "new/out/run.mat", simplify_cells=True)
    run = load_bag(bag)
    for name in ("blocks", "setpoints", "bodies", "true_poses", "commands", "orders"):
        with (tmp_path / f"new/out/{name}.csv").open() as file:
            header, *rows = csv.reader(file)
        for place, (key, column) in enumerate(run.table(name).items()):
            assert header[place] == key
            assert [row[place] for row in rows] == list(map(str, column.tolist()))
            assert list(matlab[name][key]) == column.tolist()
    assert ",'=1+1," in (tmp_path / "new/out/messages.csv").read_text()
    refused = cli("analyze", bag, "--export", bag / "metadata.yaml")
    assert refused.code == 2 and "no folder" in refused.err


def test_loading_a_bag_imports_no_ros():
    code = "import sys, hybrid_gd_ros as h; h.load_bag('test/fixtures/released/bases.mcap')"
    code += ".table('bodies')['x'][0]; assert 'rclpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def analysed(tmp_path, cli, messages):
    return cli("analyze", write_ours(tmp_path / "bag", messages), "--json").json


@pytest.mark.parametrize("lost", ["/", "/r1/body", "/r2/body"])
def test_a_fresh_pose_is_never_compared_with_an_old_one(tmp_path, cli, driven, lost):
    kept = [m for m in driven[1] if not (m[1].startswith(lost) and 4 < m[0] - EPOCH < 6)]
    found = analysed(tmp_path, cli, kept)
    assert found["min_body_separation"] == pytest.approx(APART, abs=1e-4)
    reason = "leap forward by 2" if lost == "/" else f"no pose of {lost[1:3]} for 2"
    assert reason in " ".join(found["notes"]) and not found["violations"]


@pytest.mark.parametrize("since", [0, 5])
def test_a_body_that_is_no_longer_heard_is_named(tmp_path, cli, driven, since):
    kept = [m for m in driven[1] if m[1] != "/r2/body" or m[0] < EPOCH + since]
    found = analysed(tmp_path, cli, kept)
    assert found.get("min_body_separation") == (pytest.approx(APART, abs=1e-4) if since else None)
    assert "no pose of r2 for" in found["notes"][0]


def test_a_body_that_stands_and_so_reports_seldom_is_still_compared(tmp_path, cli, driven):
    poses = [m for m in driven[1] if m[1] == "/r2/body"][::20]
    standing = [(now, topic, pose(old.header, 1, 0.3, 0)) for now, topic, old in poses]
    others = [m for m in driven[1] if m[1] != "/r2/body"]
    found = analysed(tmp_path, cli, sorted(others + standing, key=lambda m: m[0]))
    assert found["min_body_separation"] == pytest.approx(0.3, abs=1e-3) and not found["notes"]


def test_poses_that_the_radio_held_up_count_for_when_they_were_sent(tmp_path, cli, driven):
    late = [
        (EPOCH + 6 if topic == "/r2/body" and 4 < now - EPOCH < 6 else now, topic, message)
        for now, topic, message in driven[1]
    ]
    found = analysed(tmp_path, cli, sorted(late, key=lambda entry: entry[0]))
    assert found["min_body_separation"] == pytest.approx(APART, abs=1e-4)


def stepped(messages, step, *, recorder=True, senders=()):
    """Set the clocks of the recorder and of some topics' senders, 5 s into the run."""
    for now, topic, message in messages:
        if now > EPOCH + 5 and topic.startswith(senders) and hasattr(message, "header"):
            message = copy.deepcopy(message)
            stamp = message.header.stamp
            message.header.stamp = time(stamp.sec + stamp.nanosec * 1e-9 + step)
        yield now + step * (recorder and now > EPOCH + 5), topic, message


@pytest.mark.parametrize("step", [3600, -3600, 1.5, -1.5])
@pytest.mark.parametrize("senders", [(), "/hybrid_gd", "/"], ids=["recorder", "station", "all"])
def test_a_clock_that_is_set_changes_no_figure_and_is_noted(tmp_path, cli, driven, step, senders):
    found = analysed(tmp_path, cli, list(stepped(driven[1], step, senders=senders)))
    assert found["min_body_separation"] == pytest.approx(APART, abs=1e-4)
    assert found["periods"]["lateness"]["max"] < 1e-4
    for robot in found["robots"].values():
        assert all(robot[key]["max"] < 1e-3 for key in ("latency", "jitter", "tracking_error"))
    assert "recorder's clock was set" in " ".join(found["notes"])
    run = load_bag(tmp_path / "bag")
    bodies = of(run.table("bodies"), "r1")
    assert bodies["x"] == pytest.approx(np.interp(bodies["t"], run.t, run.x[:, 0]), abs=0.04)


def test_a_timer_whose_own_clock_is_set_is_not_late_but_one_that_stalls_is(tmp_path, cli, driven):
    found = analysed(tmp_path, cli, list(stepped(driven[1], 60, recorder=False, senders="/")))
    assert (
        found["periods"]["lateness"]["max"] < 1e-4 and "disagree on 1 period" in found["notes"][0]
    )
    assert found["min_body_separation"] == pytest.approx(APART, abs=1e-4)
    poses = [m for m in driven[1] if m[1].endswith("/body")]
    rounds = stepped(
        [m for m in driven[1] if m[1].endswith(("block", "trigger", "scenario"))], 2, senders="/"
    )
    (tmp_path / "stall").mkdir()
    found = analysed(tmp_path / "stall", cli, sorted([*poses, *rounds], key=lambda m: m[0]))
    assert found["periods"]["lateness"]["max"] == pytest.approx(2, abs=1e-4)


@pytest.mark.parametrize("since", [0, 3])
@pytest.mark.parametrize("ended", [True, False])
def test_no_distance_is_given_without_a_robots_last_block(tmp_path, cli, since, ended):
    messages = tape(load_scenario(ring(4, control_rate=1)))[1]
    kept = [m for m in messages if m[1] != "/r3/block" or m[0] < EPOCH + since]
    found = analysed(tmp_path, cli, kept if ended else kept[: len(kept) // 2])
    assert found["distance"] is None and found["L"] is None
    assert found["error"] == (0.001 if ended else None)  # the timer's word
    text = cli("analyze", tmp_path / "bag").out
    assert "from the minimiser" not in text and "nan" not in text and "are unknown" in text
    blocks = of(load_bag(tmp_path / "bag").table("blocks"), "r3")
    assert (blocks["t"] < since).all()
