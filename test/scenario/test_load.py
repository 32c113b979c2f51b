import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.load import from_source
from support.scenarios import ring, save

TEXT = """\
robots:  # Zürich
  - {name: r1, start: [0, 0]}
  - {name: r2, start: [2, 0]}
objective:
  - consensus: {graph: ring}
timer: {tau_max: 0.2}
stop: {tolerance: 0.001}
"""
CONSENSUS = "consensus: {graph: ring}"
DIAGONAL = "quadratic: {Q: [[1,0,0,0], [0,1,0,0], [0,0,1,0], [0,0,%s]], b: [0, 0, 0, 1]}"


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("timer:", "timr:", ["timr", "Did you mean 'timer'"]),
        ("graph: ring", "graph: ring, wieght: 2", ["objective[0].consensus.wieght", "'weight'"]),
        ("stop:", "timer:", ["line 7", "'timer' repeats line 6"]),
        ("r2", "r1", ["robots", "'r1' is repeated"]),
        ("r2", "robot-2", ["robots", "'robot-2' is not a legal"]),
        ("r2", "2", ["robots[1].name", "begins with a letter"]),
        ("[2, 0]", "[2, 0, 1]", ["graph", "differ in size"]),
        ("[2, 0]", "[2, .nan]", ["robots[1].start[1]", "finite"]),
        ("[2, 0]", "[2, 0", ["line 3", "not valid YAML"]),
        ("  - cons", "\t- cons", ["line 5", "tabs"]),
        ("0.2}", "0.2, tau_min: 0.3}", ["timer.tau_min", "at most 0.2"]),
        ("0.2}", "0,2}", ["timer.2", "with a point"]),
        ("0.2}", "200ms}", ["timer.tau_max", "SI units"]),
        ("0.2}", "paper}", ["timer.tau_max", "β above 0"]),
        ("0.2}", "0.2, periods: [0.1, 0.3]}", ["timer.periods[1]", "outside"]),
        ("timer:", "gain: 5\ntimer:", ["timer.tau_max", "0.2 s", "gain below 5", "allow_uncert"]),
        ("timer:", "initial_eta: [1, 2]\ntimer:", ["initial_eta", "Give 4"]),
        ("timer:", "format: 2\ntimer:", ["format", "Upgrade"]),
        ("timer:", "limits: {radius: 1.5}\ntimer:", ["limits", "r1 overlaps r2"]),
        ("timer:", "limits: {workspace: [[0,0],[1,0],[1,1]]}\ntimer:", ["r2 is outside"]),
        ("timer:", "limits: {workspace: [[0,0],[4,4],[4,0],[0,4]]}\ntimer:", ["crosses itself"]),
        ("timer:", "limits: {radius: 0.1}\non_peer_lost: continue\ntimer:", ["max_speed"]),
        ("timer:", "base: turtlebot3\nlimits: {max_speed: 1}\ntimer:", ["max_speed", "0.22"]),
        ("timer:", "base: {cmd_vel_topic: /cmd_vel}\ntimer:", ["same cmd_vel_topic"]),
        (CONSENSUS, DIAGONAL % "1,1", ["quadratic.Q", "not symmetric", "row 3, column 4"]),
        (CONSENSUS, DIAGONAL % "0,-1", ["quadratic.Q", "indefinite"]),
        (CONSENSUS, DIAGONAL % "0,-1e-15", ["quadratic.Q", "indefinite"]),
        (CONSENSUS, (DIAGONAL % "0,0").replace("b: [0", "b: [1e12"), ["no minimum"]),
        (
            CONSENSUS,
            CONSENSUS + "\n  - anchor: {robot: r1, at: [9, 9], weight: 1e-16}",
            ["objective[1]", "rounding hides it"],
        ),
        (CONSENSUS, DIAGONAL % "0,0", ["objective", "no minimum"]),
        (CONSENSUS, "quadratic: {Q: gone.csv}", ["quadratic.Q", "gone.csv cannot be read"]),
        (CONSENSUS, "anchor: {robot: r9, at: [0, 0]}", ["anchor.robot", "r1, r2"]),
        (CONSENSUS, "formation: {graph: ring, offsets: {r1: [0, 0]}}", ["no point for r2"]),
        (CONSENSUS, "coverage: {area: [[0,0],[1,1],[1,0],[0,1]]}", ["area", "crosses itself"]),
        ("graph: ring", "graph: [[r1, r2], [r1, r2]]", ["graph", "stands twice"]),
        ("timer:", "limits:\n  radius:\ntimer:", ["limits.radius", "has no value"]),
        (TEXT, "", ["robots", "is missing"]),
        (TEXT, "robots: {count: 1e9, layout: grid}", ["robots.count", "limit"]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_scenario_gets_one_message_and_exit_2(tmp_path, cli, command, old, new, words):
    path = save(tmp_path, TEXT.replace(old, new))
    code, out, err = cli(command, path, "--json")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert [word for word in [str(path), *words] if word not in err] == []


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", " \t\n").encode(),
        TEXT.replace(" ", "\u00a0").encode(),
        TEXT.replace("0.001", "1e-3").replace("[2, 0]", "[2.0, -0.0]").encode(),
        TEXT.replace("ring", "Ring, weight: 1").replace("0.2", "'0.2'").encode(),
        ("---\ngain: auto\nlimits:\n" + TEXT + "---\n").encode(),
    ],
    ids=lambda data: repr(data[:12]),
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, data):
    (tmp_path / "saved.yaml").write_bytes(data)
    scenario = load_scenario(tmp_path / "saved.yaml")
    assert scenario.fingerprint == load_scenario(save(tmp_path, TEXT)).fingerprint
    assert scenario.stop.tolerance == 0.001 and scenario.team.start.tolist() == [0, 0, 2, 0]


def test_every_change_of_input_changes_the_fingerprint(tmp_path):
    changes = [
        ("", ""),
        ("2, 0]", "2, 1e-9]"),
        ("r2", "on"),
        ("0.2", "0.21"),
        ("ring", "ring, weight: 2"),
    ]
    changes += [
        ("0.2", "0.2, seed: 2"),
        ("stop", "gain: 1\nstop"),
        ("stop", "base: holonomic\nstop"),
    ]
    prints = {
        load_scenario(save(tmp_path, TEXT.replace(*change))).fingerprint for change in changes
    }
    assert len(prints) == len(changes)


def test_a_bundle_needs_no_other_file(tmp_path):
    np.savetxt(tmp_path / "q.csv", np.eye(4) * 3, delimiter=",")
    scenario = load_scenario(save(tmp_path, TEXT.replace(CONSENSUS, "quadratic: {Q: q.csv}")))
    (tmp_path / "q.csv").unlink()
    assert (
        from_source(Source.unbundle(scenario.source.bundle())).fingerprint == scenario.fingerprint
    )


def test_a_disconnected_graph_gets_a_warning_that_names_the_groups(tmp_path, cli):
    document = {**ring(4), "objective": [{"consensus": {"graph": [["r1", "r3"], ["r2", "r4"]]}}]}
    code, _, err = cli("check", save(tmp_path, document))
    assert code == 0 and "[r1, r3]; [r2, r4]" in err


@pytest.mark.parametrize(("graph", "groups"), [("ring", []), ("line", ["[r1]; [r3, r4]."])])
def test_a_spare_is_no_group_of_its_own_but_may_cut_the_graph(tmp_path, cli, graph, groups):
    team = [{"name": f"r{k}", "start": [k, 0], "spare": k == 2} for k in (1, 2, 3, 4)]
    terms = [{"consensus": {"graph": graph}}]
    document = {"robots": team, "objective": terms, "stop": {"stay": True}}
    _, out, err = cli("check", save(tmp_path, document))
    assert [line.rpartition(": ")[2] for line in err.splitlines()] == groups
    assert "r2. A spare and its edges are left out" in out


def test_each_robot_may_override_the_teams_base(tmp_path):
    text = TEXT.replace("[2, 0]}", "[2, 0], heading: 1, base: {preset: turtlebot4}}")
    text += "base: {preset: turtlebot3, pose: mocap, pose_topic: '/vrpn/{name}/pose'}"
    first, second = load_scenario(save(tmp_path, text)).bases
    assert (first.max_speed, second.max_speed, second.reverse) == (0.211, 0.306, False)
    assert (second.pose_topic, second.odom_origin) == ("/vrpn/r2/pose", (2, 0, 1))
