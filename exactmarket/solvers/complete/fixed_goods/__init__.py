"""Every equilibrium for a fixed number of goods (Appendix A).

See docs/explanation/enumeration.md.
"""
