"""What a robot's agent decides: when it may step, and where its setpoint is."""
