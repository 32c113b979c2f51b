"""Dividing an area among robots."""
