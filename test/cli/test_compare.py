"""`hybrid-gd compare`, and figures for a paper's column."""

import csv
import re

import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.simulation import paper
from support.bags import tape, write_ours
from support.scenarios import ROOT, ring, save, solve

pytestmark = pytest.mark.filterwarnings("error:constrained_layout")


def test_bags_and_scenarios_share_one_table_and_one_figure(tmp_path, cli, lossy):
    pytest.importorskip("matplotlib")
    bag = write_ours(tmp_path / "=day$1", lossy[1])
    files = ["--csv", tmp_path / "runs.csv", "--plot", tmp_path / "runs.svg"]
    fast = save(tmp_path, ring(4), "_fast.yaml")
    result = cli("compare", bag, fast, "--set", "update=momentum", *files, "--json")
    records = (lossy[0], solve(ring(4, update="momentum")))
    for run, record in zip(result.json["runs"], records, strict=True):
        assert record.summary().items() <= run.items()
    with (tmp_path / "runs.csv").open() as file:
        rows = [(row["run"], row["kind"], int(row["rounds"])) for row in csv.DictReader(file)]
    assert rows == [("'=day$1", "bag", records[0].j[-1]), ("_fast", "simulation", records[1].j[-1])]
    assert "_fast" in (tmp_path / "runs.svg").read_text()


def test_runs_of_one_name_are_told_apart_and_a_bags_notes_follow(tmp_path, cli):
    messages = [m for m in tape(load_scenario(ring(3, control_rate=1)))[1] if m[1] != "/r2/block"]
    bag = write_ours(tmp_path / "bag", messages)
    text = cli("compare", "rendezvous", "rendezvous", bag).out
    assert "rendezvous (1)" in text and "rendezvous (2)" in text and "nan" not in text
    assert "bag: The bag has no block of this run on /r2/block" in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["swap", "day9"], "day9: no such bag or scenario"),
        ([ROOT / "docs"], "is not a ROS 2 bag"),
        ([ROOT / "test/fixtures/format1.mcap", "--set", "gain=1"], "these are all bags"),
        (["swap", "--plot", "a.jpg"], ".png or .svg or .pdf"),
    ],
)
def test_bad_input_is_named(cli, arguments, words):
    result = cli("compare", *arguments)
    assert result.code == 2 and words in result.err


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "simulate slow_robot --set stop.rounds=40 --plot a.pdf",
        "sweep rendezvous --set timer.tau_max=0.1,0.2 --set gain=0.5,1 --jobs 1 --plot a.pdf",
        "compare rendezvous coverage --set stop.rounds=20 --plot a.pdf",
        f"analyze {ROOT}/test/fixtures/format1.mcap --evidence a.pdf",
        "paper --agents 5 --format pdf --out .",
    ],
    ids=lambda line: line.split()[0],
)
def test_a_pdf_is_one_column_wide_with_fonts_that_publishers_take(tmp_path, monkeypatch, cli, line):
    pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    assert cli(*line.split()).code == 0
    files = [path.read_bytes() for path in tmp_path.glob("*.pdf")]
    assert len(files) == (3 if line.startswith("paper") else 1)
    for data in files:
        assert re.search(rb"/MediaBox \[ 0 0 252 ", data) and b"/Type3" not in data


def test_paper_keeps_what_it_has_when_a_large_case_is_interrupted(tmp_path, monkeypatch, cli):
    pytest.importorskip("matplotlib")
    solve_size = paper.network_size

    def interrupted(agents, progress):
        if agents > 5:
            raise KeyboardInterrupt
        return solve_size(agents, progress)

    monkeypatch.setattr(paper, "network_size", interrupted)
    assert cli("paper", "--out", tmp_path, "--format", "svg").code == 130
    assert len(list(tmp_path.glob("*.svg"))) == len(list(tmp_path.glob("*.csv"))) == 3
