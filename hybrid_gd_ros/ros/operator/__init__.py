"""What RViz shows an operator of a live team, or of a record."""
