"""When the timer plans for robots in a narrow place, and how it leads them."""
