"""The exact stage: from an approximate equilibrium and its support to a certified one."""
