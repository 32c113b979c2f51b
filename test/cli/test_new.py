"""`hybrid-gd new`."""

import shutil
from itertools import cycle

import pytest

from hybrid_gd_ros import load_scenario, simulate
from hybrid_gd_ros.problem.bases import PRESETS
from support.scenarios import ROOT, save


@pytest.mark.parametrize(("preset", "robots"), list(zip(PRESETS, cycle((1, 2, 3, 7, 12)))))
def test_a_new_scenario_passes_check_with_no_warning_and_converges(tmp_path, cli, preset, robots):
    path = tmp_path / "my lab.yaml"
    assert cli("new", path, "--robots", robots, "--preset", preset).code == 0
    checked = cli("check", path, "--json").json
    assert checked["certified"] and not checked["warnings"]
    scenario = load_scenario(path)
    assert [base.track for base in scenario.bases] == [PRESETS[preset].track] * robots
    assert simulate(scenario).summary()["converged"]
    path.write_text(path.read_text().replace("# stay", "stay"))
    assert load_scenario(path).stop.stay


def test_a_map_is_found_from_wherever_the_scenario_goes(tmp_path, monkeypatch, cli):
    shutil.copytree(ROOT / "config/maps", tmp_path / "lab/maps: #1")
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path)
    options = ["--map", "lab/maps: #1/flat.yaml", "--robots", 4]
    printed = save(tmp_path / "elsewhere", cli("new", *options).out)
    assert cli("new", "lab/first.yaml", *options).code == 0
    fingerprint = load_scenario(printed).fingerprint
    scenario = load_scenario((tmp_path / "lab").rename("moved") / "first.yaml")
    assert scenario.fingerprint == fingerprint and scenario.limits.floor and not scenario.warnings


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["mine.yaml"], "never overwrites"),
        (["no/a.yaml"], "Is its folder there"),
        (["a.yaml", "--robots", "0"], "from 1 to"),
        (["a.yaml", "--preset", "turtlebot"], "Did you mean"),
        (["a.yaml", "--map", "none.yaml"], "cannot be read"),
        (["a.yaml", "--map", ROOT / "config/maps/flat.pgm"], "is an image"),
        (
            [
                "a.yaml",
                "--map",
                ROOT / "config/maps/flat.yaml",
                "--robots",
                99,
                "--preset",
                "turtlebot4",
            ],
            "no room for 99",
        ),
    ],
)
def test_bad_input_is_named_and_writes_nothing(tmp_path, monkeypatch, cli, arguments, words):
    monkeypatch.chdir(tmp_path)
    mine = save(tmp_path, "mine", "mine.yaml")
    result = cli("new", *arguments)
    assert result.code == 2 and words in result.err
    assert list(tmp_path.iterdir()) == [mine] and mine.read_text() == "mine"
