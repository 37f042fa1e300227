"""The person who oversees the robot: what they are told, and their answers and pauses."""
