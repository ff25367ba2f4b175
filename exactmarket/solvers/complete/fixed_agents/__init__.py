"""Every equilibrium for a fixed number of agent types (Section 3).

See docs/explanation/enumeration.md.
"""
