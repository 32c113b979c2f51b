"""Find a scenario's text: in a file, among the shipped ones, or from a mapping."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from hybrid_gd_ros.inputs.fields import Field
from hybrid_gd_ros.inputs.source import Source, read_file
from hybrid_gd_ros.inputs.text import decode
from hybrid_gd_ros.scenario.model import Scenario
from hybrid_gd_ros.scenario.parse import from_source
from hybrid_gd_ros.scenario.shipped import locate


class _Dumper(yaml.SafeDumper):
    """Writes numpy's arrays and numbers, and paths, as plain YAML."""


for _type in (np.ndarray, np.generic):
    _Dumper.add_multi_representer(_type, lambda dumper, it: dumper.represent_data(it.tolist()))
_Dumper.add_multi_representer(Path, lambda dumper, path: dumper.represent_data(str(path)))


def load_scenario(scenario: str | Path | Mapping[str, Any]) -> Scenario:
    """Load a scenario file, a shipped scenario by name, or a mapping with a file's keys.

    Raises:
        InputError: There is no such scenario.
        ScenarioError: It is unusable.
    """
    if isinstance(scenario, Mapping):
        source = Source("scenario", "", Path.cwd())
        try:
            source.text = yaml.dump(dict(scenario), Dumper=_Dumper, default_flow_style=None)
        except yaml.YAMLError as error:
            raise Field(source, "", None).error(
                f"holds a {type(error.args[-1]).__name__}",
                "Give plain values or numpy arrays, and a sparse matrix as the path of an .npz",
            ) from None
        return from_source(source)
    path = locate(scenario)
    source = Source(str(path), "", path.absolute().parent)
    with Field(source, "", None).blamed():
        source.text = decode(read_file(path))
    return from_source(source)
