import re
import shlex
from pathlib import Path

import pytest
import yaml

from hybrid_gd_ros import load_scenario, simulate
from support.scenarios import ring

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def snippet(page, language):
    (path,) = ROOT.glob(f"docs/*/{page}")
    return re.search(f"```{language}\n(.*?)```", path.read_text(), re.S)[1]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_the_python_example_runs():
    names = {}
    exec(snippet("python.md", "python"), names)
    assert names["record"].summary()["converged"]


def test_the_sparse_example_runs():
    exec(
        re.findall("```python\n(.*?)```", (ROOT / "docs/reference/python.md").read_text(), re.S)[1],
        {},
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("error:constrained_layout")
def test_the_sweeps_print_what_the_page_shows(cli, tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/tasks/research.md").read_text()
    for command, shown in re.findall(r"\$ hybrid-gd (.*?)\n(.*?)[…`]", page, re.S):
        _, out, err = cli(*command.split())
        assert [line for line in shown.splitlines() if line not in out + err] == []


@pytest.mark.parametrize("page", ["scenario.md", "steering.md", "maps.md", "tutorial.md"])
def test_the_scenario_example_converges(page):
    scenario = load_scenario(yaml.safe_load(snippet(page, "yaml")))
    assert simulate(scenario).summary()["converged"]


@pytest.mark.slow
def test_the_comparison_of_laws_and_rules_runs_as_written(cli, tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    command = shlex.split(snippet("research.md", "sh").replace("\\\n", ""))[1:]
    runs = cli(*command, "--plot", "figure.svg", "--json").json["runs"]
    assert [run["converged"] for run in runs] == [True] * 6
    assert runs[1]["messages"] < runs[0]["messages"] / 2
    assert "HeavyBall; Shrinking" in Path("figure.svg").read_text("utf-8")


def test_the_faults_example_costs_rounds_but_converges():
    scenario = load_scenario(ring(6, **yaml.safe_load(snippet("networks.md", "yaml"))))
    summary = simulate(scenario).summary()
    assert summary["converged"]
    assert summary["idle_fraction"] > 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https:)([^)]+)\)", page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert not broken
