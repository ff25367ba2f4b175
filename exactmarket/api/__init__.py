"""The verbs, for Python programs. docs/reference/api.md lists what is public."""
