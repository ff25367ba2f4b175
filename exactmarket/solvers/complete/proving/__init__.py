"""Finishing a proof of completeness, in the cells where the search over prices stopped.

Floating point proposes each node, and the checker's own rule must accept it before it is written.
"""
