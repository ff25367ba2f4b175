"""From layouts, other programs' formats and Python objects to a market."""
