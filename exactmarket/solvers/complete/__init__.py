"""The fast complete methods, which list every equilibrium. See docs/explanation/enumeration.md."""
