"""What the user sets, and how it is read."""
