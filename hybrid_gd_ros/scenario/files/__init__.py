"""Reading files as people really save them: text, YAML, tables and matrices."""
