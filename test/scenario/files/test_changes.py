import pytest

from hybrid_gd_ros import InputError, load_scenario
from hybrid_gd_ros.scenario.files import documents
from hybrid_gd_ros.scenario.files.changes import separate_changes
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.parse import from_source
from hybrid_gd_ros.scenario.shipped import shipped_names
from support.scenarios import save

TEXT = """\
robots:
  - {name: r1, start: &home [0, 0]}
  - {name: r2, start: [2, 0]}
objective:
  - formation: {graph: ring, shape: line, spacing: 1}
  - anchor: {robot: r1, at: *home}
  - anchor: {robot: r2, at: [1, 1]}
base: holonomic
"""


@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        ("timer.tau_max=1e-1", "base:", "timer: {tau_max: 0.1}\nbase:"),
        ("objective.0.formation.spacing=2", "spacing: 1", "spacing: 2"),
        ("objective[0].formation.spacing = 2", "spacing: 1", "spacing: 2"),
        ("objective.formation.graph=[[r1, r2, 3]]", "ring", "[[r1, r2, 3]]"),
        ("robots.r2.start=[3, 1]", "[2, 0]", "[3, 1]"),
        ("objective.1.anchor.at.1=4", "*home", "[0, 4]"),
        ("base=null", "base: holonomic", ""),
        ("objective.2=null", "- anchor: {robot: r2, at: [1, 1]}", ""),
    ],
)
def test_a_change_is_an_edit_of_the_file_and_travels_in_the_bundle(tmp_path, change, old, new):
    scenario = load_scenario(save(tmp_path, TEXT), [change])
    again = from_source(Source.unbundle(scenario.source.bundle()))
    edited = load_scenario(save(tmp_path, TEXT.replace(old, new)))
    assert scenario.fingerprint == again.fingerprint == edited.fingerprint
    assert scenario.fingerprint != load_scenario(save(tmp_path, TEXT)).fingerprint


@pytest.mark.parametrize("name", shipped_names())
def test_a_change_to_the_default_changes_nothing(name):
    assert load_scenario(name, ["format=1"]).fingerprint == load_scenario(name).fingerprint


def test_what_is_written_reads_back():
    value = {"a": ["1e-3", 1e-7, "on", "010", "null", None, True, 10**30, "µ", float("inf"), ""]}
    assert documents.parse(documents.write(value)) == value


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("timer.tau_max", "is not KEY=VALUE"),
        ("tau_max=0.1", "Write `timer: {tau_max: …}`"),
        ("timer.taumax=0.1", "Did you mean 'tau_max'"),
        ("timer.tau_max=[0.1", "not valid YAML"),
        ("objective.3.anchor.weight=2", "Count from 0 to 2"),
        ("objective.anchor.weight=2", "Write objective.1.anchor"),
        ("robots.r3.start=[1, 1]", "robots has no 'r3'"),
        ("base.max_speed=1", "Set it as a whole"),
        ("limits.radius=null", "no 'limits' to remove"),
        ("robots.r2.start=[0,5, 1]", "For decimals write [0.5, 1]"),
    ],
)
def test_a_bad_change_is_named(tmp_path, change, words):
    with pytest.raises(InputError) as error:
        load_scenario(save(tmp_path, TEXT), [change])
    assert words in str(error.value)


def test_check_and_simulate_take_set(cli):
    changes = ["--set", "timer.tau_max=0.1", "--set", "stop.rounds=3"]
    assert cli("check", "rendezvous", *changes, "--json").json["tau_max"] == 0.1
    assert cli("simulate", "rendezvous", *changes, "--json").json["rounds"] == 3


@pytest.mark.parametrize("between", [" ", "\n", "; ", ","])
def test_changes_that_share_a_launch_argument_are_told_apart(between):
    changes = ["robots[0].start=[0, 1]", "limits = {radius: 0.2}", "map='my a=b.yaml'", "gain=2"]
    assert separate_changes(between.join(changes)) == changes
    assert separate_changes("") == []
