"""The executables. Each takes over SIGINT and SIGTERM before it imports anything slow."""

import os
import signal
import sys
from functools import partial
from importlib import import_module

from hybrid_gd_ros.common.failure import explain, require
from hybrid_gd_ros.common.signals import note_signals


def main(kind: str) -> int:
    """Run the node `<Kind>Node` of this package until it is done or told to end."""
    signals: list[int] = []
    note_signals(signals)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads spin
    if kind in ("agent", "follower", "timer"):
        # They must learn the type of a cmd_vel topic that they do not use yet. A discovery server
        # tells that only to a super client, and a TurtleBot 4's image exports False.
        os.environ["ROS_SUPER_CLIENT"] = "true"
    try:
        require("rclpy")
        from hybrid_gd_ros.ros.runtime.spin import serve

        module = import_module(f"hybrid_gd_ros.ros.nodes.{kind}")
        return serve(getattr(module, f"{kind.title()}Node"), lambda: bool(signals), sys.argv[1:])
    except Exception as error:
        return explain(error, f"{kind}_node")
    finally:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)


agent = partial(main, "agent")
timer = partial(main, "timer")
monitor = partial(main, "monitor")
follower = partial(main, "follower")
bases = partial(main, "bases")
clock = partial(main, "clock")
relay = partial(main, "relay")
markers = partial(main, "markers")
recorder = partial(main, "recorder")
view = partial(main, "view")

if __name__ == "__main__":
    sys.exit(main(sys.argv.pop(1)))
