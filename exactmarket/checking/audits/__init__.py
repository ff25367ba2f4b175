"""How good an allocation is: its efficiency and envy, and a comparison of mechanisms."""
