"""Figures and curves say what happened, where stages, groups and quiet robots are mixed."""

import math

import numpy as np
import pytest

from hybrid_gd_ros import load_bag, load_scenario
from hybrid_gd_ros.analysis.convergence import study_convergence
from hybrid_gd_ros.logic.orders.order import GoTo
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.scenario.load import open_source
from hybrid_gd_ros.simulation.network import Network
from hybrid_gd_ros.simulation.sweep.cells import as_table, gather
from hybrid_gd_ros.simulation.sweep.grid import Trial, carry_out
from support.bags import Tape, tape, write_ours
from support.orders import Sender
from support.scenarios import ROOT, led_ring, robots, save, solve, wedge

NEAR = [{"consensus": {"graph": {"within": 1.5}}}]
APART = {"robots": robots([[0, 0], [1, 0], [5, 0]]), "objective": NEAR}
CARRIED = wedge(
    4, anchored=False, control_rate=1, limits={"max_speed": 1}, mission=[{"go": [3, 0]}]
)


@pytest.fixture(scope="module")
def carried():
    return tape(load_scenario(CARRIED))


@pytest.fixture
def plots():
    pytest.importorskip("matplotlib")
    from hybrid_gd_ros.views.plots import overview

    return overview


def test_a_later_stage_that_is_not_convex_has_no_minimiser(tmp_path, cli):
    team = [{"name": "a", "start": [0, 0]}, {"name": "b", "start": [4, 0]}]
    first = [{"anchor": {"robot": "all", "at": "start"}}]
    path = save(tmp_path, {"robots": team, "objective": first, "mission": [{"objective": NEAR}]})
    text = cli("analyze", write_ours(tmp_path / "bag", tape(load_scenario(path))[1])).out
    assert "stationary point" in text and "from the minimiser" not in text
    assert "1: a new stage began (1)" in text  # though a robot is called `a`
    assert "objective: certified with K = " in cli("check", path).out


def test_a_team_on_its_way_is_as_far_as_its_goal(tmp_path, cli, carried):
    messages = carried[1]
    bag = write_ours(tmp_path / "bag", messages[: len(messages) // 2])
    found = cli("analyze", bag, "--json").json
    centre = np.mean(list(found["x"].values()), axis=0)
    assert found["distance"] == pytest.approx(2 * math.dist(centre, [3, 0])) and centre[0] < 2.5


def test_a_sweeps_curve_counts_the_way_to_a_goal(tmp_path):
    curve = carry_out(open_source(save(tmp_path, CARRIED)), Trial({}, None)).curve
    assert max(error for _, error in curve) == pytest.approx(2 * 3, abs=0.5)


def test_a_missions_plot_shows_the_distance_and_not_its_bound(plots):
    record = solve(led_ring(6, mission=[{"wait": 0.2}], stop={"tolerance": 1}))
    distances = plots.remaining(record, study_convergence(record))[1]
    assert distances[0] == pytest.approx(np.linalg.norm(record.x[0] - 5))


def test_a_gap_is_not_drawn_over_and_casts_doubt_on_a_stage(tmp_path, plots):
    document = led_ring(3, control_rate=1, mission=[{"wait": 2}], stop={"tolerance": 1})
    whole, messages = tape(load_scenario(document))
    began = next(jump.t for jump in whole.jumps if jump.decisions.stage)
    first = next(now for now, topic, _ in messages if topic == "/r1/block")
    kept = [message for message in messages if abs(message[0] - first - began) > 0.8]
    record = load_bag(write_ours(tmp_path / "bag", kept))
    assert any("may have begun earlier" in note for note in record.notes)
    curve = plots.overview(record).axes[1].lines[0].get_ydata()
    assert np.isnan(curve).tolist() == [not jump.known for jump in record.jumps]


def test_plots_show_every_groups_goal_and_excuse_a_spare(plots):
    team = robots([[0, 0], [1, 0], [3, 3]])
    team[2]["spare"] = True
    terms = [{"formation": {"graph": "line", "shape": "line"}}]
    document = {"robots": team, "objective": terms, "limits": {"max_speed": 1}}
    network = Network(load_scenario(document | {"stop": {"stay": True}}))
    sender = Sender(network)
    sender.do(GoTo(Goal(-1j), group=("r1",)))
    sender.do(GoTo(Goal(1 + 1j)))
    record = network.builder.close()
    crosses = [line.get_xydata()[0] for line in plots.overview(record).axes[0].lines]
    assert np.allclose(crosses, [[1, 1], [0, -1]])
    assert not plots.evidence(record, study_convergence(record)).axes[3].images[0].get_array().any()


def test_a_team_that_has_arrived_has_converged_while_a_robot_is_quiet(tmp_path):
    more = {"timer": {"own": {"r2": {"tau_min": 3, "tau_max": 3}}}, "stop": {"stay": True}}
    messages = []
    network = Tape(load_scenario(wedge(3, control_rate=1, **more)), lambda *m: messages.append(m))
    Sender(network).wait(4)
    record = load_bag(write_ours(tmp_path / "bag", messages))
    assert record.jumps[-1].unknown == (1,) and record.summary()["converged"]


def test_sweep_and_compare_tell_of_clusters(tmp_path, cli):
    path = save(tmp_path, APART)
    result = carry_out(open_source(path), Trial({}, None))
    assert result.figures["clusters"] == 2
    assert "1 in several clusters" in as_table(gather([result]), [])
    assert "scenario: The team is in 2 clusters" in cli("compare", path).out


def test_compare_names_a_rule_that_fails(tmp_path, cli):
    rule = "class Rule:\n def __init__(self, robot): ...\n def talk(self, *given): 1 / 0\n"
    save(tmp_path, rule, "rule.py")
    path = save(tmp_path, APART | {"timer": {"talk": {"class": "rule.py:Rule"}}})
    assert "Your code failed: rule.py, line 3" in cli("compare", path).out


def test_compare_changes_the_scenario_that_a_bag_needs(tmp_path, cli):
    law = f"update={{class: {ROOT}/config/heavy_ball.py:HeavyBall}}"
    path = save(tmp_path, APART)
    bag = write_ours(tmp_path / "bag", tape(load_scenario(path, [law]))[1])
    (run,) = cli("compare", bag, "--scenario", path, "--set", law, "--json").json["runs"]
    assert run["converged"] and not run["notes"]


def test_a_what_if_that_only_passes_the_minimiser_says_so(tmp_path, cli):
    law = "class Law:\n def __init__(self, robot): ...\n def move(self, *given): return [-0.25]\n"
    save(tmp_path, law, "law.py")
    terms = [{"anchor": {"robot": "r1", "at": [0]}}]
    document = {"robots": robots([1]), "objective": terms, "stop": {"tolerance": 0, "rounds": 8}}
    path = save(tmp_path, document)
    bag = write_ours(tmp_path / "bag", tape(load_scenario(path))[1])
    text = cli("replay", bag, "--scenario", path, "--set", "update={class: law.py:Law}").out
    assert "within the tolerance at round 4, but not at the end" in text
