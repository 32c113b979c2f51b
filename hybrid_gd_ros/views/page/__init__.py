"""The live page: what it shows, and the server that guards its commands. No ROS is in here."""
