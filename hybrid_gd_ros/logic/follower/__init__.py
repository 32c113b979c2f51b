"""What a robot's follower decides: which pose to believe, and what to command."""
