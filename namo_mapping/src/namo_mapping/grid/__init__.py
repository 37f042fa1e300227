"""The occupancy layer: evidence for each cell, any other node's map, and the rules that combine them."""
