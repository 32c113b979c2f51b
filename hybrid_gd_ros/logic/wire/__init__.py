"""How messages travel in standard ROS types. It imports no ROS, so bags are read with it too."""
