"""A scenario given in Python: its text, and its large matrices as files beside it."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from scipy import sparse

from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.source import Source

MOST_INLINE = 200  # rows of a square array; YAML takes seconds for more


class _ArrayDumper(yaml.SafeDumper):
    """Writes numpy's arrays and numbers, and paths, as plain YAML."""


for _type in (np.ndarray, np.generic):
    _ArrayDumper.add_multi_representer(_type, lambda dumper, it: dumper.represent_data(it.tolist()))
_ArrayDumper.add_multi_representer(Path, lambda dumper, path: dumper.represent_data(str(path)))


def from_mapping(scenario: Mapping[str, Any]) -> Source:
    """Return the source that a file with these keys would give."""
    source = Source("scenario", "", Path.cwd())
    try:
        plain = _set_aside(source.files, "", scenario)
        source.text = yaml.dump(plain, Dumper=_ArrayDumper, default_flow_style=None)
    except (yaml.YAMLError, RecursionError) as error:
        held = (
            f"a {type(error.args[-1]).__name__}" if isinstance(error, yaml.YAMLError) else "itself"
        )
        raise Field(source, "", None).error(
            f"holds {held}", "Give plain values, numpy arrays or scipy sparse matrices"
        ) from None
    return source


def _set_aside(files: dict[str, bytes], key: object, value: Any) -> Any:
    """Replace each sparse or large matrix with the name of a file in `files`."""
    if key == "params":  # of a user's own term
        return value
    if isinstance(value, Mapping):
        return {name: _set_aside(files, name, item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_set_aside(files, "", item) for item in value]
    stream = io.BytesIO()
    if sparse.issparse(value):
        matrix = sparse.csr_matrix(value if value.ndim == 2 else value.reshape(1, -1))
        sparse.save_npz(stream, matrix, compressed=False)
    elif not isinstance(value, np.ndarray) or value.ndim != 2:
        return value
    elif key in ("grid", "image") or (key in ("Q", "graph") and min(value.shape) > MOST_INLINE):
        np.savez(stream, value)
    elif key in ("b", "initial_eta") and 1 in value.shape:
        return np.ravel(value)  # a column, as a product with a matrix gives
    else:
        return value
    files[name := f"<matrix {len(files) + 1}>.npz"] = stream.getvalue()
    return name
