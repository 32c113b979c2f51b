"""What a picture of a team holds, for plots, the report, the live page and RViz alike."""
