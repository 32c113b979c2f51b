"""Hybrid gradient descent for robot teams that talk only now and then.

The names in `__all__` are the public Python API; see docs/reference/python.md and
docs/tasks/scripts.md.
They load on first use, so that a node can take over Ctrl-C before numpy is imported.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hybrid_gd_ros.common.errors import (
    HybridGDError,
    InputError,
    NoTimerError,
    OrderCancelledError,
    OrderError,
    OrderFailedError,
    OrderRefusedError,
    OrderReplacedError,
    OrderTimeoutError,
    ScenarioError,
)
from hybrid_gd_ros.common.version import __version__ as __version__

if TYPE_CHECKING:
    from hybrid_gd_ros.analysis.bags.load import load_bag
    from hybrid_gd_ros.ros.client.group import GroupClient
    from hybrid_gd_ros.ros.client.handle import OrderHandle
    from hybrid_gd_ros.ros.client.team import TeamClient, connect
    from hybrid_gd_ros.scenario.load import load_scenario
    from hybrid_gd_ros.simulation.exact import simulate

__all__ = [
    "GroupClient",
    "HybridGDError",
    "InputError",
    "NoTimerError",
    "OrderCancelledError",
    "OrderError",
    "OrderFailedError",
    "OrderHandle",
    "OrderRefusedError",
    "OrderReplacedError",
    "OrderTimeoutError",
    "ScenarioError",
    "TeamClient",
    "connect",
    "load_bag",
    "load_scenario",
    "simulate",
]

_MODULES = {
    "GroupClient": "ros.client.group",
    "OrderHandle": "ros.client.handle",
    "TeamClient": "ros.client.team",
    "connect": "ros.client.team",
    "load_bag": "analysis.bags.load",
    "load_scenario": "scenario.load",
    "simulate": "simulation.exact",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
