"""The verbs, for Python programs. docs/api.md lists what is public."""
