"""Chooses between driving on and moving things, until the goal is reached."""
