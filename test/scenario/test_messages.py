"""Common slips, and what is said about them."""

import pytest

from hybrid_gd_ros import ScenarioError, load_scenario
from support.scenarios import save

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
        ("robots:", "robot:", "Did you mean 'robots'"),
        ("timer:", "  - anchor: {robots: all}\ntimer:", "Did you mean 'robot'"),
        ("timer:", "start: [0, 0]\ntimer:", "`robots: [{start: …}]`"),
        ("[0, 0]", "[" * 99 + "]" * 99, "line 3 is nested over 50 levels deep"),
        ("[0, 0]", "[" * 99, "line 3 has brackets that are never closed"),
        ("[0, 0]", "\n      " + "- " * 50_000 + "1", "nested over 50 levels"),
        ("[0, 0]", "&self [*self]", "nested over 50 levels"),
        ("[0, 0]", nested(12), "aliases stand for over"),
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
