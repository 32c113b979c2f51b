"""The parts of the nodes that run on a robot: its pose, its wheels, and what outlives a restart."""
