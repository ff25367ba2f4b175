"""Ways to find equilibria. Whatever they find goes to the checker."""
