"""One message and an exit code for whatever went wrong, in a command or a node."""

import os
import sys
import traceback
from importlib.util import find_spec
from pathlib import Path

from hybrid_gd_ros.common.errors import HybridGDError, InputError, RunError
from hybrid_gd_ros.common.phrases import printable

_ROS = "ROS 2 is needed. Source your installation, or install this package with its [ros] extra."
_TOOLS = "{} is needed. Install this package with its [tools] extra, or see docs/start/install.md."
_PHYSICS = "`physics: mujoco` needs mujoco. Install this package with its [physics] extra."


def require(*modules: str) -> None:
    """Raise RunError with the remedy if an optional library is missing."""
    for module in modules:
        if find_spec(module) is None:
            raise RunError({"rclpy": _ROS, "mujoco": _PHYSICS}.get(module, _TOOLS.format(module)))


def explain(error: Exception, who: str) -> int:
    """Print the message, and return 2 for bad input or else 1."""
    if os.environ.get("HYBRID_GD_TRACEBACK"):
        traceback.print_exception(error)
    if isinstance(error, HybridGDError | OSError | ImportError):
        message = str(error)
    else:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        message = (
            f"{type(error).__name__}: {error} ({Path(frame.filename).name}:{frame.lineno}). "
            "Set HYBRID_GD_TRACEBACK=1 for details."
        )
    print(f"{who}: error: {printable(message)}", file=sys.stderr)
    return 2 if isinstance(error, InputError) else 1
