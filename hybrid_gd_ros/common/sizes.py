"""The largest inputs we accept. Anything larger is refused before work starts."""

MAX_ROBOTS = 200_000
MAX_COORDINATES = 1_000_000
MAX_EDGES = 2_000_000
MAX_DENSE = 6_000  # rows of a dense Q
MAX_NONZEROS = 20_000_000  # of a sparse Q
MAX_ALL_TO_ALL = 2_000  # robots, where `radius` or `repartition` makes everyone a neighbour
MAX_LIVE = 200  # robots, over ROS or with `faults`
MAX_RUNS = 100_000  # of a sweep
MAX_FILE_BYTES = 2**30
MAX_MAP_CELLS = 25_000_000
MAX_WALL_SEGMENTS = 500_000  # straight pieces of the edge of a map's free space
