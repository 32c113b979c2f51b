"""How a follower steers a body after its setpoint, through delay and a dead band."""
