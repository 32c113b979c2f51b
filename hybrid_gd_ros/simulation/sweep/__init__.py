"""Many simulations of one scenario, over a grid of values and seeds."""
