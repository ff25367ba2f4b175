"""Proofs that a list of equilibria is complete, as specified in
docs/specifications/completeness.md.

Read `bundles`, `cell`, `rules` and `checker`, in that order.
"""
