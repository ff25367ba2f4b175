"""The path method: one equilibrium, at scale. See docs/path-method.md."""
