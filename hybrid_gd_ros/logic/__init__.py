"""What each node decides: events in, actions out. No ROS, no clock and no I/O."""
