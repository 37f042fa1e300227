"""Geometry that sources, detectors and tracking share: transforms, outlines, and fitting an outline to points."""
