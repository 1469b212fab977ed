"""People's files as values: text, numbers, tables and YAML, within limits."""
