"""What a follower makes of its lidar: when to brake, and which obstacles to report."""
