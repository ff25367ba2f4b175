"""The HTML report. Floating point places marks here, and decides nothing."""
