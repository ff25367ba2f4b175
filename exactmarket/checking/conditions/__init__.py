"""The linear conditions that one half of an equilibrium puts on the other."""
