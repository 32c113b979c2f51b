"""Find a scenario's text: in a file, among the shipped ones, or from a mapping."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hybrid_gd_ros.common.errors import ScenarioError, UnknownKeyError
from hybrid_gd_ros.common.phrases import printable
from hybrid_gd_ros.scenario.files import documents
from hybrid_gd_ros.scenario.files.changes import apply_changes, split_change
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.mappings import from_mapping
from hybrid_gd_ros.scenario.files.source import Source, read_file
from hybrid_gd_ros.scenario.files.text import decode
from hybrid_gd_ros.scenario.misplaced_keys import misplaced_key_remedy
from hybrid_gd_ros.scenario.parse import from_source
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.scenario.shipped import locate


def load_scenario(
    scenario: str | Path | Mapping[str, Any], changes: Sequence[str] = ()
) -> Scenario:
    """Load a scenario file, a shipped scenario by name, or a mapping with a file's keys.

    Args:
        scenario: Any of the three.
        changes: What `--set` takes, such as `["timer.tau_max=0.1"]`.

    Raises:
        InputError: There is no such scenario, or a change leads nowhere.
        ScenarioError: It is unusable.
    """
    return load_source(open_source(scenario), [changes] if isinstance(changes, str) else changes)


def open_source(scenario: str | Path | Mapping[str, Any]) -> Source:
    """Return a scenario's text, unchecked."""
    if isinstance(scenario, Mapping):
        return from_mapping(scenario)
    path = locate(scenario)
    source = Source(str(path), "", path.absolute().parent)
    with Field(source, "", None).blamed():
        source.text = source.on_disk = decode(read_file(path))
    return source


def changed(source: Source, changes: Sequence[str]) -> Source:
    """Return a source whose text has these changes, so that a bag needs nothing else."""
    with Field(source, "", None).blamed():
        document = documents.parse(source.text)
    changes = ["=".join(split_change(change)) for change in changes]
    heading = "".join(f"# --set {printable(change)}\n" for change in changes)
    text = heading + documents.write(apply_changes(document, changes))
    return replace(source.under(source.rules), text=text, changes=tuple(changes))


def load_source(source: Source, changes: Sequence[str] = ()) -> Scenario:
    """Change and check a scenario. An error also says what may have been misread before it."""
    written = [source.text, *(": ".join(split_change(change)) for change in changes)]
    source = changed(source, changes) if changes else source.under(source.rules)
    source.warnings += documents.decimal_commas("\n".join(written))
    try:
        return from_source(source)
    except ScenarioError as error:
        remedy = misplaced_key_remedy(error) if isinstance(error, UnknownKeyError) else error.remedy
        if source.warnings:
            remedy += f". This may be why: {source.warnings[0]}"
        raise ScenarioError(
            error.file, error.key, error.problem, remedy, error.line
        ) from error.__cause__
