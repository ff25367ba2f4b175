"""What the first release promises to its users.

These tests use public names alone, and are never edited: a failure here is a broken promise.
They leave room for new fields, new wording and other equilibria.
"""
