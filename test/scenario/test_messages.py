"""Common slips, and what is said about them."""

import pickle

import pytest

from hybrid_gd_ros import ScenarioError, load_scenario
from hybrid_gd_ros.scenario.shipped import shipped_names
from hybrid_gd_ros.scenario.warnings import FAULTS_WARNING
from support.scenarios import ROOT, save

TEXT = """\
robots:
  - name: r1
    start: [0, 0]
  - {name: r2, start: [2, 0]}
objective:
  - consensus:
      graph: ring
      weight: 2
timer:
  tau_max: 0.2
"""
ROBOTS = TEXT[: TEXT.index("objective")]


def nested(levels):
    """A list of 9 ** levels numbers in a few hundred bytes."""
    text = "&a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]"
    for level in range(1, levels):
        text = f"&a{level} [{text}{f', *a{level - 1}' * 8}]"
    return text


def refusal(folder, old, new):
    assert old in TEXT
    with pytest.raises(ScenarioError) as error:
        load_scenario(save(folder, TEXT.replace(old, new)))
    return str(error.value)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (ROBOTS, "robots: 6\n", "Write `robots: {count: 6, layout: circle}`"),
        ("[0, 0]", "(0, 0)", "square brackets"),
        ("[2, 0]", "(2, 0)", "square brackets"),
        ("[0, 0]", "0, 0", "square brackets"),
        ("[2, 0]", "2, 0.5", "square brackets"),
        ("[0, 0]", "[0 0]", "with commas"),
        ("timer:", "limits: {workspace: [(0, 0), (4, 0), (0, 4)]}\ntimer:", "square brackets"),
        ("      ", "    ", "indent `graph` further than the term's name"),
        ("      weight", "    weight", "indent `weight` further than the term's name"),
        ("      ", "  ", "Indent `graph` further: past the start of `consensus`"),
        ("      ", "", "`- consensus: {graph: …}`"),
        ("  tau_max", "tau_max", "Write `timer: {tau_max: …}`"),
        ("tau_max", "max_speed", "`limits: {max_speed: …}`"),
        ("tau_max", "loss", "Write `faults: {loss: …}`"),
        ("tau_max", "gain", "top level: write `gain:` with no indentation"),
        ("weight", "tolerance", "Write `stop: {tolerance: …}`"),
        ("weight", "spacing", "does not go with this term"),
        ("weight", "within", "Write `graph: {within: …}`"),
        ("timer:", "update: {class: a.py:B, mu: 1}\ntimer:", "write `params: {mu: …}`"),
        ("robots:", "robot:", "Did you mean 'robots'"),
        ("timer:", "  - anchor: {robots: all}\ntimer:", "Did you mean 'robot'"),
        ("timer:", "start: [0, 0]\ntimer:", "`robots: [{start: …}]`"),
        ("[0, 0]", "[" * 99 + "]" * 99, "line 3 is nested over 50 levels deep"),
        ("[0, 0]", "[" * 99, "line 3 has brackets that are never closed"),
        ("[0, 0]", "\n      " + "- " * 50_000 + "1", "nested over 50 levels"),
        ("[0, 0]", "&self [*self]", "nested over 50 levels"),
        ("[0, 0]", nested(12), "aliases stand for over"),
        ("[0, 0]", "[0, 0]\n    heading: 90", "Give radians: 90 degrees is 1.571"),
        ("timer:", "mission: [go: [1, 1, -180]]\ntimer:", "-180 degrees is -3.142"),
        ("timer:", "mission: [go: [[1, 1], [2, 2]]]\ntimer:", "`go` takes one"),
        (TEXT, (ROOT / "config/maps/flat.yaml").read_text(), "is a Nav2 map, not a scenario"),
        ("[0, 0]", "[0,5, 1]", "For decimals write [0.5, 1]"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_slip_is_told_what_to_write(tmp_path, old, new, words):
    assert words in refusal(tmp_path, old, new)


@pytest.mark.parametrize("old", ["r1", "[0, 0]", "ring", "0.2", "weight"])
@pytest.mark.parametrize("new", [nested(6), "z-" * 50_000], ids=["aliases", "long"])
def test_a_message_quotes_only_so_much(tmp_path, old, new):
    assert len(refusal(tmp_path, old, new)) < 1500


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("[0, 0]", "[0,\n      zero]", 4),
        ("[2, 0]", "east", 4),
        ("    start: [0, 0]\n", "", 2),
        ("weight: 2", "weight: -2", 8),
        ("weight", "we.ight", 8),
        ("0.2", "soon", 10),
        ("timer:", "---\n", None),
        ("robots:", "---\r\n# a comment\r\n\r\ngain: none\r\nrobots:", 4),
        (ROBOTS, "", None),
    ],
)
def test_an_error_gives_its_line(tmp_path, old, new, line):
    with pytest.raises(ScenarioError) as error:
        load_scenario(save(tmp_path, TEXT.replace(old, new)))
    assert pickle.loads(pickle.dumps(error.value)).line == line
    assert (f"scenario.yaml: line {line}: " in str(error.value)) == bool(line)


def test_a_line_is_the_files_own_and_never_one_for_a_value_from_elsewhere(tmp_path):
    path = save(tmp_path, "# one\n# two\n" + TEXT.replace("weight: 2", "weight: -2"))
    for scenario, changes, line in (
        (path, ["gain=1"], 10),
        (path, ["objective.consensus.weight=-3"], None),
        ({"robots": 6}, [], None),
    ):
        with pytest.raises(ScenarioError) as error:
            load_scenario(scenario, changes)
        assert error.value.line == line


def test_no_shipped_scenario_earns_a_warning():
    for name in shipped_names():
        assert set(load_scenario(name).warnings) <= {FAULTS_WARNING}, name


def warnings_of(folder, robots):
    text = f"robots: {robots}\nobjective: [{{anchor: {{robot: all, at: start}}}}]"
    return load_scenario(save(folder, text)).warnings


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ("[0,5, 1]", "[2, 1,5]", "`start: [0,5, 1]` is read as 3 numbers, and 1 more like it"),
        ("[0, 0, 0]", "[2, 0, 1.57]", "look like headings"),
        ("[0,5,1]", "[2, 0, 1.5]", None),
        ("[0, 0, 0]", "[2, 0, 0]", None),
    ],
)
def test_starts_that_became_3d_unseen_get_a_warning(tmp_path, first, second, words):
    found = warnings_of(tmp_path, f"[{{name: a, start: {first}}}, {{name: b, start: {second}}}]")
    assert [words in warning for warning in found] == [True] * bool(words)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("", "read as z, not as a heading"),
        ("x,y,psi", "'psi' of s.csv is not read"),
        ("x,y,z", None),
    ],
)
def test_a_heading_column_is_not_misread_in_silence(tmp_path, header, words):
    save(tmp_path, f"{header}\n0,0,0.3\n1,0,2", "s.csv")
    assert [words in warning for warning in warnings_of(tmp_path, "s.csv")] == [True] * bool(words)
