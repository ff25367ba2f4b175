"""The model: markets, an agent's demand, and the reductions that solvers share."""
