"""`update: {class: …}`: what a user's law is told, what is claimed of it, and what it cannot do."""

import numpy as np
import pytest

from hybrid_gd_ros import ScenarioError, load_scenario, simulate
from hybrid_gd_ros.descent.marks import Mark
from support.bags import tape, write_ours
from support.chaos import MISSION, PILLAR, run_until
from support.scenarios import ROOT, random_quadratic, ring, save, solve, swap, wedge
from support.talkers import ROOM, Radio, assert_sound

HEAVY_BALL = {"class": f"{ROOT}/config/heavy_ball.py:HeavyBall"}
LAW = """import numpy as np
class Law:
    def __init__(self, robot, **params):
        self.robot, self.calls, self.rng = robot, 0, np.random.default_rng(int(robot.name[1:]))
    def move(self, x, gradient, last_move, period):
        self.calls += 1
        step = -self.robot.gain * period * gradient
        {}
"""


def law(folder, body):
    return {"class": f"{save(folder, LAW.format(body), 'law.py')}:Law"}


def test_heavy_ball_is_its_definition_on_blocks_of_any_size():
    document, Q, b = random_quadratic(np.random.default_rng(3), update=HEAVY_BALL)
    record = solve(document)
    x, move = record.x[0], 0
    for jump in record.jumps[1:]:
        move = -record.scenario.certificate.gain * jump.period * (Q @ x + b) + 0.4 * move
        x = x + move
        assert np.abs(jump.x - x).max() < 1e-9
    assert record.summary()["converged"]


def test_a_law_that_remembers_begins_each_run_anew_and_equals_the_nodes(tmp_path):
    update = law(tmp_path, "x *= 0; gradient *= 0; return step * (1 + 1 / self.calls)")
    network = Radio(wedge(3, update=update, limits={"max_speed": 0.3}, mission=MISSION))
    first, second, live = simulate(network.scenario), simulate(network.scenario), network.run()
    assert np.array_equal(first.x, second.x) and np.abs(first.x - live.x).max() < 1e-9
    assert live.summary()["converged"]
    assert_sound(live)


def test_each_objective_tells_the_law_its_own_gain(tmp_path):
    stiff = {"objective": [{"anchor": {"robot": "all", "at": [3, 3], "weight": 400}}]}
    document = ring(3, mission=[stiff], stop={"tolerance": 1e-6})
    mine = solve(document | {"update": law(tmp_path, "return step")})
    assert mine.summary()["converged"] and not mine.sat_out.any()
    assert len({mine.task(jump).certificate.gain for jump in mine.jumps}) == 2


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("raise KeyError('a b=c')", "line 8: raised KeyError: 'a b=c'"),
        ("raise SystemExit(3)", "line 8: raised SystemExit: 3"),
        ("raise GeneratorExit", "line 8: raised GeneratorExit"),
        ("return step[:, None]", "line 5: move returned an array of shape (2, 1)"),
        ("np.zeros(2) @ np.zeros(3)", "line 8: raised ValueError"),
        ("return step * np.nan", "line 5: move returned [nan, nan]"),
        ("return [1e300, 0]", "line 5: move returned [1e+300, 0.0]"),
        ("return 0.1", "line 5: move returned 0.1, not a vector of size 2"),
        ("return [[1, 2], 3]", "line 5: move returned [[1, 2], 3], not a vector"),
        ("return step * 1j", "not a vector"),
        ("return", "line 5: move returned None"),
    ],
)
def test_a_law_that_fails_stands_its_robot_still_and_is_named(tmp_path, body, words):
    update = law(tmp_path, f"if self.robot.name == 'r2': {body}\n        return step")
    record = solve(ring(3, update=update))
    summary = record.summary()
    assert (record.x[:, 2:4] == record.x[0, 2:4]).all() and (record.x[1] != record.x[0]).any()
    assert (summary["end"], summary["converged"]) == ("failed", False)
    assert list(summary["failures"]) == ["r2"] and summary["failures"]["r2"].startswith("law.py, ")
    assert words in summary["failures"]["r2"]


def test_ctrl_c_is_no_failure_of_the_law(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        solve(ring(3, update=law(tmp_path, "raise KeyboardInterrupt")))


def test_robots_that_fail_by_turns_go_on(tmp_path):
    update = law(
        tmp_path, "return step / 4 if (self.calls + int(self.robot.name[1])) % 3 else None"
    )
    summary = solve(ring(3, update=update)).summary()
    assert summary["converged"] and summary["rounds"] > 50


def test_one_failure_of_a_quiet_robot_counts_once(tmp_path):
    timer = {"periods": [0.2] * 140, "own": {"r1": {"tau_min": 12, "tau_max": 12}}}
    update = law(tmp_path, "return None if self.calls == 60 else step")
    record = Radio(ring(3, update=update, timer=timer)).run()
    assert record.jumps[60].marks[0] == Mark.FAILED and 0 not in record.jumps[61].quiet
    assert record.summary()["end"] == "rounds"


@pytest.mark.parametrize("rest", [20, 21])
def test_a_law_that_leaves_a_stationary_point_has_not_converged(tmp_path, rest):
    body = """self.rest = getattr(self, "rest", 0) + 1 if np.abs(gradient).max() < 1e-9 else 0
        return step + 0.5 * (self.rest == {})"""
    terms = [{"consensus": {"graph": {"within": 0.1}}}, {"anchor": {"robot": "all", "at": "start"}}]
    document = ring(3, objective=terms, update=law(tmp_path, body.format(rest)))
    summary = solve(document).summary()
    assert summary["converged"] == (rest == 21) == (summary["error"] < 1e-3)


def test_a_law_that_only_passes_the_minimiser_has_not_converged(tmp_path):
    update = law(tmp_path, "return -gradient + 0.5 * (self.calls % 2)")
    document = swap(3, update=update, stop={"rounds": 30})
    summary = solve(document).summary()
    assert (summary["end"], summary["converged"]) == ("rounds", False) and summary["error"] < 1e-9


def test_own_timers_refuse_what_has_no_gains_under_any_law():
    document = ring(3, objective=[{"consensus": {"graph": {"within": 2}}}], update=HEAVY_BALL)
    with pytest.raises(ScenarioError, match=r"does not go with `graph\.within`"):
        load_scenario(document | {"timer": {"own": {"r1": {"tau_max": 1}}}})


def test_a_failure_reaches_the_operator_and_the_bag(tmp_path, cli):
    update = law(tmp_path, "assert self.calls not in (20, 21), 'a=b c'\n        return step")
    mission = [{"go": [2, 0]}]
    document = wedge(3, update=update, limits=ROOM, mission=mission, control_rate=1)
    words = "law.py, line 8: raised AssertionError: a=b c"
    network = Radio(document)
    (agent,) = network.agents[0]
    run_until(network, lambda: agent.account and agent.account.mark is Mark.FAILED)
    assert agent.heartbeat(network.now).problem == words
    path = save(tmp_path, document)
    record, messages = tape(load_scenario(path))
    assert np.abs(record.x - solve(document).x).max() < 1e-9 and record.sat_out.tolist() == [2] * 3
    bag = write_ours(tmp_path / "bag", messages)
    assert "never imported" in cli("analyze", bag).err
    code, out, _ = cli("analyze", bag, "--scenario", path, "--csv", tmp_path / "run.csv")
    text = " ".join(out.split())
    assert code == 0 and words in text and "no certificate" in text and "guarantee" not in text
    assert cli("replay", bag, "--scenario", path, "--json").json["matches"]


@pytest.mark.parametrize("scale", ["0.3", "1e6", "10 ** self.rng.uniform(-3, 29)"])
@pytest.mark.parametrize(
    "limits",
    [
        ROOM | {"obstacles": [PILLAR]},
        {"radius": 0.1, "workspace": ROOM["workspace"]},
        {"radius": 0.1, "workspace": ROOM["workspace"], "obstacles": [PILLAR]},
        {"radius": 0.1},
    ],
    ids=["limited speed", "workspace", "pillar", "open floor"],
)
def test_no_law_brings_robots_together_or_into_a_wall(tmp_path, limits, scale):
    update = law(tmp_path, f"return (self.rng.normal(size=2) - np.sign(x)) * {scale}")
    network = Radio(swap(5, update=update, limits=limits, stop={"rounds": 40}))
    record = network.run()
    assert record.min_separation >= 0.2 and not record.sat_out.any()
    assert_sound(record)


def test_check_claims_nothing_and_any_gain_is_allowed(cli):
    code, out, err = cli("check", "heavy_ball", "--set", "gain=3")
    assert (code, err) == (0, "") and "NO CERTIFICATE" in out and "Certified" not in out
    found = cli("check", "heavy_ball", "--set", "timer.tau_max=1e-6", "--set", "gain=1", "--json")
    assert not (found.json["certified"] or found.json["paper_certified"])
    assert simulate(load_scenario("heavy_ball", ["gain=9"])).summary()["end"] == "diverged"


def test_the_code_and_its_params_count_towards_the_fingerprint(tmp_path):
    def fingerprint(body, **params):
        return load_scenario(ring(3, update=law(tmp_path, body) | {"params": params})).fingerprint

    found = [fingerprint("pass"), fingerprint("return"), fingerprint("pass", mu=1)]
    assert len(set(found)) == 3 and fingerprint("pass", mu=1.0) == found[2]


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("class Law(:", r"raised SyntaxError: .*law.py, line 1"),
        ("\nimport nothing_such", "law.py, line 2: raised ModuleNotFoundError"),
        ("class Other: pass", "defines no 'Law'"),
        (
            "class Law:\n def __init__(s, r): pass\n def move(s, x): pass",
            r"Write move\(self, x, gr",
        ),
        (
            "import dataclasses\n@dataclasses.dataclass\nclass Law:\n def move(): pass",
            "cannot be built: law.py:Law: raised TypeError",
        ),
        ("class Law: pass", "has no method 'move'"),
        ("class Law:\n def __init__(self, r, mu): pass\n def move(): pass", "line 2: .*'mu'"),
    ],
)
def test_a_law_that_cannot_be_built_is_refused(tmp_path, code, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(ring(3, update={"class": f"{save(tmp_path, code, 'law.py')}:Law"}))
