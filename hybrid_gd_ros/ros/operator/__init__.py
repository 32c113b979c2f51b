"""How an operator reaches a live team, and what RViz shows of it."""
