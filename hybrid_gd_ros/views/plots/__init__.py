"""Pictures of a record. They build matplotlib figures and never open a window."""
