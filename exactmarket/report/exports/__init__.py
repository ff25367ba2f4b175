"""A certificate or a market for other programs."""
