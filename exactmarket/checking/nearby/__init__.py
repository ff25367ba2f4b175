"""The search for an equilibrium near a candidate. It may guess, since the checker decides."""
