"""What every node is built from: a base class, timed callbacks, and the loop that spins them."""
