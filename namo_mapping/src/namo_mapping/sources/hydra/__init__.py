"""Hydra as a source: decoding its scene graphs, mapping them, and preparing the images that it needs."""
