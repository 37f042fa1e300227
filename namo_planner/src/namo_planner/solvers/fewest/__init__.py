"""Method namo's search for the fewest relocations, over all skills together."""
