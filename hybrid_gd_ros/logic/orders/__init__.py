"""Orders to a running team: what they are, which values they may hold, and how they are sent."""
