"""The mathematics. Nothing here imports ROS, reads a clock or does I/O."""
