"""A depth camera as a source: its images are paired, checked, and made into a `View`."""
