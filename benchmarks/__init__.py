"""Speed, memory and scale, for `make bench`. docs/how-it-works/performance.md gives the method."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))  # for `support`
