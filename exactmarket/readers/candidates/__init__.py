"""From layouts and Python objects to somebody's prices and shares."""
