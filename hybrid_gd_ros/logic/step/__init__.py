"""How a robot's step is put together. `pipeline.py` has the order of the stages."""
