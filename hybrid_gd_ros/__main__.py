"""`python -m hybrid_gd_ros` is `hybrid-gd`."""

import sys

from hybrid_gd_ros.cli.main import main

sys.exit(main())
