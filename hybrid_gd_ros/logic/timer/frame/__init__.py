"""How the timer moves the team frame, and changes the shape that it carries."""
