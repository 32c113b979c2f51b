"""What a team is asked to do while it runs, and the limits that it must keep."""
