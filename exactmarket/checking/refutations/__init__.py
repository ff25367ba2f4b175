"""Proofs that no equilibrium lies in a box.

They use rationals alone; see docs/explanation/refutations.md.
"""
