#!/bin/sh
# Installed as lib/hybrid_gd_ros/NAME for `ros2 run` and `ros2 launch`. It becomes bin/NAME.
exec "$(dirname "$0")/../../bin/$(basename "$0")" "$@"
