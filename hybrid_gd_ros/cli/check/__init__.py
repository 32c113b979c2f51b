"""`hybrid-gd check`. `command.py` puts its answer together from the other files."""
