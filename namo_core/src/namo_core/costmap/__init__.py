"""The inflated map, and path searches on it."""
