"""The parts of the timer's node through which commands reach it."""
