"""The proved checker at work: what it accepts, what it rejects, and how it is run."""
