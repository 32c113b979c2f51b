"""The `hybrid-gd` command: one file a subcommand."""
