"""Whether somebody's numbers are an equilibrium, or near one. Start reading at `verdict.py`."""
