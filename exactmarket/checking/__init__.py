"""Whether somebody's numbers are an equilibrium, or near one. docs/check.md has the proofs."""
