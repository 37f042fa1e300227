"""Solvers search for the steps of a plan. A method tries its solvers in turn; `base.py` has their interface."""
