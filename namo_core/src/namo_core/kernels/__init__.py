"""Compiled grid kernels: small pure functions on arrays, in units of cells."""
