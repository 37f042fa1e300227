"""The errors that planning on a grid can cause, in cells. The simulator and the validator both tolerate them."""

POSITION_SLACK = 1.5
"""In a position."""
CLEARANCE_SLACK = 0.75
"""In the clearance of a round robot."""
OVERLAP_SLACK = 0.5
"""In the overlap of an object, or of a robot's outline, with anything else."""
