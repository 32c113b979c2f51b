"""What the timer decides: who takes part, when a round begins, and when the run ends."""
