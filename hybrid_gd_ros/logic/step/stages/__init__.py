"""The stages of a step. Each is a function that changes one robot's `Move`."""
