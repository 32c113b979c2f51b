"""Judging a record: against its certificate, robot by robot, and by replaying it."""
