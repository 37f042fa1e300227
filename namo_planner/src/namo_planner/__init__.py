"""Plans which objects to move, in what order and where."""
