"""Values, seams and grid kernels that every NAMO package shares."""
