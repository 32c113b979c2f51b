"""Whether a body does as it is told, and what a follower does if not."""
