"""Every equilibrium for a fixed number of agent types (Section 3). See docs/fixed-agents.md."""
