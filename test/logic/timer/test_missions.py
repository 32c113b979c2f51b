"""Teams that move, turn, change shape and take goals."""

import csv
import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from hybrid_gd_ros import ScenarioError, load_scenario
from hybrid_gd_ros.analysis.convergence import study_convergence
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.stages import judge_stages
from hybrid_gd_ros.problem.decisions import Goal, Velocity
from hybrid_gd_ros.simulation.network import Network
from support.chaos import run_until
from support.floor import Floor
from support.scenarios import SQUARE, ring, save, solve, wedge

LIMITS = {"radius": 0.15, "max_speed": 0.3}
DRIVE = [{"go": [3, 0]}, {"go": [3, 3, math.pi / 2]}]
CIRCLE = {"anchor": {"robot": "all", "shape": "circle", "radius": 0.8, "assign": True}}
TOUR = [{"go": [1, 0, 1]}, {"wait": 1}, {"objective": [CIRCLE]}, {"go": [0, 1]}]
RADIO = {"loss": 0.2, "delay": 0.03, "jitter": 0.02}


def distortion(path):
    """Return the most by which any distance between two robots changes."""
    distances = np.array([pdist(np.reshape(x, (-1, 2))) for x in path])
    return np.abs(distances - distances[0]).max()


def centre(x):
    return np.reshape(x, (-1, 2)).mean(axis=0)


@pytest.mark.parametrize("update", ["gradient", "momentum"])
@pytest.mark.parametrize("anchored", [True, False])
@pytest.mark.parametrize("limits", [LIMITS, {}])
def test_a_wedge_drives_and_turns_in_shape(limits, anchored, update):
    record = solve(wedge(anchored=anchored, limits=limits, mission=DRIVE, update=update))
    start, end = record.x[0].reshape(-1, 2), record.x[-1].reshape(-1, 2)
    assert end == pytest.approx(start @ [[0, 1], [-1, 0]] + 3, abs=1e-3)
    assert distortion(record.x) < 1e-6 and record.summary()["converged"]
    assert record.summary()["team_pose"] == pytest.approx([3, 3, math.pi / 2])
    assert not find_rises(record) and find_violations(record, []) == []
    assert record.t[-1] < 1.4 * 6.5 / limits.get("max_speed", 0.5)


def test_a_new_objective_is_written_in_the_team_frame_with_slots_assigned_anew():
    record = solve(wedge(limits=LIMITS, mission=TOUR))
    assert np.linalg.norm(record.x[-1].reshape(-1, 2) - [0, 1], axis=1) == pytest.approx(
        0.8, abs=2e-3
    )
    assert record.summary()["stage"] == 4 and "slots" in record.summary()
    waits = [jump.period for jump in record.jumps if jump.decisions.stage == 2]
    assert 1 <= sum(waits) < 1.2
    assert find_violations(record, find_rises(record)) == []
    assert study_convergence(record).breach is None


def test_agents_follow_a_mission_as_the_simulator_does():
    document = wedge(limits=LIMITS, mission=TOUR, update="momentum")
    assert np.array_equal(Network(load_scenario(document)).run().x, solve(document).x)


def test_a_lossy_mission_is_judged_by_stage_and_replayed_from_its_bag(cli, tmp_path):
    from support.bags import tape, write_ours

    record, messages = tape(
        load_scenario(wedge(limits=LIMITS, mission=TOUR, faults=RADIO, control_rate=1))
    )
    rng = np.random.default_rng(0)
    patchy = [
        m for m in messages if "scenario" in m[1] or "end=" in str(m[2]) or rng.random() > 0.08
    ]
    for name, heard in (("patchy", patchy), ("whole", messages)):
        bag = write_ours(tmp_path / name, heard)
        found = cli("analyze", bag, "--strict", "--json", "--csv", tmp_path / "run.csv")
        assert found.code == 0 and found.json["converged"]
        assert cli("replay", bag, "--json").json["max_difference"] <= 1e-9
    assert [(stage["what"][:4], stage["reached"]) for stage in found.json["stages"]] == [
        (what, True) for what in ("obje", "go t", "wait", "obje", "go t")
    ]
    with (tmp_path / "run.csv").open() as file:
        *_, last = csv.DictReader(file)
    assert list(last)[-6:-1] == ["r5.mark", "stage", "team_x", "team_y", "team_heading"]
    assert float(last["team_y"]) == pytest.approx(1) and record.summary()["idle_fraction"] > 0


def test_bodies_keep_their_shape_under_loss_and_wait_for_one_that_is_held():
    document = wedge(base="turtlebot3", limits={"radius": 0.11}, mission=DRIVE[:1], faults=RADIO)
    floor = Floor(load_scenario(document))
    floor.wait(6)
    floor.held, stood = True, floor.bodies[0].pose.x
    floor.wait(0.7)
    floor.held = False
    assert stood > 1 and floor.run().summary()["converged"]
    assert distortion(floor.path) < 0.13


def test_the_team_waits_for_a_robot_that_is_cut_off():
    faults = {"outages": [{"robot": "r4", "from": 2, "to": 12}]}
    record = solve(wedge(limits={"max_speed": 0.3}, mission=DRIVE[:1], faults=faults))
    assert distortion(record.x) < 0.15 and record.summary()["converged"]
    assert centre(record.at(11)[1])[0] < 0.7


def test_a_turn_that_would_sweep_a_wall_is_made_out_of_ranks():
    limits = LIMITS | {"workspace": [[-2, -0.8], [2, -0.8], [2, 0.8], [-2, 0.8]]}
    document = wedge(limits=limits, mission=[{"go": [0.5, 0, math.pi]}], anchored=False)
    document["robots"] |= {"layout": "line"}
    document["objective"][0]["formation"]["shape"] = "line"
    record = solve(document)
    assert record.summary()["converged"] and record.x[-1][0] == pytest.approx(1.7, abs=0.02)
    assert find_violations(record, find_rises(record)) == []


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"mission": [{"go": [1]}]}, r"mission\[0\].go: .*\[x, y\]"),
        ({"mission": [{"go": [1, 0, 90]}]}, "radians"),
        ({"mission": [{"go": [1, 0], "wait": 1}]}, "has go and wait"),
        ({"mission": [{"wait": 0}]}, "above 0"),
        ({"mission": {"go": [1, 0]}}, "after a dash"),
        (
            {
                "gain": 2,
                "mission": [{"objective": [{"consensus": {"graph": "complete", "weight": 9}}]}],
            },
            r"mission\[0\].objective: in this stage.*may diverge",
        ),
        (
            {"mission": DRIVE, "limits": {"workspace": [[-2, -2], [5, -2], [5, 3.5], [-2, 3.5]]}},
            r"mission\[1\]: the team cannot stand there: r1",
        ),
        (
            {"robots": {"count": 5, "layout": "wedge", "centre": [0, 0, 0]}, "mission": DRIVE},
            "plane",
        ),
    ],
)
def test_every_stage_is_checked_before_anything_moves(more, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(wedge(**more))


def test_check_lists_the_stages(cli, tmp_path):
    result = cli("check", save(tmp_path, wedge(limits=LIMITS, mission=TOUR)), "--json")
    assert [stage["certified"] for stage in result.json["stages"]] == [True] * 5
    actual = solve(wedge(limits=LIMITS, mission=TOUR)).t[-1]
    assert result.json["expected_seconds"] == pytest.approx(actual, rel=0.4)
    assert "go to (1, 0) at 1 rad" in cli("check", tmp_path / "scenario.yaml").out


class Live(Network):
    """A wedge that stays and takes goals."""

    def __init__(self, **more):
        limits = LIMITS | {"workspace": (8 * np.array(SQUARE) - 4).tolist()}
        super().__init__(load_scenario(wedge(limits=limits, stop={"stay": True}) | more))
        run_until(self, lambda: self.timers[0].next_round > 3)

    def wait(self, seconds):
        until = self.now + seconds
        self.after(seconds, lambda: None)
        run_until(self, lambda: self.now >= until)

    @property
    def centre(self):
        return centre([agent.x for (agent,) in self.agents])


@pytest.mark.parametrize("victim", ["timer", "agent", "agent without its memory"])
def test_a_goal_survives_loss_and_a_restart(victim):
    team = Live(faults=RADIO)
    assert team.timers[0].on_goal(Goal(2 + 1j, 1.0), "map") == (True, "Going to (2, 1) at 1 rad.")
    team.wait(3)
    if victim == "timer":
        team.timers.clear()
        team.add_timer()
    else:
        agent = team.agents[2].pop()
        team.memories[2] = agent.memory(agent.x.tolist()) if victim == "agent" else None
        team.add_agent(2)
    team.wait(50)
    assert team.centre == pytest.approx([2, 1], abs=2e-3) and not team.timers[0].end
    assert team.timers[0].heartbeat(team.now).arrived


@pytest.mark.parametrize(
    ("goal", "frame", "words"),
    [
        (Goal(1 + 0j), "odom", "in the frame 'odom', and the team's is 'map'"),
        (Goal(complex(math.nan, 0)), "map", "not a finite"),
        (Goal(1 + 0j, math.inf), "", "not a finite"),
        (Goal(3.5 + 0j), "map", "cannot stand there: r1 would be outside"),
    ],
)
def test_a_bad_goal_is_refused_with_the_reason(goal, frame, words):
    team = Live()
    taken, answer = team.timers[0].on_goal(goal, frame)
    team.wait(2)
    assert not taken and words in answer and words in team.timers[0].heartbeat(team.now).warning
    assert team.centre == pytest.approx([0, 0], abs=1e-9)


def test_no_goal_starts_a_stopped_team_or_moves_one_that_does_not_stay():
    team = Live()
    (timer,) = team.timers
    timer.stop(team.now)
    timer.on_velocity(Velocity(1 + 0j), team.now)
    assert "not running" in timer.on_goal(Goal(1 + 0j))[1] and timer.start(team.now)[0]
    team.wake(timer)
    team.wait(2)
    assert team.centre == pytest.approx([0, 0], abs=1e-9)
    assert "stay: true" in Live(stop={"tolerance": 0}).timers[0].on_goal(Goal(1 + 0j))[1]
    assert "mission" in Live(mission=DRIVE[:1]).timers[0].on_goal(Goal(1 + 0j))[1]


def test_cmd_vel_drives_the_team_until_it_ceases_and_never_into_a_wall():
    team = Live()

    def drive(twist, seconds):
        for _ in range(10 * seconds):
            team.timers[0].on_velocity(Velocity(twist.centre, twist.heading or 0), team.now)
            team.wait(0.1)
        team.wait(0.8)
        stood = team.centre
        team.wait(2)
        assert team.centre == pytest.approx(stood, abs=1e-9)
        return stood

    assert drive(Goal(0.1 + 0j, 0.0), 5) == pytest.approx([0.54, 0], abs=0.03)
    drive(Goal(0j, 0.2), 7)
    assert 2.5 < drive(Goal(5 + 0j, 0.0), 25)[1] < 3.3  # forward is the team's own
    assert "held back" in team.timers[0].heartbeat(team.now).problem


def test_simulate_ends_a_team_that_stays_once_it_has_arrived():
    for more in ({}, {"faults": RADIO}):
        assert solve(ring(stop={"stay": True}, **more)).summary()["end"] == "converged"


@pytest.mark.parametrize("speed", [0.3, 2])
def test_a_tight_shape_goes_no_faster_than_keeps_it_whole(speed):
    shape = {"shape": "grid", "spacing": 0.35}
    document = {
        "robots": {"count": 6, "layout": "grid", "spacing": 0.35},
        "objective": [{"formation": {"graph": "ring", **shape}}],
        "mission": [{"go": [1, 0.5, 1]}],
        "limits": {"radius": 0.15, "max_speed": speed},
    }
    record = solve(document)
    distances = np.array([pdist(x.reshape(-1, 2)) for x in record.x])
    assert record.summary()["converged"] and np.ptp(distances, axis=0).max() < 1e-6


def test_a_shape_with_no_anchor_changes_where_the_team_stands():
    line = [{"formation": {"graph": "ring", "shape": "line", "spacing": 0.5}}]
    limits = {"radius": 0.15, "max_speed": 0.3}
    record = solve(
        wedge(anchored=False, mission=[{"go": [1, 1]}, {"objective": line}], limits=limits)
    )
    assert record.summary()["team_pose"] == pytest.approx([1, 1, 0], abs=2e-3)


def test_a_later_stage_that_cannot_finish_is_warned_of():
    tight = [{"formation": {"graph": "ring", "shape": "line", "spacing": 0.2}}]
    (warning,) = load_scenario(
        wedge(mission=[{"objective": tight}], limits={"radius": 0.15})
    ).warnings
    assert warning.startswith("In stage 1: The minimiser puts")
    assert len(load_scenario(wedge(mission=[])).mission.stages) == 1


def test_the_time_to_a_live_goal_leaves_out_the_wait_after_it():
    network = Network(load_scenario(wedge(3, stop={"stay": True, "rounds": 80})))
    run_until(network, lambda: network.timers[0].next_round == 10)
    assert network.timers[0].on_goal(Goal(0.5 + 0j))[0]
    first, live = judge_stages(network.run(offline=False), [])
    assert first["rounds"] == 0 and 5 <= live["rounds"] <= 10 and live["reached"]
