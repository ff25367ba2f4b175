"""Exact real algebra. Nothing here knows of markets."""
