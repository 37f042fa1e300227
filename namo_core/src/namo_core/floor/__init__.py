"""What can be reached, grasped and opened on a floor."""
