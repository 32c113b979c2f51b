"""Which pose a follower believes, from a tracker, odometry, AMCL or TF."""
