"""The ROS nodes: parameters, topics, and callbacks that hand over to `logic`."""
