"""The functions that launch files call, at the address that people's copies of them use."""

from hybrid_gd_ros.ros.startup.launching import robot, simulation, station

__all__ = ["robot", "simulation", "station"]
