"""Which nodes a scenario needs, and the two ways to start them."""
