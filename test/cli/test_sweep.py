import csv
import signal
import subprocess
import sys

import pytest

from support.scenarios import ROOT, ring, save, solve

pytestmark = pytest.mark.slow  # each starts workers, which import scipy


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_each_run_is_the_simulation_of_its_cell_and_seed(tmp_path, cli):
    path, grid = save(tmp_path, ring(4)), ["--set", "faults.loss=0,0.4", "--set", "gain=1"]
    runs = cli("sweep", path, *grid, "--seeds", 2, "--json").json["runs"]
    cells = [(loss, seed) for loss in (0, 0.4) for seed in (1, 2)]
    assert [(run["values"]["faults.loss"], run["seed"]) for run in runs] == cells
    for run, (loss, seed) in zip(runs, cells, strict=True):
        document = ring(4, gain=1, faults={"loss": loss, "seed": seed}, timer={"seed": seed})
        document["robots"]["seed"] = seed
        expected = solve(document).summary()
        assert (run["rounds"], run["t"]) == (expected["rounds"], pytest.approx(expected["t"]))


def test_a_refused_or_diverged_cell_is_a_row(tmp_path, cli):
    pytest.importorskip("matplotlib")
    path = save(tmp_path, ring(4, allow_uncertified=True))
    files = ["--csv", tmp_path / "s.csv", "--plot", tmp_path / "s.svg"]
    code, out, _ = cli("sweep", path, "--set", "gain=auto,9,-1,=SUM(A1),$^$", *files)
    assert code == 0 and "1 diverged" in out and "[1] gain: is -1. Give a number above 0." in out
    assert [(row["gain"], row["end"]) for row in rows_of(tmp_path / "s.csv")][:4] == [
        ("auto", "converged"),
        ("9", "diverged"),
        ("-1", "refused"),
        ("'=SUM(A1)", "refused"),
    ]
    assert "rounds to converge" in (tmp_path / "s.svg").read_text("utf-8")


def test_a_value_may_be_a_mapping_or_null(cli):
    runs = cli("sweep", "rendezvous", "--set", "faults=null,{loss: 0.4, seed: 2}", "--json").json[
        "runs"
    ]
    assert [run["values"]["faults"] for run in runs] == [None, {"loss": 0.4, "seed": 2}]
    assert runs[0]["idle_fraction"] == 0 < runs[1]["idle_fraction"]


def test_a_worker_that_dies_costs_only_its_run(tmp_path, cli):
    code = "import os\nclass Bowl:\n    def __init__(self, _, die): die and os._exit(9)\n"
    save(
        tmp_path, code + "    value = lambda _, x: x @ x / 2\n    gradient = lambda _, x: x", "b.py"
    )
    term = {"class": "b.py:Bowl", "beta": 1, "K": 1, "depends": "none"}
    path = save(tmp_path, {**ring(2), "objective": [{"python": term}]})
    result = cli("sweep", path, "--set", "objective.python.params.die=1,0", "--jobs", 1, "--json")
    assert (result.code, [run["end"] for run in result.json["runs"]]) == (
        1,
        ["failed", "converged"],
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "Nothing varies"),
        (["--set", "gain=0,1,0,2"], "decimals with a point"),
        (["--set", "gain=1", "--set", "gain=2"], "in one --set"),
        (["--set", "objective.7.weight=1,2"], "has no entry 7"),
        (["--set", "loss=0,0.1"], "Write `faults: {loss: …}`"),
        (["--seeds", 0], "0 runs"),
        (["--seeds", 10**9], "limit"),
        (["--seeds", 2, "--jobs", 0], "--jobs"),
    ],
)
def test_a_bad_sweep_gets_one_message_and_exit_2(cli, options, words):
    code, out, err = cli("sweep", "rendezvous", *options)
    assert (code, out) == (2, "") and words in err


def test_the_csv_never_replaces_a_file_that_a_cell_reads(tmp_path, cli):
    edges, path = save(tmp_path, "r1,r2", "e.csv"), save(tmp_path, ring(2))
    result = cli("sweep", path, "--set", "objective.formation.graph=ring,e.csv", "--csv", edges)
    assert "the scenario reads that file" in result.err and edges.read_text() == "r1,r2"


def test_ctrl_c_keeps_the_runs_that_are_done(tmp_path):
    path = save(tmp_path, ring(2, stop={"tolerance": 0}))
    line = [sys.executable, "-m", "hybrid_gd_ros", "sweep", path, "--set", "stop.rounds=3,1e9"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*line, "--csv", tmp_path / "s.csv"], cwd=ROOT, **pipes) as sweep:
        assert any(line.startswith("1 of 2") for line in sweep.stderr)
        sweep.send_signal(signal.SIGINT)
        out, _ = sweep.communicate(timeout=60)  # a worker that lived on would hold the pipe
    assert sweep.returncode == 130 and "Interrupted after 1 of 2 runs" in out
    assert [row["rounds"] for row in rows_of(tmp_path / "s.csv")] == ["3"]


def test_a_sweep_says_that_it_meets_no_simulated_obstacle(cli):
    (run,) = cli("sweep", "seeing", "--set", "stop.rounds=3", "--json").json["runs"]
    assert "ignores simulation.obstacles" in run["warnings"][0]
