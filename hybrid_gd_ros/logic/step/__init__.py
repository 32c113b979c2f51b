"""One step of a robot. `pipeline.py` lists its stages, and `stages/` has a file for each."""
