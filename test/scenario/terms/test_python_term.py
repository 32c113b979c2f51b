import numpy as np
import pytest
from scipy.optimize import minimize

from hybrid_gd_ros import ScenarioError, load_scenario
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.load import from_source
from support.scenarios import ROOT, save, solve


def tether(folder, scenario=("", ""), code=("", "")):
    save(folder, (ROOT / "config/tether.py").read_text("utf-8").replace(*code), "tether.py")
    return save(folder, (ROOT / "config/tether.yaml").read_text("utf-8").replace(*scenario))


def test_the_example_ends_at_the_minimiser_offline_and_through_the_agents(tmp_path):
    anchored = "objective:\n  - anchor: {robot: r1, at: [5, 0]}"
    exact = solve(tether(tmp_path, ("objective:", anchored)))

    def L(x):
        p = x.reshape(4, 2)
        tethers = np.sqrt(1 + (np.diff(p, axis=0) ** 2).sum(axis=1)).sum()
        return tethers + ((p - [0, 3]) ** 2).sum() / 4 + ((p[0] - [5, 0]) ** 2).sum() / 2

    assert exact.x[-1] == pytest.approx(minimize(L, np.zeros(8)).x, abs=1.1e-3)
    assert np.diff(exact.L).max() <= 0
    agents = solve(tether(tmp_path, ("objective:", "faults: {delay: 0.01}\n" + anchored)))
    assert agents.x == pytest.approx(exact.x, abs=1e-12)


@pytest.mark.parametrize(
    ("scenario", "code", "words"),
    [
        (("K: 4.5", "K: 3"), ("", ""), "K is 3, but"),
        (("beta: 0.5", "beta: 0.6"), ("", ""), "beta is 0.6, but"),
        (("depends: line", "depends: star"), ("", ""), "reads r"),
        (("py:Tether", "py:Rope"), ("", ""), "Rope"),
        (("class: tether", "class: gone"), ("", ""), "cannot be read .*gone.py"),
        (("", ""), ("0.5 * self.pull", "0.6 * self.pull"), "slope"),
        (("", ""), ("gradient.ravel()", "gradient"), "wrong shape"),
        (("", ""), ("lengths.sum()", "1 / 0"), "ZeroDivisionError"),
        (("", ""), ("import numpy", "import import"), "SyntaxError"),
        (("", ""), ("import numpy", "exit()\nimport numpy"), "SystemExit"),
    ],
)
def test_false_claims_and_broken_classes_are_refused(tmp_path, scenario, code, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(tether(tmp_path, scenario, code))


def test_claims_are_tested_where_the_other_terms_lead(tmp_path):
    code = """
class Wall:
    def __init__(self, blocks): pass
    def value(self, x): return x[0] ** 2 / 2 + max(x[0] - 60, 0) ** 4
    def gradient(self, x): return x + 4 * max(x[0] - 60, 0) ** 3
"""
    wall = {
        "class": f"{save(tmp_path, code, 'wall.py')}:Wall",
        "beta": 1,
        "K": 1,
        "depends": "none",
    }
    terms = [{"python": wall}, {"anchor": {"robot": "r1", "at": [500]}}]
    with pytest.raises(ScenarioError, match="K is 1, but"):
        load_scenario({"robots": [{"name": "r1", "start": [0]}], "objective": terms})


@pytest.mark.parametrize("radio", [{}, {"faults": {"delay": 0.01}}])
def test_a_run_that_refutes_what_sampling_missed_claims_nothing(tmp_path, cli, radio):
    code = """
import numpy as np
class Bump:
    def __init__(self, blocks): pass
    def bump(self, x): return 10 * np.exp(-((x - [5, 0]) ** 2).sum() / 0.18)
    def value(self, x): return ((x - [20, 0]) ** 2).sum() / 2 + self.bump(x)
    def gradient(self, x): return x - [20, 0] - self.bump(x) * (x - [5, 0]) / 0.09
"""
    save(tmp_path, code, "bump.py")
    bump = {"class": "bump.py:Bump", "beta": 1, "K": 2, "depends": "none"}
    document = {"robots": [{"name": "r1", "start": [0, 0]}], "objective": [{"python": bump}]}
    path = save(tmp_path, {**document, "limits": {"max_speed": 0.5}, **radio})
    record = solve(path)
    assert (record.summary()["end"], record.summary()["converged"]) == ("refuted", False)
    assert np.diff(record.L).max() < 0 and "at most" not in cli("simulate", path).out


def test_code_from_a_bundle_is_never_run(tmp_path):
    flag = tmp_path / "ran"
    code = ("import numpy", f"open({str(flag)!r}, 'w').close()\nimport numpy")
    bundle = load_scenario(tether(tmp_path, code=code)).source.bundle()
    flag.unlink()
    with pytest.raises(ScenarioError, match="never imported"):
        from_source(Source.unbundle(bundle))
    assert not flag.exists()


def test_what_a_class_prints_stays_out_of_the_json(tmp_path, cli):
    result = cli(
        "check", tether(tmp_path, code=("import numpy", "print('hi')\nimport numpy")), "--json"
    )
    assert result.json["K"] == 4.5 and "hi" in result.err
