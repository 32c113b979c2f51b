"""Plans for robots that must change order in a narrow place. `planner.py` puts the parts together.

All points are complex numbers in the floor's own frame [m].
"""
