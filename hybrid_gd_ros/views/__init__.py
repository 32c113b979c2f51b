"""Pictures of a run: plots, the report and the live page."""
