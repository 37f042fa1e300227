"""Routes that may pass through movable objects, and the order in which those must be removed."""
