"""How the timer takes orders, and follows each to its end."""
