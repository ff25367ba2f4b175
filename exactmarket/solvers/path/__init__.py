"""The path method: one equilibrium, at scale. See docs/explanation/path-method.md."""
