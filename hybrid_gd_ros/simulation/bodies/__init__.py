"""Simulated robots: their motors and sensors, and the worlds that move them."""
