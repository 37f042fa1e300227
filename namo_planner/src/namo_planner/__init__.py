"""Finds the relocations that open a blocked route. `methods.py` has the table of methods; begin there."""
