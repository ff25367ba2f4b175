"""The least and the greatest value of a quantity over all equilibria.

See docs/explanation/enumeration.md.
"""
