"""What the two complete methods share: deciding whether a pattern has an equilibrium.

A search proposes patterns; nothing here depends on how. See docs/explanation/enumeration.md.
"""
