import csv
import subprocess
import sys

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from support.scenarios import ROOT, SQUARE, journey, random_quadratic, ring, save, solve, wedge


def test_check_gives_the_constants_without_the_gain(tmp_path, cli):
    found = cli("check", save(tmp_path, ring()), "--json").json
    numbers = [found[key] for key in ("beta", "K", "gain", "tau_min", "tau_max")]
    assert numbers == pytest.approx([0.5, 4.5, 1 / 0.9, 0.1, 0.2])
    assert (found["certified"], found["paper_certified"]) == (True, False)
    assert found["depends_on"]["r1"] == ["r2", "r6"]
    assert 1 <= found["expected_rounds"] / solve(ring()).j[-1] < 1.3


def test_the_papers_period_is_certified_at_gain_1(cli):
    found = cli("check", "paper", "--json").json
    assert (found["gain"], found["tau_max"]) == pytest.approx((1, 4 / 193))
    assert found["paper_certified"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("rendezvous", "does not cover β = 0"),
        ("coverage", "local optimum only"),
        ("tether", "sampled"),
    ],
)
def test_check_says_what_is_not_guaranteed(cli, name, words):
    assert words in " ".join(cli("check", name).out.split())


def test_check_warns_of_a_free_formation_that_the_workspace_cannot_hold(tmp_path, cli):
    terms = [{"formation": {"graph": "line", "shape": "line", "spacing": 2}}]
    room = {"workspace": [[-2, -2], [2, -2], [2, 2], [-2, 2]]}
    team = {"count": 4, "layout": "grid"}
    result = cli("check", save(tmp_path, {"robots": team, "objective": terms, "limits": room}))
    assert "The workspace keeps r1, r4 from the minimiser" in result.err
    assert "or another if a limit acts" in " ".join(result.out.split())


def test_simulate_exports_every_jump(tmp_path, cli):
    found = cli("simulate", "rendezvous", "--json", "--csv", tmp_path / "run.csv").json
    with (tmp_path / "run.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == found["rounds"] + 1 and found["converged"] and found["idle_fraction"] == 0
    assert [float(rows[-1][key]) for key in ("t", "L", "r5.x", "r5.y")] == [
        *(found["t"], found["L"]),
        *found["x"]["r5"],
    ]


@pytest.mark.parametrize(
    "scenario",
    [
        *("coverage", "formation", "paper"),
        {**ring(), "robots": {"count": 6, "layout": "random", "centre": [0, 0, 0]}},
        random_quadratic(np.random.default_rng(1))[0],
    ],
    ids=["cells", "bodies", "scalars", "space", "mixed"],
)
def test_simulate_draws_any_team(tmp_path, cli, scenario):
    image = pytest.importorskip("matplotlib.image")
    if isinstance(scenario, dict):
        terms = [term for term in scenario["objective"] if "anchor" not in term]
        scenario = save(tmp_path, {**scenario, "objective": terms})
    assert cli("simulate", scenario, "--plot", tmp_path / "run.png").code == 0
    pixels = image.imread(tmp_path / "run.png")[:, :700, :3]
    assert (np.ptp(pixels, axis=2) > 0.3).sum() > 500  # coloured paths


def test_simulate_animates(tmp_path, cli):
    pytest.importorskip("matplotlib")
    from PIL import Image

    assert cli("simulate", "coverage_consensus", "--animate", tmp_path / "run.gif").code == 0
    with Image.open(tmp_path / "run.gif") as gif:
        assert gif.n_frames > 50


def test_paper_writes_figures_with_their_data(tmp_path, cli):
    pytest.importorskip("matplotlib")
    found = cli("paper", "--out", tmp_path, "--agents", 5, 100, "--json").json
    assert found["within_envelopes"] and len(list(tmp_path.glob("*.png"))) == 3
    arcs = np.genfromtxt(tmp_path / "initialisations.csv", delimiter=",", names=True)
    first, second = (arcs[arcs["trial"] == trial] for trial in (1, 2))
    assert first["j"].max() == 20 and np.diff(first["distance"]).max() <= 0
    assert second["distance"][second["j"] == 1][0] == pytest.approx(2**0.5 * second["distance"][0])
    anchored = found["rounds_needed"][1]
    assert anchored["paper_rounds"] == pytest.approx(20_178, rel=0.01)


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["simulate", "nope"],
        ["simulate", "paper", "--plot", "gone/run.png"],
        ["simulate", "paper", "--animate", "run.mp4"],
        ["run", "paper", "--speed", "0"],
        ["run", "paper", "--namespace", "a b"],
        ["paper", "--agents", "90000"],
    ],
    ids=" ".join,
)
def test_bad_arguments_get_one_message_and_exit_2(cli, arguments):
    code, out, err = cli(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)


@pytest.mark.parametrize("spelling", ["team.csv", ".\\team.csv"])
def test_an_export_never_overwrites_the_scenarios_data(tmp_path, cli, spelling):
    data = save(tmp_path, "0,0\n1,1\n", "team.csv")
    assert cli("simulate", save(tmp_path, {**ring(), "robots": spelling}), "--csv", data).code == 2
    assert data.read_text() == "0,0\n1,1\n"


@pytest.mark.parametrize(
    "arguments",
    [["check", "formation"], ["simulate", "bad_radio"], ["analyze", "test/fixtures/format1.mcap"]],
)
def test_offline_commands_import_no_ros(arguments):
    if arguments[0] == "analyze":
        pytest.importorskip("rosbags")
    code = "import sys; from hybrid_gd_ros.cli.main import main; assert not main(sys.argv[1:]);"
    code += "sys.exit('rclpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, *arguments], cwd=ROOT).returncode == 0


def test_a_robot_imports_no_bag_or_plotting_library():
    pytest.importorskip("rclpy")
    code = "import sys, hybrid_gd_ros.ros.nodes.agent, hybrid_gd_ros.ros.nodes.follower;"
    code += "import hybrid_gd_ros.ros.startup.plan;"
    code += "sys.exit(bool({'matplotlib', 'rosbags', 'mcap', 'jinja2'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_terms_that_pull_against_each_other_are_named_and_the_api_has_the_warning(cli, tmp_path):
    shape = {"graph": "ring", "shape": "circle"}
    (warning,) = cli("check", save(tmp_path, ring(6)), "--json").json["warnings"]
    assert "pull against each other" in warning and "67% of its size" in warning
    assert load_scenario(ring(6)).warnings == [warning]
    for anchor in ({"robot": "r1", "at": [9, 9]}, {"robot": "all", "shape": "circle"}):
        assert not load_scenario(
            ring(6, objective=[{"formation": shape}, {"anchor": anchor}])
        ).warnings


def test_check_prints_the_dimension(cli):
    assert (
        "in 2-D" in cli("check", "swap").out
        and cli("check", "paper", "--json").json["dimension"] == 1
    )


LANE = {"radius": 0.15, "max_speed": 0.2}
LANE["workspace"] = [[0, 0], [7, 0], [7, 0.5], [1, 0.5], [1, 1.5], [0, 1.5]]
ENDS = [[6.3, 0.25], [6.8, 0.25]]


@pytest.mark.parametrize(
    ("document", "omitted", "words"),
    [
        (ring(), [], ""),
        (journey(ENDS, ENDS[::-1], limits=LANE), ["queues", "plans"], "a plan for a narrow place"),
        (
            journey([[0.2, 0.2]], [[0.5, 2]], limits={"workspace": SQUARE}),
            ["walls"],
            "walls",
        ),
        (ring(faults={"loss": 0.2}), ["faults"], "loss"),
        (wedge(mission=[{"go": [0, 0, 3]}]), ["turns"], "arcs"),
        (journey([[0, 0]], [[1, 0]], base="turtlebot3"), ["bases"], "bases"),
    ],
)
def test_check_says_what_its_forecast_leaves_out(tmp_path, cli, document, omitted, words):
    path = save(tmp_path, document)
    assert cli("check", path, "--json").json["expected_leaves_out"] == omitted
    said = " ".join(cli("check", path).out.split()).partition("Not counted")[2]
    assert words in said.partition("Update laws")[0] and bool(said) == bool(omitted)


def test_a_later_stage_with_only_local_optima_is_not_called_uncertified(tmp_path, cli):
    later = [{"coverage": {"area": SQUARE, "repartition": True}}]
    out = cli("check", save(tmp_path, ring(mission=[{"objective": later}]))).out
    assert "A local optimum only" in out and "not certified" not in out
