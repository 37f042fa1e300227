"""Scenario files, the embedded simulator and the ``namo`` command."""
