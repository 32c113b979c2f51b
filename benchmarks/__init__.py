"""Speed, memory and scale. `make bench` runs them all; docs/performance.md gives the method."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))  # for `support`
