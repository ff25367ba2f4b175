"""The least ε for which a candidate is an ε-approximate equilibrium, by a chosen definition."""
