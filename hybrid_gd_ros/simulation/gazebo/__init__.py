"""A scenario as a world for Gazebo, and the way to a Gazebo that is installed."""
