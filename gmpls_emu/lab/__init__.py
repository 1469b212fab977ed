"""The lab file: its schema, its checks, and the plan with its defaults filled in."""
