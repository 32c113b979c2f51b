"""The JSON Schema takes what the parser takes. Each failure says what to do about it."""

import ast
import copy
import re
import sys
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import pytest

from hybrid_gd_ros import InputError, load_scenario
from hybrid_gd_ros.scenario.files import documents
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.schema import SCHEMA, forms
from support.scenarios import ROOT

EDIT = "in hybrid_gd_ros/scenario/schema.py"
SHOW = "Add a scenario that uses it to EXAMPLES in test/scenario/test_schema.py"
SHIPPED = sorted(ROOT.glob("config/*.yaml"))
PAIR = "robots: [{name: a, start: [0, 0]}, {name: b, start: [1, 0]}]\n"
GATHER = PAIR + "objective: [{consensus: {graph: line}}]\n"
COVER = PAIR + "objective: [{coverage: {area: [[0, 0], [2, 0], [0, 2]], %s}}]"

# With the shipped scenarios, these reach every mapping and keyword. Paths are relative to config/.
EXAMPLES = [
    """
format: 1
robots:
  - {name: a, start: [0, 0], heading: 1, radius: 0.2, base: {max_speed: 0.2}}
  - {name: b, start: [1, 0], heading: random, base: holonomic}
objective:
  - formation: {graph: [[a, b, 2]], offsets: {a: [0, 0], b: [1, 0]}, robots: [a, b], weight: 1}
  - anchor: {robot: a, at: {a: [1, 1]}}
mission: [{go: [1, 1, 0.5]}, {wait: 1}, {follow: {points: [[0, 1]], speed: 0.1}}]
base: {preset: differential, drive: differential, cmd_vel_type: twist, pose: amcl, reverse: true,
  max_turn_rate: 1, max_acceleration: 1, max_turn_acceleration: 4, pose_timeout: 1, max_jump: 1,
  scan_topic: scan, scan_mount: [0, 0, 0], track: 0.2, odom_origin: [0, 0, 0], base_frame: body}
limits: {radius: auto, margin: 0.1, max_speed: 0.1, workspace: [[-5, -5], [5, -5], [0, 9]]}
simulation: {physics: kinematic, lag: 0.1, noise: 0.1, seed: 1, command_delay: 0.1, pose_delay: 0.1,
  dead_band: [0.1, 0.1], wheel_mismatch: 0.1, obstacles: [[[3, 3], [4, 3], [4, 4]]],
  walkers: [{path: [[0, 2], [4, 2]], speed: 1}]}
faults: {loss: 0.1, delay: 0.1, jitter: 0.1, seed: 1, outages: [{robot: a, from: 1, to: 2}]}
on_peer_lost: continue
peer_timeout: 3
control_rate: 20
frame: lab
stop: {tolerance: 0.1, rounds: 10, stay: true}
""",
    """
robots: {count: 2, layout: line, spacing: 1, centre: [0], prefix: q, seed: 1, heading: 0}
objective: [{quadratic: {Q: [[2, 0], [0, 2]], b: [1, 1]}}]
timer: {tau_max: paper, tau_min: 0.001, seed: 1}
initial_eta: [0, 0]
allow_uncertified: true
""",
    GATHER + "timer: {periods: [0.1], own: {a: {tau_min: 1, tau_max: 2}}}\ngain: {a: 0.1}",
    GATHER + "base: {scan_topic: scan, scan_flipped: true, scan_ignore: [[1, 2]]}",
    GATHER + "map: maps/flat.yaml\nkeepout: maps/flat.yaml",
    GATHER + "timer: {talk: {threshold: 0.01}}",
    GATHER + "update: momentum\nlimits: {stay_connected: 2}",
    PAIR + "objective: [{consensus: {graph: {within: 2}}}]",
    PAIR + "objective: [{formation: {graph: {within: 2}, shape: circle, radius: 0.5}}]",
    COVER % "density: {hot_spots: [{at: [1, 0], sigma: 1, weight: 1}], background: 1}",
    COVER % "density: {grid: [[1, 2], [3, 4]], resolution: 1, origin: [0, 0]}, repartition: true",
    COVER % "density: {image: maps/flat.pgm, resolution: 0.05, negate: true}",
    COVER % "density: {points: absent.csv}",
]


@pytest.fixture(autouse=True)
def in_config(monkeypatch):
    monkeypatch.chdir(ROOT / "config")


def forms_at(key):
    """Return the schema's forms for a key such as `objective[0].anchor`."""
    steps = re.sub(r"\[\d+\]", ".[]", key).split(".") if key else []
    return [
        form
        for path, form in forms()
        if len(path) == len(steps)
        and all(own in (step, "NAME") for own, step in zip(path, steps, strict=True))
    ]


@pytest.fixture(scope="module")
def asked():
    """The keys and the keywords that the parser tried under each key, and the lines that asked."""
    found = {"properties": defaultdict(set), "enum": defaultdict(set), "lines": set()}

    patch = pytest.MonkeyPatch()

    def watch(method, kind, names):
        original = getattr(Field, method)

        def watched(field, *arguments):
            if field.source.folder:  # and not a map's own file
                found[kind][field.key].update(names(arguments))
            caller = sys._getframe(1)
            found["lines"].add((Path(caller.f_code.co_filename), caller.f_lineno))
            return original(field, *arguments)

        patch.setattr(Field, method, watched)

    watch("keys", "properties", tuple)
    watch("is_word", "enum", tuple)
    watch("choice", "enum", lambda arguments: arguments[0])
    patch.chdir(ROOT / "config")
    try:
        for scenario in (*SHIPPED, *map(documents.parse, EXAMPLES)):
            try:
                load_scenario(scenario)
            except InputError as error:
                assert "absent." in str(error), error
    finally:
        patch.undo()
    return found


def test_the_examples_reach_every_mapping_of_the_parser(asked):
    for file in (ROOT / "hybrid_gd_ros").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if (
                isinstance(node, ast.Call)
                and getattr(node.func, "attr", "") == "keys"
                and node.args
            ):
                lines = {(file, line) for line in range(node.lineno, node.end_lineno + 1)}
                assert lines & asked["lines"], f"{file}:{node.lineno} reads a mapping. {SHOW}"


@pytest.mark.parametrize("kind", ["properties", "enum"])
def test_the_schema_has_the_parsers_keys_and_keywords_and_no_others(asked, kind):
    taken = defaultdict(set)  # by the names that a form has, since one form serves several keys
    for key, names in asked[kind].items():
        found = [form[kind] for form in forms_at(key) if kind in form]
        lacking = names.difference(*found)
        assert not lacking, f"The parser takes {lacking} under `{key}`. Add that {EDIT}"
        for own in found:
            taken[tuple(own)] |= names
    for path, form in forms():
        extra = set(form.get(kind, ())) - taken[tuple(form.get(kind, ()))]
        assert not extra, f"Nothing read {extra} under {path}. Remove that {EDIT}, or: {SHOW}"


def faults_in(document, schema=SCHEMA):
    validator = pytest.importorskip("jsonschema").Draft7Validator(schema)
    return [f"{error.json_path}: {error.message}" for error in validator.iter_errors(document)]


def test_every_scenario_that_we_ship_show_or_write_is_valid(cli):
    schema = cli("schema").json
    pytest.importorskip("jsonschema").Draft7Validator.check_schema(schema)
    written = [cli("new").out, cli("new", "--map", "maps/flat.yaml").out]
    for text in (*(path.read_text() for path in SHIPPED), *EXAMPLES, *written):
        assert not faults_in(documents.parse(text), schema), f"Allow this {EDIT}"
    shown = [
        (page.name, documents.parse(text))
        for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md"))
        for text in re.findall(r"```yaml\n(.*?)```", page.read_text(), re.S)
        if "ros__parameters" not in text
    ]
    assert len(shown) > 10
    for page, part in shown:
        assert not faults_in(part, schema | {"required": []}), f"Mend {page}, or allow this {EDIT}"


def variants(node, value):
    """Yield copies of a document with `value` for one key. None removes that key."""
    for key, old in node.items() if isinstance(node, dict) else enumerate(node[:1]):
        inner = variants(old, value) if isinstance(old, dict | list) else ()
        for new in (*inner, value) if isinstance(node, dict) else inner:
            changed = copy.copy(node)
            changed[key] = new
            if new is None:
                del changed[key]
            yield changed


@pytest.mark.slow
@pytest.mark.parametrize("value", [None, -1, 0, 0.5, "odd"], ids=str)
def test_what_the_schema_refuses_the_parser_refuses_too(value):
    refused = 0
    for document in (
        changed for text in EXAMPLES for changed in variants(documents.parse(text), value)
    ):
        if (faults := faults_in(document)) and "outages: 0" not in faults[0]:  # read as none
            refused += 1
            with suppress(InputError):
                load_scenario(document)
                pytest.fail(f"The parser takes this, so allow it {EDIT}: {faults}")
    assert refused > 20


@pytest.mark.parametrize(
    "slip", ["timer: {taumax: 1}", "base: turtlebot", "stop: {stay: 3}", "mission: [{go: [1]}]"]
)
def test_an_editor_would_mark_a_slip(slip):
    assert faults_in(documents.parse(GATHER + slip))
