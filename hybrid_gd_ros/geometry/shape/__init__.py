"""Ways for a rigid shape among walls. `planner.py` is the way in."""
