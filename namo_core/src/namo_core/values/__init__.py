"""The values that every package passes around, and the seams that they pass through."""
