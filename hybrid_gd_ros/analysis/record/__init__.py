"""The one kind of record that the simulator, a live run and a bag all yield."""
